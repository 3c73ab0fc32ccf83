"""Every column that pvtml knows, and the properties that it predicts."""

from dataclasses import dataclass

from pvtml.errors import InputError


@dataclass(frozen=True)
class Quantity:
    """A numeric column in canonical (field) units. Values outside [low, high] are impossible."""

    name: str
    label: str
    unit: str
    dimension: str
    low: float
    high: float
    aliases: tuple[str, ...] = ()


def _component(name: str, label: str) -> Quantity:
    return Quantity(name, label, "mol %", "mole_percent", 0, 100)


def _viscosity(name: str, label: str) -> Quantity:
    return Quantity(name, label, "cP", "viscosity", 0.005, 1e9)


QUANTITIES = {
    quantity.name: quantity
    for quantity in (
        _component("n2", "Nitrogen"),
        _component("co2", "Carbon dioxide"),
        _component("h2s", "Hydrogen sulphide"),
        _component("c1", "Methane"),
        _component("c2", "Ethane"),
        _component("c3", "Propane"),
        _component("c4", "Butanes"),
        _component("c5", "Pentanes"),
        _component("c6", "Hexanes"),
        _component("c7plus", "Heptanes plus"),
        Quantity("sg_c7plus", "C7+ specific gravity", "", "oil_gravity", 0.6, 1.2),
        Quantity("mw_c7plus", "C7+ molecular weight", "g/mol", "molar_mass", 84, 1500),
        Quantity("api", "Oil gravity", "°API", "api", 0, 100),
        Quantity("oil_sg", "Oil specific gravity", "", "oil_gravity", 0.61, 1.08),
        Quantity("gas_sg", "Gas gravity", "", "gas_gravity", 0.55, 4),
        Quantity("rsb_scf_stb", "Solution GOR at the bubble point", "scf/STB", "gor", 0, 1e6),
        Quantity("temperature_f", "Temperature", "°F", "temperature", -60, 700),
        Quantity("pressure_psia", "Pressure", "psia", "pressure", 1, 50_000),
        Quantity("y_n2", "Nitrogen in the gas", "mole fraction", "mole_fraction", 0, 1),
        Quantity("y_co2", "Carbon dioxide in the gas", "mole fraction", "mole_fraction", 0, 1),
        Quantity("y_h2s", "Hydrogen sulphide in the gas", "mole fraction", "mole_fraction", 0, 1),
        Quantity("psat_psia", "Saturation pressure", "psia", "pressure", 1, 30_000),
        Quantity("rs_scf_stb", "Solution GOR", "scf/STB", "gor", 0, 1e6),
        Quantity("bob_rb_stb", "Oil formation volume factor at the bubble point", "rb/STB", "fvf", 0.95, 10),
        Quantity("z", "Gas z-factor", "", "dimensionless", 0.1, 5),
        _viscosity("mu_od_cp", "Dead-oil viscosity"),
        _viscosity("mu_ob_cp", "Oil viscosity at the bubble point"),
        _viscosity("mu_o_cp", "Oil viscosity"),
        _viscosity("mu_ref_cp", "Dead-oil viscosity at the reference temperature"),
        Quantity("temperature_ref_f", "Reference temperature", "°F", "temperature", -60, 700),
        Quantity("pour_point_f", "Pour point", "°F", "temperature", -150, 250),
        Quantity("watson_k", "Watson characterisation factor", "", "dimensionless", 9, 14),
        Quantity("separator_pressure_psia", "Separator pressure", "psia", "pressure", 10, 5000),
        Quantity("separator_temperature_f", "Separator temperature", "°F", "temperature", -60, 400),
        Quantity("separator_gor_scf_stb", "Separator GOR", "scf/STB", "gor", 0, 1e6),
        Quantity("separator_gas_sg", "Separator gas gravity", "", "gas_gravity", 0.55, 4),
    )
}

FLUID = "fluid"
COMPONENTS = ("n2", "co2", "h2s", "c1", "c2", "c3", "c4", "c5", "c6", "c7plus")
COMPOSITION = (*COMPONENTS, "sg_c7plus", "mw_c7plus")
FIELD = ("api", "gas_sg", "rsb_scf_stb", "temperature_f")
GAS_IMPURITIES = ("y_n2", "y_co2", "y_h2s")


@dataclass(frozen=True)
class Target:
    """A property to predict.

    `needs` lists the smallest sets of columns from which it can be predicted. `inputs` are used
    whenever the table has them. `on_request` are other laboratory results, which a comparison uses
    only when the user asks.
    """

    name: str
    column: str
    needs: tuple[tuple[str, ...], ...]
    inputs: tuple[str, ...]
    on_request: tuple[str, ...] = ()

    @property
    def quantity(self) -> Quantity:
        return QUANTITIES[self.column]


_DEAD_OIL_RESULTS = ("pour_point_f", "mu_ref_cp", "temperature_ref_f", "watson_k")
_CURVE = (*FIELD, "pressure_psia", "psat_psia")

TARGETS = {
    target.name: target
    for target in (
        Target(
            "psat",
            "psat_psia",
            needs=((*COMPOSITION, "temperature_f"), FIELD),
            inputs=(*COMPOSITION, *FIELD, "separator_temperature_f"),
            on_request=("bob_rb_stb",),
        ),
        Target(
            "mu_od",
            "mu_od_cp",
            needs=(("api", "temperature_f"),),
            inputs=("api", "temperature_f"),
            on_request=(*_DEAD_OIL_RESULTS, "psat_psia", "rsb_scf_stb"),
        ),
        Target(
            "mu_ob",
            "mu_ob_cp",
            needs=(("api", "rsb_scf_stb", "temperature_f"),),
            inputs=FIELD,
            on_request=("mu_od_cp", "psat_psia", "bob_rb_stb", "watson_k"),
        ),
        Target(
            "mu_o",
            "mu_o_cp",
            needs=(
                (*FIELD, "pressure_psia"),
                ("api", "rsb_scf_stb", "temperature_f", "pressure_psia", "psat_psia"),
            ),
            inputs=(*_CURVE, "rs_scf_stb"),
            on_request=("mu_od_cp", "mu_ob_cp", "watson_k"),
        ),
        Target(
            "rs", "rs_scf_stb", needs=(("api", "gas_sg", "temperature_f", "pressure_psia"),), inputs=_CURVE
        ),
        Target("bob", "bob_rb_stb", needs=(FIELD,), inputs=FIELD, on_request=("psat_psia",)),
        Target(
            "z",
            "z",
            needs=(("gas_sg", "temperature_f", "pressure_psia"),),
            inputs=("gas_sg", "temperature_f", "pressure_psia", *GAS_IMPURITIES),
        ),
    )
}


def find_target(name: str) -> Target:
    """The target with this name or column. `pb` stands for `psat`."""
    wanted = name.strip().lower().replace("-", "_")
    for target in TARGETS.values():
        if wanted in (target.name, target.column) or (wanted, target.name) == ("pb", "psat"):
            return target
    raise InputError(f"Unknown target {name!r}. Choose one of: {', '.join(TARGETS)}.")
