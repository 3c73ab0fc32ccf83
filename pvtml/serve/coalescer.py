"""Answers one-row requests that arrive together with one call of the model.

A model costs about the same for one row as for sixteen, and the reader costs more than either. So a row
whose names leave nothing to decide skips the reader. If it gets no value, the reader has the last word.
"""

import asyncio
import logging
from collections import defaultdict
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from pvtml.data import composition
from pvtml.data.headers import SAMPLE, parse_header
from pvtml.data.units import KINEMATIC, find_unit, to_canonical, units_of
from pvtml.quantities import COMPONENTS, FLUID, QUANTITIES, TARGETS
from pvtml.serve.rows import Answer, Row, as_records, is_number
from pvtml.serve.schemas import PredictRequest
from pvtml.serve.served import Served

_LABELS = (FLUID, SAMPLE)
# From other columns, such as oil_sg or a separator's GOR, the reader may derive an input.
_PLAIN = {name: {target.column, *target.inputs, *target.on_request} for name, target in TARGETS.items()}
_CONVERTED = ("pressure", "temperature", "gor")
_LONGEST_KEY = 60
_ROUNDING_MOLE_PERCENT = 0.9


class _Field(NamedTuple):
    key: str
    column: str
    unit: str


class _Batch(NamedTuple):
    """What requests must share to be answered together."""

    served: Served
    fields: frozenset[_Field]
    level: float | None
    unit: str


@lru_cache(maxsize=1024)
def _field(key: str) -> _Field | None:
    """One of pvtml's own names, or one that states its unit as `temperature_c` does."""
    if key in QUANTITIES:
        return _Field(key, key, "")
    meaning = parse_header(key)
    if (
        meaning
        and meaning.unit
        and meaning.name in QUANTITIES
        and QUANTITIES[meaning.name].dimension in _CONVERTED
    ):
        return _Field(key, meaning.name, meaning.unit)
    return None


def _batch_for(served: Served, request: PredictRequest) -> _Batch | None:
    target, fields = TARGETS[served.model.target], {}
    for key, value in request.rows[0].items():
        if key in _LABELS and (isinstance(value, str) or is_number(value)):
            continue
        field = _field(key) if is_number(value) and len(key) <= _LONGEST_KEY else None
        if field is None or field.column not in _PLAIN[target.name] or field.column in fields:
            return None
        fields[field.column] = field
    shares = [float(request.rows[0][name]) for name in COMPONENTS if name in fields]
    # The reader has a note for a composition that is incomplete, or well off its sum.
    if shares and (len(shares) < len(COMPONENTS) or abs(sum(shares) - 100) > _ROUNDING_MOLE_PERCENT):
        return None
    served = served.for_columns(fields)
    unit = find_unit(target.column, request.unit) if request.unit else units_of(target.column)[0]
    # The model runs in the event loop, where there is no time for a first call.
    if unit is None or unit == KINEMATIC or served.missing(fields) or not served.warmed.is_set():
        return None
    return _Batch(served, frozenset(fields.values()), request.level, unit)


def _predict(batch: _Batch, rows: list[Row]) -> list[dict[str, Any]]:
    columns = {}
    for key, column, unit in batch.fields:
        values = np.array([row[key] for row in rows], dtype=np.float64)
        columns[column] = to_canonical(values, column, unit) if unit else values
    with np.errstate(all="ignore"):
        composition.complete(columns, {}, ())
    model = batch.served.model
    return as_records(model.predict_columns(columns, batch.level), TARGETS[model.target].column, batch.unit)


class Coalescer:
    def __init__(self) -> None:
        self._waiting: defaultdict[_Batch, list[tuple[Row, asyncio.Future[Any]]]] = defaultdict(list)

    async def answer(self, served: Served, request: PredictRequest) -> Answer | None:
        """The answer, or None if the request needs the reader."""
        if len(request.rows) > 1 or (batch := _batch_for(served, request)) is None:
            return None
        loop = asyncio.get_running_loop()
        if not self._waiting:
            # There is no waiting for company: a batch is what came in while the last one was worked on.
            loop.call_soon(self._flush)
        future = loop.create_future()
        self._waiting[batch].append((request.rows[0], future))
        record = await future
        return None if record["value"] is None else Answer(batch.served, [record], batch.unit)

    def _flush(self) -> None:
        batches, self._waiting = self._waiting, defaultdict(list)
        for batch, waiting in batches.items():
            try:
                records = _predict(batch, [row for row, _ in waiting])
            # Each request is then tried alone, so that one cannot fail the others.
            except Exception:
                logging.getLogger("pvtml.serve").exception("A batch for %s failed.", batch.served.name)
                records = [{"value": None}] * len(waiting)
            for (_, future), record in zip(waiting, records, strict=True):
                if not future.cancelled():
                    future.set_result(record)
