"""The oil's curves. They meet at the bubble point and pass through whatever was measured."""

from collections.abc import Callable

import numpy as np

from pvtml.correlations import explain
from pvtml.correlations.formula import Function
from pvtml.correlations.oil import compressibility
from pvtml.correlations.oil._mccain_hill import surface_mass
from pvtml.correlations.oil.density import oil_fvf
from pvtml.correlations.oil.undersaturated_viscosity import petrosky_farshad
from pvtml.errors import InputError
from pvtml.method import Array, Estimate, Mask
from pvtml.models.model import Model
from pvtml.quantities import DEAD_OIL_GOR
from pvtml.tables._columns import PRESSURE
from pvtml.tables._curve import Curve
from pvtml.tables._fluid import ATMOSPHERE, Fluid, named

# Some methods jump at the bubble point, so each side is approached from within.
_JUST_BELOW, _JUST_ABOVE = 1 - 1e-9, 1 + 1e-9
_LOWEST_BUBBLE_POINT = 16
_COLDEST_F = 60
_WORTH_SAYING = 0.005


def _one(value: float) -> Array:
    return np.array([value])


class Oil:
    """Rs, Bo and viscosity from one atmosphere to `highest` psia."""

    def __init__(self, fluid: Fluid, highest: float | None) -> None:
        self.fluid = fluid
        self.is_dead = fluid.known["rsb_scf_stb"] < DEAD_OIL_GOR
        self.pb = self._bubble_point()
        self.rsb = fluid.known["rsb_scf_stb"]
        self.highest = highest or self._well_above_the_bubble_point()
        self._saturated = ATMOSPHERE, self.pb
        self._rs_model = fluid.model("rs")
        self._rs = None if self.is_dead else self._rs_curve()
        self._set_volume_factor()
        self._set_viscosity()

    def _bubble_point(self) -> float:
        fluid = self.fluid
        if self.is_dead:
            if fluid.known.get("psat_psia", 0) > _LOWEST_BUBBLE_POINT:
                raise InputError(
                    "An oil without dissolved gas has no bubble point. Leave it out, or give the GOR."
                )
            fluid.note("The oil holds no gas, so it is undersaturated at every pressure.")
            fluid.known |= {"psat_psia": ATMOSPHERE, "rsb_scf_stb": 0}
            return ATMOSPHERE
        if "psat_psia" in fluid.measured:
            field = {name: _one(value) for name, value in fluid.known.items() if name != "psat_psia"}
            expected = Model.published("psat", "valko-mccain").predict_columns(field).value[0]
            self._compare("The bubble point", "psat_psia", expected, 2)
        pb = fluid.settle("psat", always=True)
        if pb is None or pb < _LOWEST_BUBBLE_POINT:
            raise InputError(
                "The bubble point is about one atmosphere or less, though the oil holds gas. "
                "Give the measured one as an absolute pressure, or a GOR of 0 for a dead oil."
            )
        return pb

    def _well_above_the_bubble_point(self) -> float:
        """A round number in the user's units."""
        system = self.fluid.system
        round_number = {"field": 1000, "metric": 50}[system] / PRESSURE[system].factor
        return float(round_number * np.ceil(max(5000, 1.5 * self.pb) / round_number))

    def _compare(self, label: str, column: str, expected: float, factor: float) -> None:
        given = self.fluid.known.get(column, expected)
        if max(given / expected, expected / given) > factor:
            self.fluid.note(
                f"{label} is far from the {self.fluid.show(expected, column)} that is usual for "
                "such an oil. Check the inputs and their units."
            )

    def _note_scaling(self, label: str, factor: float, purpose: str) -> None:
        if abs(factor - 1) > _WORTH_SAYING:
            self.fluid.note(f"{label} was scaled by {factor:.3g} to {purpose}.")

    def _rs_curve(self) -> Callable[[Array], Array]:
        fluid, width = self.fluid, self.pb - ATMOSPHERE

        def raw(pressures: Array) -> Array:
            below = np.minimum(pressures, self.pb * _JUST_BELOW)
            return fluid.predict(self._rs_model, pressure_psia=below).value

        if "rs" not in fluid.chosen and not (np.diff(raw(np.geomspace(15, self.pb, 50))) > 0).all():
            fluid.note(
                "Velarde's GOR curve does not rise steadily for this oil, so Standing's shape is used."
            )
            self._rs_model = Model.published("rs", "standing")
        fluid.note(f"Solution GOR below the bubble point: by {named(self._rs_model)}.")
        scale = self.rsb / fluid.answer(self._rs_model, pressure_psia=self.pb * _JUST_BELOW).value[0]
        self._note_scaling("Rs", scale, "reach the given GOR at the bubble point")
        left_over = scale * float(np.nan_to_num(raw(_one(ATMOSPHERE))[0]))
        if left_over >= self.rsb:
            raise InputError(
                f"The Rs of {self._rs_model.method.id} does not rise with pressure for this oil. "
                "Choose another method with --method rs=ID."
            )
        if left_over > _WORTH_SAYING * self.rsb:
            amount = fluid.show(left_over, "rs_scf_stb")
            fluid.note(
                f"Rs was {amount} at one atmosphere. It was bent to zero over the lowest fifth of the curve."
            )
        curve = fluid.curve(
            "Rs", lambda at: scale * raw(at), self._saturated, rising=True, first=left_over, last=self.rsb
        )
        return lambda at: curve(at) - left_over * np.maximum(1 - 5 * (at - ATMOSPHERE) / width, 0) ** 2

    def rs(self, pressures: Array) -> Array:
        return np.zeros(len(pressures)) if self._rs is None else self._rs(pressures)

    def _explained(self, function: Function, **state: Array | float) -> Estimate:
        known = self.fluid.known
        names = ("api", "gas_sg", "rsb_scf_stb", "separator_gas_sg")
        oil = {name: known.get(name) for name in names} | {"psat_psia": self.pb}
        return explain(function, temperature_f=max(known["temperature_f"], _COLDEST_F), **oil | state)

    def _mass_balance(self, pressures: Array) -> Estimate:
        return self._explained(oil_fvf, pressure_psia=pressures, rs_scf_stb=self.rs(pressures))

    def _set_volume_factor(self) -> None:
        fluid = self.fluid
        if fluid.known["temperature_f"] < _COLDEST_F:
            coldest = fluid.show(_COLDEST_F, "temperature_f")
            fluid.note(
                f"Bo and oil density are those at {coldest}, below which their correlation is undefined."
            )
        ends = self._mass_balance(np.array(self._saturated))
        if not np.isfinite(ends.value).all():
            reason = ends.status()[np.isnan(ends.value)][0]
            raise InputError(f"Cannot work out Bo: {reason}. Check the inputs and their units.")
        dead, live = ends.value
        bob = fluid.settle("bob") or live
        if "bob_rb_stb" not in fluid.known:
            fluid.note(f"Bo at the bubble point: {fluid.show(bob, 'bob_rb_stb')}, by mccain.")
        self._compare("Bo at the bubble point", "bob_rb_stb", live, 1.2)
        self._bob = bob
        if self.is_dead:
            self._bo = None
            return
        # The dead oil's thermal expansion is well known, so the swelling takes up the difference if it can.
        stretch = (bob - dead) / (live - dead)
        if live > dead and stretch > 0.25:
            first = dead
            self._note_scaling("The swelling of the oil by its gas", stretch, "meet Bo at the bubble point")
        else:
            stretch = bob / live
            first = dead * stretch
            self._note_scaling("Bo", stretch, "meet its value at the bubble point")
        if first >= bob:
            raise InputError(
                f"A GOR of {fluid.show(self.rsb, 'rsb_scf_stb')} is too low for a bubble point of "
                f"{fluid.show(self.pb)}: the oil would shrink as it took up gas. Check both and their units."
            )

        def bo(pressures: Array) -> Array:
            return first + stretch * (self._mass_balance(pressures).value - dead)

        self._bo = fluid.curve("Saturated Bo", bo, self._saturated, rising=True, first=first, last=bob)

    def _compressibility(self, pressures: Array, pb: float, rs: float) -> Estimate:
        above = np.maximum(pressures, pb)
        return self._explained(
            compressibility.from_bubble_point, pressure_psia=above, psat_psia=pb, rsb_scf_stb=rs
        )

    def shrinkage(self, pressures: Array, pb: float, rs: float) -> Array:
        """Bo over its saturated value, for the oil that is saturated at `pb`. It is 1 below that."""
        average = self._compressibility(pressures, pb, rs)
        if np.isnan(average.value).any():
            reason = average.status()[np.isnan(average.value)][0]
            raise InputError(f"Cannot work out Bo above the bubble point: {reason}. Check the inputs.")
        return np.exp(-average.value * np.maximum(pressures - pb, 0))

    def bo(self, pressures: Array) -> Array:
        saturated = self._bob if self._bo is None else self._bo(pressures)
        return saturated * self.shrinkage(pressures, self.pb, self.rsb)

    def density(self, pressures: Array) -> Array:
        return self.surface_mass(self.rs(pressures)) / self.bo(pressures)

    def surface_mass(self, rs: Array) -> Array:
        """Of a cubic foot of stock-tank oil and the gas that it holds, lb."""
        return surface_mass(_one(self.fluid.known["api"]), _one(self.fluid.known["gas_sg"]), rs)

    def _raw_viscosity(self, pressures: Array) -> Estimate:
        return self.fluid.predict(self._mu_model, pressure_psia=pressures, rs_scf_stb=self.rs(pressures))

    def _viscosity_at(self, pressure: float) -> float:
        rs = self.rs(_one(pressure))[0]
        return float(self.fluid.answer(self._mu_model, pressure_psia=pressure, rs_scf_stb=rs).value[0])

    def _set_viscosity(self) -> None:
        fluid = self.fluid
        mu_od, mu_ob = self._viscosity_anchors()
        self._mu_model = fluid.model("mu_o")
        low, high = vars(petrosky_farshad)["method"].ranges["mu_ob_cp"]
        if "mu_o" not in fluid.chosen and not low <= self._viscosity_at(self.pb) <= high:
            fluid.note(
                f"Above the bubble point, Bergman-Sutton replaces Petrosky-Farshad ({low} to {high} cP)."
            )
            self._mu_model = Model.published("mu_o", "beggs-robinson+beggs-robinson+bergman-sutton")
        fluid.note(f"Oil viscosity: by {named(self._mu_model)}.")
        self._mu_ob = mu_ob or self._viscosity_at(self.pb)
        self._mu = None if self.is_dead else self._saturated_viscosity(mu_od, mu_ob)

        start = self._viscosity_at(self.pb * _JUST_ABOVE)
        self._note_scaling(
            "Viscosity above the bubble point", self._mu_ob / start, "start from its value there"
        )

        def thickening(pressures: Array) -> Array:
            return self._raw_viscosity(np.maximum(pressures, self.pb * _JUST_ABOVE)).value / start

        # A simulator's lowest branch climbs all the way from one atmosphere.
        span = self.pb, self.pb + self.highest
        self._thickening = fluid.curve("Undersaturated viscosity", thickening, span, rising=True, first=1)

    def _viscosity_anchors(self) -> tuple[float | None, float | None]:
        """The viscosities of the dead and of the saturated oil, where they are measured or have a model."""
        fluid = self.fluid
        mu_od = fluid.settle("mu_od")
        if self.is_dead:
            measured = fluid.settle("mu_ob") if "mu_ob_cp" in fluid.measured else None
            return None, mu_od or measured
        mu_ob = fluid.settle("mu_ob")
        if mu_od is None or mu_ob is None or mu_ob < mu_od:
            return mu_od, mu_ob
        if {"mu_od_cp", "mu_ob_cp"} <= fluid.measured:
            raise InputError(
                f"The viscosity at the bubble point, {mu_ob:g} cP, must be less than that of the dead oil, "
                f"{mu_od:g} cP. Check that both are at reservoir temperature and have not been swapped."
            )
        dropped = "mu_ob_cp" if "mu_od_cp" in fluid.measured else "mu_od_cp"
        fluid.note(f"The estimate of {dropped} is not used: dead oil must be more viscous than live oil.")
        del fluid.known[dropped]
        return fluid.known.get("mu_od_cp"), fluid.known.get("mu_ob_cp")

    def _saturated_viscosity(self, mu_od: float | None, mu_ob: float | None) -> Curve:
        """The method's curve, stretched on a logarithmic scale to pass through both ends."""
        fluid = self.fluid
        end = self._viscosity_at(self.pb * _JUST_BELOW)
        start = self._raw_viscosity(_one(ATMOSPHERE)).value[0]
        falls = start > end
        if falls:
            thinning = start / end
        else:
            fluid.note(
                "The viscosity method has no sound value at one atmosphere, so Beggs-Robinson sets that end."
            )
            dead, live = (
                fluid.answer(Model.published(name, "beggs-robinson")) for name in ("mu_od", "mu_ob")
            )
            thinning = dead.value[0] / live.value[0]
        if mu_od and not mu_ob and self._mu_ob >= mu_od:
            self._mu_ob = mu_od / thinning
        last = self._mu_ob
        first = mu_od or last * thinning
        power = np.log(first / last) / np.log(thinning) if falls else 1
        self._note_scaling("Saturated viscosity", last / end, "meet its value at the bubble point")
        if falls and mu_od:
            self._note_scaling("Viscosity at one atmosphere", first / start, "meet that of the dead oil")

        def viscosity(pressures: Array) -> Array:
            raw = self._raw_viscosity(np.minimum(pressures, self.pb * _JUST_BELOW)).value
            return last * (raw / end) ** power

        return fluid.curve(
            "Saturated viscosity", viscosity, self._saturated, rising=False, first=first, last=last
        )

    def thickening(self, excess: Array) -> Array:
        """Viscosity over its saturated value, at this pressure above the bubble point."""
        return self._thickening(self.pb + excess)

    def viscosity(self, pressures: Array) -> Array:
        saturated = self._mu_ob if self._mu is None else self._mu(pressures)
        return saturated * self._thickening(pressures)

    def flags(self, pressures: Array) -> dict[str, tuple[Estimate, Mask]]:
        """By property: what its method has to say, and the rows on which that method is used."""
        below = pressures < self.pb
        return {
            "Rs": (self.fluid.predict(self._rs_model, pressure_psia=pressures), below),
            "Bo": (self._mass_balance(pressures), pressures <= self.pb),
            "undersaturated Bo": (self._compressibility(pressures, self.pb, self.rsb), pressures > self.pb),
            "oil viscosity": (self._raw_viscosity(pressures), np.ones_like(below)),
        }
