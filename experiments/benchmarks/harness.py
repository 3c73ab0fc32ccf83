"""What the benchmarks share: a timer, and a ratio to a peer beside its target."""

import time
from collections.abc import Callable
from dataclasses import dataclass

ROWS = 100_000
# pyrestoolbox takes one row a call, so its time is linear in the rows. It is timed on these and scaled.
PEER_ROWS = 5_000


@dataclass(frozen=True)
class Ratio:
    """One measured ratio. `detail` gives the two measurements behind it."""

    work: str
    value: float
    detail: str
    at_least: float | None = None
    at_most: float | None = None

    @property
    def target(self) -> str:
        if self.at_least is not None:
            return f">= {self.at_least:g}"
        return "" if self.at_most is None else f"<= {self.at_most:g}"

    @property
    def met(self) -> bool:
        return (self.at_least is None or self.value >= self.at_least) and (
            self.at_most is None or self.value <= self.at_most
        )


def best_seconds(work: Callable[[], object], repeats: int = 5, window: float = 3.0) -> float:
    """The shortest of several runs, over `window` seconds or more, as other programs disturb in bursts."""
    times: list[float] = []
    while len(times) < repeats or sum(times) < window:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peer_seconds(work: Callable[[], object]) -> float:
    """The time for ROWS rows of work that does PEER_ROWS of them."""
    return best_seconds(work, 3) * ROWS / PEER_ROWS
