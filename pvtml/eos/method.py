"""The equations of state as published methods, whose coefficients are their kij."""

from collections.abc import Mapping
from itertools import combinations
from typing import Self

import numpy as np

from pvtml.eos._equations import CUBICS, find_cubic
from pvtml.eos._interactions import checked_kij
from pvtml.eos._saturation import IMPURITIES, Saturation, saturation_pressure
from pvtml.errors import InputError
from pvtml.method import Array, Columns, Estimate, PublishedMethod
from pvtml.quantities import COMPONENTS, COMPOSITION

_PAIRS = {f"kij_{first}_{second}": (first, second) for first, second in combinations(COMPONENTS, 2)}
# Mole % by which an analysis may miss 100 through rounding. More suggests a lost or misread component.
_SUM_TOLERANCE = 2


class EquationOfState(PublishedMethod):
    """`srk` or `pr`. A coefficient such as `kij_c1_c7plus` that is not given is zero."""

    target = "psat"
    kind = "eos"
    inputs = (*(name for name in COMPOSITION if name not in IMPURITIES), "temperature_f")
    optional_inputs = IMPURITIES
    verification = "Agrees with the thermo and thermopack solvers on the same component tables."

    def __init__(self, id: str, coefficients: Mapping[str, float] | None = None) -> None:
        cubic = find_cubic(id)
        self.id = id.strip().lower()
        self.name = f"{cubic.name} equation of state"
        self.citation = f"{cubic.citation}, with the C7+ characterisation of Pedersen et al. (1989)"
        self.ranges = {}
        given = dict(coefficients or {})
        if unknown := [str(name) for name in given if name not in _PAIRS]:
            raise InputError(
                f"{self.id} has no coefficient {', '.join(unknown)}. Name two components, as in "
                f"kij_c1_c7plus, in this order: {', '.join(COMPONENTS)}."
            )
        self.coefficients = {name: checked_kij(name, given.get(name, 0.0)) for name in _PAIRS}

    def __repr__(self) -> str:
        return f"EquationOfState({self.id!r}, {self._nonzero()})"

    def with_coefficients(self, coefficients: Mapping[str, float]) -> Self:
        return type(self)(self.id, {**self.coefficients, **coefficients})

    def values(self, columns: Columns) -> Array:
        return self._solve(columns).pressure_psia

    def predict(self, columns: Columns) -> Estimate:
        found = self._solve(columns)
        estimate = Estimate(found.pressure_psia, found.flags)
        with np.errstate(all="ignore"):
            total = np.sum([columns[name] for name in COMPONENTS if name in columns], axis=0)
        rescaled = np.isfinite(estimate.value) & (np.abs(total - 100) > _SUM_TOLERANCE)
        estimate.flag("the composition is far from 100 mol % and was normalised", rescaled)
        return estimate

    def equation(self) -> str:
        cubic, nonzero = CUBICS[self.id], self._nonzero()
        m0, m1, m2 = cubic.slope_of_omega
        return "\n".join(
            (
                cubic.formula,
                f"a = {cubic.omega_a:.6f} (R Tc)^2/Pc, b = {cubic.omega_b:.6f} R Tc/Pc",
                f"α = (1 + m (1 - sqrt(T/Tc)))^2, m = {m0} + {m1} ω - {-m2} ω^2",
                "C7+ is split into C7 to C80 by Pedersen's method, and lumped into 12 groups of equal mass",
                *(f"{name} = {value:.6g}" for name, value in nonzero.items()),
                "Every other kij is zero" if nonzero else "Every kij is zero",
            )
        )

    def _nonzero(self) -> dict[str, float]:
        return {name: value for name, value in self.coefficients.items() if value}

    def _solve(self, columns: Columns) -> Saturation:
        if lacking := self.missing(columns):
            raise InputError(
                f"{self.id} needs {', '.join(lacking)}. Add the column, or choose another method."
            )
        kij = {_PAIRS[name]: value for name, value in self._nonzero().items()}
        return saturation_pressure(columns, columns["temperature_f"], eos=self.id, kij=kij)


def equations_of_state() -> list[EquationOfState]:
    return [EquationOfState(id_) for id_ in CUBICS]
