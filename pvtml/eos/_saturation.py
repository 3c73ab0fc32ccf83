"""Saturation pressures of laboratory analyses and of explicit component tables."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pvtml.eos import _batch, _checks
from pvtml.eos._equations import Cubic, find_cubic
from pvtml.eos._interactions import Pairs, check_matrix, matrix_of_pairs
from pvtml.eos.kernels.layout import (
    AMOUNT,
    DEFINED,
    GROUPS,
    HIGHEST_PSIA,
    MAX_COMPONENTS,
    PSI_PER_BAR,
    TABLE_ROWS,
    Outcome,
)
from pvtml.errors import InputError
from pvtml.method import Array, Columns, Estimate, Mask
from pvtml.quantities import COMPOSITION

IMPURITIES = ("n2", "co2", "h2s")
_MESSAGES = {
    Outcome.DEW_POINT: "dew point, not a bubble point",
    Outcome.SECOND_LIQUID: "a second liquid forms here, not a vapour",
    Outcome.BUBBLE_POINT_OF_TWO_LIQUIDS: "a second liquid is also predicted at this bubble point",
    Outcome.ALWAYS_ONE_PHASE: "no saturation pressure: one phase at every pressure at this temperature",
    Outcome.NEVER_ONE_PHASE: f"no saturation pressure: still two phases at {HIGHEST_PSIA} psia",
    Outcome.NOT_CONVERGED: "the saturation pressure did not converge",
}
_RISING_SPLIT = (_checks.LIGHTEST_CUT + _checks.HEAVIEST_CUT) // 2


@dataclass(frozen=True)
class Saturation:
    """Saturation pressures, in the shape of the inputs. A fluid without one is NaN.

    `flags` maps each message to the fluids that it concerns: why there is no answer, or what to know of it.
    """

    pressure_psia: Array
    is_dew_point: Mask
    flags: dict[str, Mask]

    @property
    def pressure_bar(self) -> Array:
        return self.pressure_psia / PSI_PER_BAR

    @property
    def status(self) -> NDArray[np.object_]:
        """Each fluid's messages as one text, or "ok" for a plain bubble point."""
        flags = {message: np.ravel(rows) for message, rows in self.flags.items()}
        return Estimate(np.ravel(self.pressure_psia), flags).status().reshape(self.pressure_psia.shape)[()]


class ComponentTable(NamedTuple):
    """The components of one fluid or of many. The last axis of each array runs over the components."""

    mole_fraction: ArrayLike
    tc_k: ArrayLike
    pc_bar: ArrayLike
    acentric_factor: ArrayLike


def saturation_pressure(
    composition: Mapping[str, ArrayLike],
    temperature_f: ArrayLike,
    *,
    eos: str = "srk",
    kij: Pairs | None = None,
    threads: int | None = None,
) -> Saturation:
    """The bubble point, or upper dew point, of fluids analysed to C7+.

    `composition` is a dict or a DataFrame with c1 to c6, c7plus, sg_c7plus, mw_c7plus (g/mol) and, where
    the fluid has them, n2, co2 and h2s. Amounts are normalised, so mole % and fractions both serve.
    `eos` is "srk" or "pr". `kij` is zero but for the pairs given, as in `{("c1", "c7plus"): 0.03}`.
    `threads` is by default one for a small batch and every core for a large one.
    """
    cubic, matrix = find_cubic(eos), matrix_of_pairs({} if kij is None else kij)
    columns, shape = _flat_columns({**_analysis(composition), "temperature_f": temperature_f})
    faults = _checks.analysis_faults(columns)
    usable = _checks.usable_rows(faults)
    rows = np.flatnonzero(usable)
    kelvin = (columns["temperature_f"][rows] + 459.67) / 1.8
    answers = _batch.saturate(
        cubic, matrix, lambda chunk: _split(cubic, columns, rows[chunk]), kelvin, threads
    )
    doubtful = usable & (columns["c7plus"] > 0) & (columns["mw_c7plus"] > _RISING_SPLIT)
    faults[f"the C7+ split is doubtful for mw_c7plus above {_RISING_SPLIT}"] = doubtful
    return _gather(answers, usable, faults, shape)


def characterise(composition: Mapping[str, ArrayLike], *, eos: str = "srk") -> ComponentTable:
    """The 21 components that `saturation_pressure` uses: N2, CO2, H2S, C1 to C6, and 12 groups of C7+.

    An empty group has a mole fraction of zero and NaN properties. A fluid that cannot be split is all NaN.
    """
    cubic = find_cubic(eos)
    columns, shape = _flat_columns(_analysis(composition))
    usable = _checks.usable_rows(_checks.analysis_faults(columns))
    tables = np.full((len(usable), TABLE_ROWS, DEFINED + GROUPS), np.nan)
    tables[usable] = _split(cubic, columns, np.flatnonzero(usable))
    properties = tables[:, AMOUNT + 1 :, DEFINED:]
    np.copyto(properties, np.nan, where=tables[:, [AMOUNT], DEFINED:] == 0)
    return ComponentTable(*(tables[:, row].reshape(*shape, DEFINED + GROUPS) for row in range(TABLE_ROWS)))


