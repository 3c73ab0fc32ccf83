"""Runs the kernels over rows that have been checked, in chunks and on threads."""

import os
import sys
import threading
from collections.abc import Callable
from numbers import Integral

import numpy as np

from pvtml.eos._equations import Cubic
from pvtml.eos._interactions import fill_mixing
from pvtml.eos.kernels.layout import DEFINED, GROUPS, SOLVER, SPLIT, TABLE_ROWS
from pvtml.errors import InputError
from pvtml.method import Array

# Some milliseconds of work: its tables stay in the processor's cache, and Ctrl-C is felt at once.
_CHUNK = 1024
_ROWS_WORTH_A_THREAD = 2 * _CHUNK


def default_threads(rows: int) -> int:
    """One thread for a small batch, or within someone else's pool; otherwise the cores that we may use."""
    processes = sys.modules.get("multiprocessing")
    if threading.current_thread() is not threading.main_thread() or (
        processes and processes.parent_process()
    ):
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, min(cores, int(limit) if limit.isdecimal() else cores, rows // _ROWS_WORTH_A_THREAD))


def split(cubic: Cubic, analyses: Array) -> Array:
    """The component table of each laboratory analysis, as (rows, TABLE_ROWS, components)."""
    from pvtml.eos._native import call

    work = np.zeros(1, SPLIT)
    cubic.fill(work["equation"])
    tables = np.empty((len(analyses), TABLE_ROWS, DEFINED + GROUPS))
    call("split_rows", len(tables), DEFINED + GROUPS, work, np.ascontiguousarray(analyses), tables)
    return tables


def saturate(
    cubic: Cubic, kij: Array, tables_of: Callable[[slice], Array], kelvin: Array, threads: int | None
) -> Array:
    """The pressure in bar and the outcome of each row, as (rows, 2)."""
    from pvtml.eos._native import call

    if threads is not None and not (isinstance(threads, Integral) and threads >= 1):
        raise InputError(f"threads is {threads!r}. Give a whole number from 1 up, or leave it out.")
    answers = np.empty((len(kelvin), 2))
    chunks = [slice(start, start + _CHUNK) for start in range(0, len(kelvin), _CHUNK)]
    local = threading.local()

    def solve(chunk: slice) -> None:
        if not hasattr(local, "work"):
            local.work = np.zeros(1, SOLVER)
            cubic.fill(local.work["fluid"]["equation"])
            fill_mixing(local.work["fluid"], kij)
        tables, temperatures = np.ascontiguousarray(tables_of(chunk)), np.ascontiguousarray(kelvin[chunk])
        call("saturate_rows", len(tables), len(kij), local.work, tables, temperatures, answers[chunk])

    threads = min(threads or default_threads(len(kelvin)), len(chunks))
    if threads > 1:
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(solve, chunks))
    else:
        for chunk in chunks:
            solve(chunk)
    return answers
