"""Which rows the kernels may be given, and why not the others."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from pvtml.eos.kernels.layout import AMOUNT, C6_DENSITY, FIRST_CUT, LAST_CUT, OMEGA, PC, TC
from pvtml.errors import InputError
from pvtml.method import Array, Columns, Mask
from pvtml.quantities import COMPONENTS, QUANTITIES

LIGHTEST_CUT, HEAVIEST_CUT = 14 * FIRST_CUT - 4, 14 * LAST_CUT - 4
_NO_AMOUNT = "every mole fraction is zero"


def as_floats(name: str, values: ArrayLike) -> Array:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold only numbers, with NaN for a blank ({error}).") from None


def broadcast(arguments: Mapping[str, ArrayLike]) -> dict[str, Array]:
    arrays = {name: as_floats(name, values) for name, values in arguments.items()}
    try:
        return dict(zip(arrays, np.broadcast_arrays(*arrays.values()), strict=True))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        raise InputError(f"The shapes do not match: {shapes}. Give arrays of one length.") from None


def analysis_faults(columns: Columns) -> dict[str, Mask]:
    """The rows that cannot be characterised or solved, by reason."""
    faults = {}
    has_plus = columns["c7plus"] > 0
    for name, values in columns.items():
        matters = has_plus if name in ("sg_c7plus", "mw_c7plus") else True
        faults[f"{name} is blank"] = np.isnan(values) & matters
        if name in COMPONENTS:
            faults[f"{name} is negative or infinite"] = (values < 0) | (values == np.inf)
    faults[_NO_AMOUNT] = np.logical_and.reduce([columns[name] == 0 for name in COMPONENTS])

    mass, gravity, densest = columns["mw_c7plus"], columns["sg_c7plus"], QUANTITIES["sg_c7plus"].high
    faults[f"the C7+ split needs mw_c7plus above {LIGHTEST_CUT} and below {HEAVIEST_CUT}"] = has_plus & (
        (mass <= LIGHTEST_CUT) | (mass >= HEAVIEST_CUT)
    )
    faults[f"the C7+ split needs sg_c7plus above {C6_DENSITY} and up to {densest}"] = has_plus & (
        (gravity <= C6_DENSITY) | (gravity > densest)
    )
    if "temperature_f" in columns:
        values, limits = columns["temperature_f"], QUANTITIES["temperature_f"]
        outside = (values < limits.low) | (values > limits.high)
        faults[f"temperature_f is outside {limits.low} to {limits.high}"] = outside
    return faults


def table_faults(tables: Array, kelvin: Array) -> dict[str, Mask]:
    """The component tables that cannot be solved, by reason. An absent component needs no properties."""
    amounts, absent = tables[:, AMOUNT], ~(tables[:, AMOUNT] > 0)

    def outside(row: int, low: float, high: float) -> Mask:
        return np.logical_not((absent | ((tables[:, row] > low) & (tables[:, row] < high))).all(axis=1))

    return {
        "a mole fraction is blank, negative or infinite": ~((amounts >= 0) & (amounts < np.inf)).all(axis=1),
        _NO_AMOUNT: (amounts == 0).all(axis=1),
        "tc_k is blank or outside 1 to 5000": outside(TC, 1, 5000),
        "pc_bar is blank or outside 0.1 to 5000": outside(PC, 0.1, 5000),
        "acentric_factor is blank or outside -1 to 4": outside(OMEGA, -1, 4),
        "temperature_k is blank or outside 1 to 5000": ~((kelvin > 1) & (kelvin < 5000)),
    }


def usable_rows(faults: Mapping[str, Mask]) -> Mask:
    return np.logical_not(np.any(list(faults.values()), axis=0))
