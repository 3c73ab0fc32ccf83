"""Oil, gas and water at a list of pressures, in the units in which they are worked out."""

from collections.abc import Callable
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from pvtml.correlations import brine, explain, gas
from pvtml.errors import InputError
from pvtml.method import Array, Estimate, Mask
from pvtml.quantities import GAS_IMPURITIES, QUANTITIES
from pvtml.tables._columns import FT3_PER_BARREL
from pvtml.tables._fluid import ATMOSPHERE, Fluid, named
from pvtml.tables._oil import Oil

STEPS = 20
_MOST_STEPS = 100_000
# What people type for one atmosphere: 1 bar, 14.7 psia.
_ABOUT_ATMOSPHERIC = 14, 14.71
_WATER = {
    "bw": brine.formation_volume_factor,
    "mu_w": brine.viscosity,
    "rho_w": brine.density,
    "c_w": brine.compressibility,
    "rsw": brine.solution_gas_water_ratio,
}


def checked_pressures(fluid: Fluid, given: ArrayLike) -> Array:
    try:
        pressures = np.asarray(given, dtype=np.float64).ravel()
    except (TypeError, ValueError):
        raise InputError(f"Pressures must be numbers, not {given!r}.") from None
    if not len(pressures):
        raise InputError("The list of pressures is empty. Give at least one, or leave it out.")
    highest = QUANTITIES["pressure_psia"].high
    for pressure in pressures[~((pressures >= _ABOUT_ATMOSPHERIC[0]) & (pressures <= highest))]:
        raise InputError(
            f"A table cannot have a pressure of {fluid.show(pressure)}. Give absolute pressures "
            f"from {fluid.show(ATMOSPHERE)} to {fluid.show(highest)}."
        )
    return np.where(pressures < _ABOUT_ATMOSPHERIC[1], ATMOSPHERE, pressures)


def _spaced(lowest: float, highest: float, pb: float, steps: int) -> Array:
    """Even steps on each side of the bubble point. Neither side gets less than a quarter of them."""
    if lowest >= highest:
        raise InputError("The lowest pressure must be less than the highest. Give both ends of the range.")
    if not lowest < pb < highest:
        return np.linspace(lowest, highest, steps + 1)
    below = int(np.clip(round(steps * np.clip((pb - lowest) / (highest - lowest), 0.25, 0.75)), 1, steps - 1))
    return np.append(np.linspace(lowest, pb, below + 1), np.linspace(pb, highest, steps - below + 1)[1:])