def table_saturation_pressure(
    table: ComponentTable,
    temperature_k: ArrayLike,
    *,
    eos: str = "srk",
    kij: ArrayLike | None = None,
    threads: int | None = None,
) -> Saturation:
    """The bubble point, or upper dew point, of fluids whose components you have characterised yourself.

    `kij` is a symmetric matrix over the components, the same for every fluid.
    """
    cubic = find_cubic(eos)
    if not isinstance(table, ComponentTable):
        raise InputError(
            "Give the components as ComponentTable(mole_fraction, tc_k, pc_bar, acentric_factor)."
        )
    arrays = {
        name: np.atleast_1d(_checks.as_floats(name, values)) for name, values in table._asdict().items()
    }
    if len({array.shape[-1] for array in arrays.values()}) > 1:
        counts = ", ".join(f"{name} has {array.shape[-1]}" for name, array in arrays.items())
        raise InputError(f"Give one value for each component: {counts}.")
    kelvin = _checks.as_floats("temperature_k", temperature_k)[..., np.newaxis]
    *properties, kelvin = _checks.broadcast({**arrays, "temperature_k": kelvin}).values()
    shape, components = kelvin.shape[:-1], kelvin.shape[-1]
    if not 1 <= components <= MAX_COMPONENTS:
        raise InputError(f"The table has {components} components. Give from 1 to {MAX_COMPONENTS}.")
    matrix = np.zeros((components, components)) if kij is None else _checks.as_floats("kij", kij)
    check_matrix(matrix, components)
    tables, kelvin = np.stack(properties, axis=-2).reshape(-1, TABLE_ROWS, components), kelvin[..., 0].ravel()
    faults = _checks.table_faults(tables, kelvin)
    usable = _checks.usable_rows(faults)
    rows = np.flatnonzero(usable)
    answers = _batch.saturate(cubic, matrix, lambda chunk: tables[rows[chunk]], kelvin[rows], threads)
    return _gather(answers, usable, faults, shape)


def _analysis(composition: Mapping[str, ArrayLike]) -> dict[str, ArrayLike]:
    if not hasattr(composition, "keys"):
        raise InputError("Give the composition as a dict or a DataFrame, with names such as c1 and c7plus.")
    # An impurity under another spelling would silently count as zero.
    for name in map(str, composition.keys()):
        if (canonical := name.strip().lower()) in IMPURITIES and name != canonical:
            raise InputError(f"The composition has {name!r}. Give it as {canonical!r}.")
        if name not in COMPOSITION and re.fullmatch(r"(i|n|neo)?-?c\d+(\+|plus)?", canonical):
            raise InputError(
                f"The composition has {name!r}, which would not be counted. "
                "Lump it into c1 to c6 and c7plus, as `pvtml.read` does."
            )
    if lacking := [name for name in COMPOSITION if name not in composition and name not in IMPURITIES]:
        raise InputError(
            f"The composition has no {', '.join(lacking)}. "
            "Use these names, and give 0 for a component that the fluid lacks."
        )
    return {name: composition.get(name, 0.0) for name in COMPOSITION}


def _flat_columns(arguments: Mapping[str, ArrayLike]) -> tuple[dict[str, Array], tuple[int, ...]]:
    arrays = _checks.broadcast(arguments)
    return {name: values.reshape(-1) for name, values in arrays.items()}, arrays["c1"].shape


def _split(cubic: Cubic, columns: Columns, rows: NDArray[np.intp]) -> Array:
    return _batch.split(cubic, np.column_stack([columns[name][rows] for name in COMPOSITION]))


def _gather(answers: Array, usable: Mask, flags: dict[str, Mask], shape: tuple[int, ...]) -> Saturation:
    bar, outcomes = np.full((2, len(usable)), np.nan)
    bar[usable], outcomes[usable] = answers.T
    flags = flags | {message: outcomes == outcome for outcome, message in _MESSAGES.items()}
    return Saturation(
        pressure_psia=(bar * PSI_PER_BAR).reshape(shape)[()],
        is_dew_point=(outcomes == Outcome.DEW_POINT).reshape(shape)[()],
        flags={message: rows.reshape(shape)[()] for message, rows in flags.items() if rows.any()},
    )
