"""Runs independent tasks on this computer's cores or on a Dask cluster, with the same results."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any, TypeAlias, TypeVar

from pvtml.errors import InputError

T = TypeVar("T")
Progress: TypeAlias = Callable[[str, int, int], None]
"""Told the stage, the tasks done and their number. It may raise to stop the work."""
Runner: TypeAlias = Callable[[str, Sequence[Callable[[], Any]]], list[Any]]


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  It has a BLAS of its own, which must be loaded to be found.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_thread() -> Any:
    """Threads inside a task would fight over the cores, and change the last digits with their number."""
    return _thread_pools().limit(limits=1)


def _numbered(number: int, task: Callable[[], T]) -> tuple[int, T]:
    with one_thread():
        return number, task()


@contextmanager
def runner(jobs: int | None, scheduler: str | None, progress: Progress | None) -> Iterator[Runner]:
    """Gives a function that runs a stage's tasks and returns their results in order."""
    from joblib import Parallel, delayed, parallel_config

    if jobs is not None and jobs < 1:
        raise InputError(f"The number of jobs must be at least 1, not {jobs}.")

    def run(stage: str, tasks: Sequence[Callable[[], Any]]) -> list[Any]:
        report = progress or (lambda *_: None)
        results: dict[int, Any] = {}
        if tasks:
            report(stage, 0, len(tasks))
            pool = Parallel(n_jobs=jobs or -1, return_as="generator_unordered", batch_size=1, max_nbytes=None)
            for number, result in pool(delayed(_numbered)(*numbered) for numbered in enumerate(tasks)):
                results[number] = result
                report(stage, len(results), len(tasks))
        return [results[number] for number in range(len(tasks))]

    with ExitStack() as stack:
        if scheduler:
            stack.enter_context(_dask_client(scheduler))
            stack.enter_context(parallel_config(backend="dask"))
        stack.enter_context(one_thread())
        yield run


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError('--scheduler needs Dask. Install pvtml with its "dask" extra.') from error
    try:
        return Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from error