class Table:
    """The fluid's curves, and the pressures at which to show them. The bubble point is among them."""

    oil: Oil
    pressures: Array

    def __init__(
        self,
        fluid: Fluid,
        pressures: ArrayLike | None,
        min_pressure: float | None,
        max_pressure: float | None,
        steps: int | None,
    ) -> None:
        self.fluid = fluid
        if pressures is None:
            steps = STEPS if steps is None else steps
            if not isinstance(steps, Integral) or not 2 <= steps <= _MOST_STEPS:
                raise InputError(f"Cannot make {steps} steps. Give a whole number from 2 to {_MOST_STEPS:,}.")
            lowest = checked_pressures(fluid, ATMOSPHERE if min_pressure is None else min_pressure)[0]
            self.oil = Oil(fluid, None if max_pressure is None else checked_pressures(fluid, max_pressure)[0])
            self.pressures = _spaced(lowest, self.oil.highest, self.oil.pb, steps)
        elif min_pressure is None and max_pressure is None and steps is None:
            listed = checked_pressures(fluid, pressures)
            self.oil = Oil(fluid, listed.max())
            pb = self.oil.pb
            listed = np.where(np.isclose(listed, pb, rtol=1e-5), pb, listed)
            self.pressures = np.unique(np.append(listed, np.clip(pb, listed.min(), listed.max())))
        else:
            raise InputError("Give either a list of pressures, or a range and its steps, not both.")
        self._set_gas()

    def _set_gas(self) -> None:
        fluid = self.fluid
        self._z_model = fluid.model("z")
        fluid.note(
            f"Gas: z by {named(self._z_model)}, viscosity by Lee-Gonzalez-Eakin, with the surface gravity."
        )
        fluid.note("Water: Spivey et al. and Mao-Duan, without dissolved gas.")
        span = ATMOSPHERE, self.oil.highest + 1
        for pressure in span:
            fluid.answer(self._z_model, pressure_psia=pressure)

        learned_from = self._z_model.ranges.get("pressure_psia", (ATMOSPHERE,))[0]
        if learned_from > ATMOSPHERE:
            fluid.note(
                f"Below {fluid.show(learned_from)}, where its training data end, z runs straight to 1."
            )

        def p_over_z(pressures: Array) -> Array:
            known = np.maximum(pressures, learned_from)
            z = fluid.predict(self._z_model, pressure_psia=known).value
            return pressures / (1 + (z - 1) * pressures / known)

        self._p_over_z = fluid.curve("Gas density", p_over_z, span, rising=True)

    def _slope(self, curve: Callable[[Array], Array]) -> Array:
        """The derivative by pressure, from above unless that would cross the bubble point."""
        at, pb = self.pressures, self.oil.pb
        step = 1e-5 * at
        step = np.where((at < pb) & (at + step > pb), -step, step)
        return (curve(at + step) - curve(at)) / step

    def hydrocarbons(self, remarks: Estimate) -> dict[str, Array]:
        """The columns of oil and gas by stem. What is said of each row goes into `remarks` and the notes."""
        fluid, oil, at = self.fluid, self.oil, self.pressures
        state = fluid.known["gas_sg"], fluid.known["temperature_f"], at, *map(fluid.known.get, GAS_IMPURITIES)
        z = at / self._p_over_z(at)
        bo, bg = oil.bo(at), gas.formation_volume_factor(*state, z=z)
        mu_g = explain(gas.lee_gonzalez_eakin, *state, z=z)
        for label, (estimate, used) in oil.flags(at).items():
            self._pass_on(label, estimate, remarks, used)
        self._pass_on("z", fluid.predict(self._z_model, pressure_psia=at), remarks)
        self._pass_on("gas viscosity", mu_g, remarks)

        c_o = Estimate((bg / FT3_PER_BARREL * self._slope(oil.rs) - self._slope(oil.bo)) / bo)
        # The GOR curve is vertical there, so the value would be that of the step.
        undefined = (at == ATMOSPHERE) & (at < oil.pb)
        c_o.refuse("it would be negative, which can stop a simulator", (c_o.value <= 0) & ~undefined)
        self._pass_on("oil compressibility", c_o, remarks)
        remarks.flag("oil compressibility: undefined at one atmosphere", undefined)
        return {
            "pressure": at,
            "rs": oil.rs(at),
            "bo": bo,
            "mu_o": oil.viscosity(at),
            "rho_o": oil.density(at),
            "c_o": np.where(undefined, np.nan, c_o.value),
            "z": z,
            "bg": bg,
            "mu_g": mu_g.value,
            "rho_g": gas.density(*state, z=z),
            "c_g": self._slope(lambda pressures: np.log(self._p_over_z(pressures))),
        }

    def water(self, remarks: Estimate) -> dict[str, Array]:
        state = self.fluid.known["temperature_f"], self.pressures, self.fluid.salinity
        water = {stem: explain(function, *state) for stem, function in _WATER.items()}
        self._pass_on("water", water["bw"], remarks)
        self._pass_on("Rsw", water["rsw"], remarks, np.isfinite(water["bw"].value))
        return {stem: estimate.value for stem, estimate in water.items()}

    def _pass_on(self, label: str, estimate: Estimate, remarks: Estimate, used: Mask | bool = True) -> None:
        for message, flagged in estimate.flags.items():
            if (rows := flagged & used).any():
                remarks.flag(f"{label}: {message}", rows)
                self.fluid.note(f"{self._where(rows)}, {label}: {message}.")

    def _where(self, rows: Mask) -> str:
        first, last = (self.fluid.show(pressure) for pressure in self.pressures[rows][[0, -1]])
        if rows.all():
            return "At every pressure"
        return f"At {first}" if first == last else f"From {first} to {last}"
