"""Predictions for a whole table, beside the user's own columns."""

import re
import unicodedata
from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pvtml.data.table import LabTable
from pvtml.data.units import KINEMATIC, from_canonical, unit_name, units_of
from pvtml.errors import InputError
from pvtml.quantities import TARGETS

if TYPE_CHECKING:
    from pvtml.models.model import Model, Prediction

STATUS = "status"
_AS_INPUT = "input"


def predict_table(
    model: "Model", table: LabTable, level: float | None = None, unit: str | None = None
) -> pd.DataFrame:
    """Every row of the table, then four columns: the prediction, its interval's ends, and a status.

    `unit` is that of the results: a unit, or "input" for the table's own. It becomes part of their names.
    """
    target = TARGETS[model.target]
    unit = result_unit(table, target.column, unit)
    prediction = predict_rows(model, table, level)
    stem = target.column if unit == units_of(target.column)[0] else f"{target.name}_{_slug(unit)}"
    results = {
        f"{stem}_{part}": from_canonical(values, target.column, unit)
        for part, values in (("pred", prediction.value), ("lo", prediction.lo), ("hi", prediction.hi))
    }
    ours = pd.DataFrame({**results, STATUS: prediction.status()}, index=table.original.index)
    taken = {*table.original.columns, *ours.columns}
    renamed = {name: _free_name(name, taken) for name in ours.columns if name in table.original.columns}
    return pd.concat([table.original.rename(columns=renamed), ours], axis=1)


def predict_rows(model: "Model", table: LabTable, level: float | None = None) -> "Prediction":
    """The model's prediction, withheld on rows where one of its inputs could not be read."""
    if not table.columns:
        table.require(model.target, measured=False)
    try:
        prediction = model.predict_columns(table.columns, level)
    except InputError as error:
        if all(name in table.columns for name in model.inputs):
            raise
        raise InputError(f"{table.name}: {error}") from None

    unreadable = defaultdict(list)
    for cell in table.unreadable:
        if cell.quantity in model.inputs or cell.quantity in model.optional_inputs:
            unreadable[" ".join(cell.column.replace(";", ",").split())].append(cell.row)
    if unreadable:
        masks = {header: np.isin(table.row_numbers, rows) for header, rows in unreadable.items()}
        readable = ~np.any(list(masks.values()), axis=0)
        # The model took those cells for blanks, and its remarks on them would mislead.
        kept = {message: rows & readable for message, rows in prediction.flags.items()}
        prediction.flags = {message: rows for message, rows in kept.items() if rows.any()}
        for header, rows in masks.items():
            prediction.refuse(f"{header} is unreadable", rows)
        prediction.lo = np.where(readable, prediction.lo, np.nan)
        prediction.hi = np.where(readable, prediction.hi, np.nan)
    return prediction


def result_unit(table: LabTable, column: str, asked: str | None) -> str:
    """The proper name of the unit in which results were asked for."""
    as_input = asked is not None and asked.strip().lower() == _AS_INPUT
    unit = table.user_unit(column) if as_input else unit_name(column, asked or "")
    if unit == KINEMATIC:
        raise InputError("A result in cSt would need the oil's density. Ask for cP, mPa·s or Pa·s.")
    return unit


def _slug(unit: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", unicodedata.normalize("NFKC", unit).lower()).strip("_")


def _free_name(name: str, taken: set[str]) -> str:
    candidates = (f"{name}_input" + (f"_{count}" if count > 1 else "") for count in range(1, len(taken) + 2))
    return next(candidate for candidate in candidates if candidate not in taken)
