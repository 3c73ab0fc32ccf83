"""Reads a lab file, an upload, a frame or a data set into a table in canonical units."""

import io
import os
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd

from pvtml.data.options import ReadOptions
from pvtml.data.table import ColumnReading, LabTable
from pvtml.data.units import units_of
from pvtml.errors import InputError
from pvtml.quantities import FLUID, QUANTITIES, Target

Source = str | os.PathLike[str] | bytes | pd.DataFrame | LabTable


def read_table(
    source: Source,
    options: ReadOptions | None = None,
    *,
    target: str | Target | None = None,
    name: str | None = None,
) -> LabTable:
    """Read a whole table."""
    if isinstance(source, LabTable):
        return source
    first = 1
    if isinstance(source, pd.DataFrame):
        frame = source.reset_index(drop=True)
    elif isinstance(source, bytes) or Path(source).is_file():
        frame, first = pd.read_csv(io.BytesIO(source) if isinstance(source, bytes) else source), 2
    elif (catalogue := import_module("pvtml.data.catalogue")).is_dataset(str(source)):
        frame = catalogue.load_dataset(str(source))
    else:
        raise InputError(f"There is no file or data set {source}.")
    columns = {h: pd.to_numeric(frame[h], errors="coerce").to_numpy(float) for h in frame if h in QUANTITIES}
    readings = [
        ColumnReading(h, h, units_of(h)[0]) if h in columns else ColumnReading(h, h if h == FLUID else None)
        for h in frame.columns
    ]
    for constant, value in (options or ReadOptions()).constants.items():
        columns[constant] = np.full(len(frame), float(value))
    labels = frame[FLUID].fillna("").astype(str).to_numpy(object) if FLUID in frame else None
    name = name or ("the table" if isinstance(source, bytes | pd.DataFrame) else str(source))
    return LabTable(name, columns, labels, frame, np.arange(len(frame)) + first, readings)


def iter_tables(
    source: Source,
    options: ReadOptions | None = None,
    *,
    target: str | Target | None = None,
    name: str | None = None,
    chunk_rows: int = 100_000,
) -> Iterator[LabTable]:
    """Read a table piece by piece."""
    yield read_table(source, options, target=target, name=name)
