"""Finds rows that are equal or nearly so, in time that is about linear in the rows.

A grouping is an integer for each row; rows with the same integer belong together.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from pvtml.method import Array, Columns, Indices, Mask

# An API gravity worked out from a specific gravity of three decimals is off by about this much.
_API_ROUNDING = 0.15
_NEIGHBOURS = 4


def denoised(values: Array) -> Array:
    """Without the last digits, which a change of unit disturbs."""
    with np.errstate(over="ignore", invalid="ignore"):
        return np.round(values, 6) + 0.0


def equal_rows(keys: Sequence[NDArray]) -> Indices:
    """Group rows that agree in every key, numbered in order of appearance. A blank equals a blank."""
    groups = np.zeros(len(keys[0]), dtype=np.intp)
    for key in keys:
        codes, distinct = pd.factorize(denoised(key) if key.dtype.kind == "f" else key, use_na_sentinel=False)
        groups = pd.factorize(groups * len(distinct) + codes)[0]
    return groups


def same_numbers(columns: Columns, names: Sequence[str]) -> Indices:
    """Group rows that agree in these columns. Where three others agree, API may be rounded differently."""
    others = [columns[name] for name in names if name != "api"]
    if "api" not in names or len(others) < 3:
        return equal_rows([columns[name] for name in names])
    api = columns["api"]
    groups = equal_rows([*others, np.isfinite(api)])
    order = np.lexsort((api, groups))
    with np.errstate(invalid="ignore"):
        starts = (np.diff(groups[order]) != 0) | (np.diff(api[order]) > _API_ROUNDING)
    groups[order[1:]], groups[order[:1]] = np.cumsum(starts), 0
    return groups


def near_rows(points: Array, distance: float) -> Indices:
    """Group rows that are linked by steps of at most `distance` in every column. No value may be blank."""
    groups = equal_rows(list(points.T))
    if not len(groups):
        return groups
    distinct = points[first_rows(groups)]
    found = KDTree(distinct).query(distinct, k=_NEIGHBOURS + 1, p=np.inf, distance_upper_bound=distance)[1]
    start, rank = np.nonzero(found < len(distinct))
    return _components(start, found[start, rank], len(distinct))[groups]


def joined(groups: Indices, others: Indices, rows: Mask) -> Indices:
    """`groups`, with two of them made one wherever `others`, a grouping of `rows` only, spans both."""
    if not rows.any():
        return groups
    size = groups.max() + 1
    return equal_rows([_components(groups[rows], size + others, size + others.max() + 1)[groups]])


def first_rows(groups: Indices) -> Indices:
    """The first row of each group, in order of the groups' numbers."""
    return np.unique(groups, return_index=True)[1]


def group_sums(groups: Indices, values: Array | Mask | None = None) -> Array:
    """For each row, the sum of `values` over its group, or else the size of its group."""
    return np.bincount(groups, values)[groups].astype(float)


def _components(start: Indices, end: Indices, size: int) -> Indices:
    links = coo_array((np.ones(len(start), dtype=bool), (start, end)), shape=(size, size))
    return connected_components(links, directed=False)[1].astype(np.intp)
