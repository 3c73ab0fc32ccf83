"""The loops over rows, as C functions: f(rows, components, workspace, *arrays)."""

from typing import Any

from numba import carray, from_dtype, types

from pvtml.eos.kernels.layout import PLUS_MOLAR_MASS, SOLVER, SPLIT, TABLE_ROWS
from pvtml.eos.kernels.saturation import saturate
from pvtml.eos.kernels.split import split


def split_rows(rows: int, components: int, work: Any, analyses: Any, tables: Any) -> None:
    analyses = carray(analyses, (rows, PLUS_MOLAR_MASS + 1))
    tables = carray(tables, (rows, TABLE_ROWS, components))
    for row in range(rows):
        split(carray(work, 1)[0], analyses[row], tables[row])


def saturate_rows(rows: int, components: int, work: Any, tables: Any, kelvin: Any, answers: Any) -> None:
    tables = carray(tables, (rows, TABLE_ROWS, components))
    answers = carray(answers, (rows, 2))
    for row in range(rows):
        bar, outcome = saturate(carray(work, 1)[0], tables[row], kelvin[row])
        answers[row, 0], answers[row, 1] = bar, outcome.value


def _signature(workspace: Any, arrays: int) -> Any:
    floats = [types.CPointer(types.float64)] * arrays
    return types.void(types.int64, types.int64, types.CPointer(from_dtype(workspace)), *floats)


SIGNATURES = {split_rows: _signature(SPLIT, 2), saturate_rows: _signature(SOLVER, 3)}
