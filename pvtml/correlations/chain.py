"""Live-oil viscosity as a chain of steps: dead oil, saturated oil, undersaturated oil."""

from collections.abc import Collection, Mapping
from typing import Any, Self

import numpy as np

from pvtml.correlations.correlation import BELOW, SATURATED, UNDERSATURATED, Correlation, Equation
from pvtml.correlations.curve import STATE_INPUTS, bubble_point, solution_state
from pvtml.correlations.remarks import measured_or, only
from pvtml.correlations.source import GRADES
from pvtml.correlations.spreadsheet import named
from pvtml.method import Array

DEAD = "dead"
# What a step may ask for that the chain works out itself.
_SUPPLIED = ("mu_od_cp", "mu_ob_cp", "psat_psia", "rs_scf_stb")


class Chain(Correlation):
    """Steps by stage. A stage that no later step draws on is left out.

    Below the bubble point the saturated step is followed down the GOR curve, unless its authors give
    an equation for that region: the stage `below`.
    """

    def __init__(self, target: str, method_id: str, steps: Mapping[str, Equation]) -> None:
        self.target, self.id = target, method_id
        needs_dead = any("mu_od_cp" in step.inputs for step in steps.values())
        self.steps = {stage: step for stage, step in steps.items() if stage != DEAD or needs_dead}
        parts = self.steps.values()
        self.name = " + ".join(dict.fromkeys(step.name for step in parts))
        self.citation = ". ".join(dict.fromkeys(step.citation for step in parts))
        self.caution = ", and ".join(dict.fromkeys(step.caution for step in parts if step.caution))
        self.verification = max((step.verification for step in parts), key=GRADES.index)
        self.coefficients = {
            f"{stage}.{name}": value
            for stage, step in self.steps.items()
            for name, value in step.coefficients.items()
        }
        ranges: dict[str, tuple[float, float]] = {}
        for step in parts:
            for name, (low, high) in step.ranges.items():
                known = ranges.get(name, (low, high))
                ranges[name] = max(low, known[0]), min(high, known[1])
        self.ranges = ranges

        on_curve = target == "mu_o"
        asked = [name for step in parts for name in step.inputs]
        self._needs_pb = on_curve or "psat_psia" in asked
        inputs = ["api", "rsb_scf_stb", "temperature_f", *(["pressure_psia"] if on_curve else []), *asked]
        self.inputs = tuple(dict.fromkeys(name for name in inputs if name not in _SUPPLIED))
        optional = [
            *(STATE_INPUTS if self._needs_pb else ()),
            *(["rs_scf_stb"] if on_curve else []),
            *(["mu_od_cp"] if needs_dead else []),
            *(["mu_ob_cp"] if on_curve else []),
            *(name for step in parts for name in step.optional_inputs),
        ]
        self.optional_inputs = tuple(dict.fromkeys(name for name in optional if name not in self.inputs))

    def missing(self, available: Collection[str]) -> tuple[str, ...]:
        lacking = super().missing(available)
        no_pb = self._needs_pb and "psat_psia" not in available and "gas_sg" not in available
        return (*lacking, "gas_sg") if no_pb and "gas_sg" not in lacking else lacking

    def with_coefficients(self, coefficients: Mapping[str, float]) -> Self:
        merged = self._merged(coefficients)
        steps = {
            stage: step.with_coefficients({name: merged[f"{stage}.{name}"] for name in step.coefficients})
            for stage, step in self.steps.items()
        }
        return type(self)(self.target, self.id, steps)

    def _step(self, stage: str, state: Mapping[str, Any], **changes: Any) -> Array:
        return self.steps[stage].formula.evaluate({**state, **changes})

    def _evaluate(self, columns: Mapping[str, Any]) -> Array:
        with np.errstate(all="ignore"):
            state = dict(columns)
            if self.target == "mu_o":
                state["psat_psia"], state["rs_scf_stb"] = solution_state(columns)
                named(state["rs_scf_stb"], "dissolved_scf_stb")
            elif self._needs_pb:
                state["psat_psia"] = bubble_point(columns)
            if DEAD in self.steps:
                dead = measured_or(columns.get("mu_od_cp"), lambda: self._step(DEAD, state))
                state["mu_od_cp"] = named(dead, "mu_od_cp")
            if self.target == "mu_ob":
                return self._at_bubble_point(state)
            return self._along_curve(state, columns.get("mu_od_cp"), columns.get("mu_ob_cp"))

    def _at_bubble_point(self, state: Mapping[str, Any]) -> Array:
        return self._step(SATURATED, state, rs_scf_stb=state["rsb_scf_stb"])

    def _saturated(self, state: Mapping[str, Any], pressure: Array, rs: Array) -> Array:
        if BELOW in self.steps:
            return self._step(BELOW, state, pressure_psia=pressure)
        return self._step(SATURATED, state, psat_psia=pressure, rs_scf_stb=rs)

    def _along_curve(
        self, state: dict[str, Any], measured_od: Array | None, measured_ob: Array | None
    ) -> Array:
        pressure, pb = state["pressure_psia"], state["psat_psia"]
        above, below = pressure > pb, pressure < pb
        mu_ob = named(measured_or(measured_ob, lambda: self._at_bubble_point(state)), "mu_ob_cp")
        state["mu_ob_cp"] = mu_ob
        with only(below):
            saturated = named(self._saturated(state, pressure, state["rs_scf_stb"]), "mu_saturated_cp")
        with only(above):
            compressed = named(self._step(UNDERSATURATED, state), "mu_undersaturated_cp")
        return np.where(
            above, compressed, np.where(below, saturated, np.where(pressure >= pb, mu_ob, np.nan))
        )
