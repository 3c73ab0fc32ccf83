"""Answers small requests that arrive together with one call of the model.

A model costs about the same for one row as for sixteen, and the reader costs more than either. So rows
under pvtml's own column names skip the reader. If one of them gets no value, the reader has the last word.
"""

import asyncio
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice, repeat
from typing import Any, NamedTuple

import numpy as np

from pvtml.data import composition
from pvtml.data.headers import SAMPLE
from pvtml.data.units import units_of
from pvtml.quantities import FLUID, QUANTITIES, TARGETS
from pvtml.serve.rows import Answer, Row, as_records, is_number
from pvtml.serve.schemas import PredictRequest
from pvtml.serve.served import Served

# The model runs in the event loop, where it must not stay long.
_MOST_ROWS = 32
_LABELS = frozenset((FLUID, SAMPLE))
# From other columns, such as oil_sg or a separator's GOR, the reader may derive an input.
_PLAIN = {name: {target.column, *target.inputs, *target.on_request} for name, target in TARGETS.items()}
# The reader may take a lower one for a specific gravity.
_LOWEST_API = (QUANTITIES["api"].usual or (0,))[0]


class _Batch(NamedTuple):
    """What requests must share to be answered together."""

    served: Served
    names: frozenset[str]
    level: float | None


_Waiting = list[tuple[list[Row], "asyncio.Future[list[dict[str, Any]]]"]]


def _plain_names(target: str, rows: list[Row]) -> frozenset[str] | None:
    """The numeric columns of rows that need no interpreting."""
    names = frozenset(rows[0]) - _LABELS
    if not names or not names <= _PLAIN[target]:
        return None
    for row in rows:
        if row.keys() != rows[0].keys() or not all(is_number(row[name]) for name in names):
            return None
        if row.get("api", _LOWEST_API) < _LOWEST_API:
            return None
        if not all(isinstance(row[name], str) or is_number(row[name]) for name in _LABELS & row.keys()):
            return None
    return names


class Coalescer:
    def __init__(self) -> None:
        self._waiting: defaultdict[_Batch, _Waiting] = defaultdict(list)

    async def answer(self, served: Served, request: PredictRequest) -> Answer | None:
        """The answer, or None if the rows need the reader."""
        target, rows = TARGETS[served.model.target], request.rows
        names = _plain_names(target.name, rows) if len(rows) <= _MOST_ROWS and not request.unit else None
        if names is None:
            return None
        served = served.for_columns(names)
        if served.missing(names) or not served.warmed.is_set():
            return None
        loop = asyncio.get_running_loop()
        if not self._waiting:
            # There is no waiting for company: a batch is what came in while the last one was worked on.
            loop.call_soon(self._flush)
        future = loop.create_future()
        self._waiting[_Batch(served, names, request.level)].append((rows, future))
        records = await future
        if any(record["value"] is None for record in records):
            return None
        return Answer(served, records, units_of(target.column)[0])

    def _flush(self) -> None:
        batches, self._waiting = self._waiting, defaultdict(list)
        for batch, waiting in batches.items():
            waiting = [(rows, future) for rows, future in waiting if not future.cancelled()]
            records: Iterator[dict[str, Any]]
            try:
                records = iter(_predict(batch, [row for rows, _ in waiting for row in rows]))
            # Each request is then tried alone, so that one cannot fail the others.
            except Exception:
                records = repeat({"value": None})
            for rows, future in waiting:
                future.set_result(list(islice(records, len(rows))))


def _predict(batch: _Batch, rows: list[Row]) -> list[dict[str, Any]]:
    columns = {name: np.array([row[name] for row in rows], dtype=np.float64) for name in batch.names}
    with np.errstate(all="ignore"):
        composition.complete(columns, {})
    model = batch.served.model
    target = TARGETS[model.target]
    return as_records(model.predict_columns(columns, batch.level), target.column, "")
