"""Binary interaction parameters: from named pairs to a matrix, and from that to its few factors."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pvtml.eos.kernels.layout import DEFINED, GROUPS
from pvtml.errors import InputError
from pvtml.method import Array
from pvtml.quantities import COMPONENTS

Pairs: TypeAlias = Mapping[tuple[str, str], float]


def checked_kij(name: str, value: object) -> float:
    if not (isinstance(value, Real) and -1 < float(value) < 1):
        raise InputError(f"{name} is {value!r}. Give a number between -1 and 1; most are from -0.1 to 0.2.")
    return float(value)


def matrix_of_pairs(pairs: Pairs) -> Array:
    """The kij of a characterised fluid. What is given for c7plus holds for each of its groups."""
    if not isinstance(pairs, Mapping):
        raise InputError('Give kij by pair of components, such as {("c1", "c7plus"): 0.03}.')
    matrix = np.zeros((len(COMPONENTS), len(COMPONENTS)))
    for pair, value in pairs.items():
        if not (isinstance(pair, tuple) and len(pair) == len(set(pair) & set(COMPONENTS)) == 2):
            raise InputError(
                f"kij has the key {pair!r}. A key is a pair of two different components, "
                f'such as ("c1", "c7plus"), from: {", ".join(COMPONENTS)}.'
            )
        first, second = pair
        matrix[COMPONENTS.index(first), COMPONENTS.index(second)] = checked_kij(f"The kij of {pair}", value)
        matrix[COMPONENTS.index(second), COMPONENTS.index(first)] = value
        if pairs.get((second, first), value) != value:
            raise InputError(f"kij has two values for {first} with {second}. Give each pair once.")
    source = np.minimum(np.arange(DEFINED + GROUPS), DEFINED)
    return matrix[np.ix_(source, source)]


def check_matrix(kij: Array, components: int) -> None:
    if kij.shape != (components, components):
        raise InputError(f"kij has the shape {kij.shape}. Give a {components} x {components} matrix.")
    if not (np.abs(kij) < 1).all():
        raise InputError("Every kij must be a number between -1 and 1.")
    if kij.diagonal().any() or not np.allclose(kij, kij.T, rtol=0, atol=1e-12):
        raise InputError("kij must be symmetric, with zeros on its diagonal. Fill in both triangles.")


def fill_mixing(fluid: NDArray[Any], kij: Array) -> None:
    """Write the eigenvectors of 1 - kij that matter into a kernel's FLUID record."""
    values, vectors = np.linalg.eigh(1 - kij) if kij.any() else (np.ones(1), np.ones((len(kij), 1)))
    kept = np.abs(values) > 1e-13 * np.abs(values).max()
    size = 1 + kept.sum()
    fluid["moment_count"] = size
    fluid["sign"][:, 1:size] = np.sign(values[kept])
    fluid["mixing"][:, 1:size, : len(kij)] = (vectors[:, kept] * np.sqrt(np.abs(values[kept]))).T
