"""How an equation tells why it has no answer, or what it assumed, while it returns a bare array.

Remarks cost nothing unless a caller listens, and they rise through nested equations.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pvtml.correlations.spreadsheet import Term
from pvtml.method import Array, Estimate, Mask


@dataclass(frozen=True)
class Listener:
    """Gathers flags for the rows in `scope`. `refused` marks those that have their reason."""

    estimate: Estimate
    reasons: set[str]
    refused: Mask
    scope: Mask


_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def _heard_by(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def listen(shape: tuple[int, ...]) -> Iterator[Listener]:
    """Gather the remarks made in the block."""
    listener = Listener(Estimate(np.empty(0)), set(), np.zeros(shape, dtype=bool), np.ones(shape, dtype=bool))
    with _heard_by(listener):
        yield listener


def listening() -> bool:
    return _listener.get() is not None


@contextmanager
def only(rows: Any) -> Iterator[None]:
    """Remarks made in the block concern these rows only.

    `only(False)` silences them, as a call on a subset of the rows or on a grid must.
    """
    listener = _listener.get()
    heard = listener is not None and np.any(rows)
    with _heard_by(replace(listener, scope=listener.scope & rows) if listener and heard else None):
        yield


def note(rows: Any, message: str) -> None:
    """Flag rows that still get an answer."""
    if (listener := _listener.get()) and np.any(rows):
        listener.estimate.flag(message, listener.scope & rows)


def give_reason(rows: Any, reason: str) -> None:
    """Say why these rows have no answer, unless they have a reason already."""
    if listener := _listener.get():
        unexplained = listener.scope & rows & ~listener.refused
        listener.estimate.flag(reason, unexplained)
        listener.reasons.add(reason)
        listener.refused[unexplained] = True


def refuse(value: Array, rows: Any, reason: str) -> Array:
    """`value` with NaN on these rows, for this reason."""
    if not isinstance(rows, Term) and not np.any(rows):
        return value
    give_reason(rows, reason)
    return np.where(rows, np.nan, value)


def measured_or(measured: Array | None, estimate: Callable[[], Array]) -> Array:
    """The measured value where there is one. The estimate is worked out only if some row needs it."""
    if measured is None:
        return estimate()
    if isinstance(measured, Term):
        return measured
    blank = np.isnan(measured)
    if not blank.any():
        return measured
    with only(blank):
        return np.where(blank, estimate(), measured)
