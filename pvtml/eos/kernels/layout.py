"""The memory and the outcome codes that Python and the kernels share."""

from enum import IntEnum
from typing import Any, TypeAlias

import numpy as np

Record: TypeAlias = Any
"""One element of a dtype below, whose fields Numba reads as attributes."""

MAX_COMPONENTS = 96
MAX_MOMENTS = MAX_COMPONENTS + 1
DEFINED = 9
GROUPS = 12
FIRST_CUT, LAST_CUT = 7, 80
CUTS = LAST_CUT - FIRST_CUT + 1
C6_DENSITY = 0.685
PSI_PER_BAR = 14.503773773020923
HIGHEST_PSIA = 30_000

# The columns of a laboratory analysis that follow its defined components.
PLUS_AMOUNT, PLUS_DENSITY, PLUS_MOLAR_MASS = range(DEFINED, DEFINED + 3)
# The rows of a component table: mole fraction, kelvin, bar, acentric factor.
AMOUNT, TC, PC, OMEGA = range(4)
TABLE_ROWS = 4


class Outcome(IntEnum):
    BUBBLE_POINT = 0
    DEW_POINT = 1
    SECOND_LIQUID = 2
    BUBBLE_POINT_OF_TWO_LIQUIDS = 3
    ALWAYS_ONE_PHASE = 4
    NEVER_ONE_PHASE = 5
    NOT_CONVERGED = 6


def _record(**fields: Any) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


def _floats(*shape: int) -> tuple[type, tuple[int, ...]]:
    return np.float64, shape


EQUATION = _record(
    delta1=np.float64,
    delta2=np.float64,
    omega_a=np.float64,
    omega_b=np.float64,
    slope_of_omega=_floats(3),
    cut_tc=_floats(4),
    cut_pc=_floats(4),
    cut_pc_takes_fourth_root=np.bool_,
    cut_slope=_floats(4),
    defined=_floats(TABLE_ROWS, DEFINED),
)

SPLIT = _record(
    equation=EQUATION,
    moles=_floats(CUTS),
    mass=_floats(CUTS),
    density=_floats(CUTS),
    tc=_floats(CUTS),
    pc=_floats(CUTS),
    omega=_floats(CUTS),
    group_mass=_floats(GROUPS),
)

PHASE = _record(
    gibbs=np.float64,
    z_factor=np.float64,
    packing=np.float64,
    attraction=np.float64,
    moments=_floats(MAX_MOMENTS),
    potential=_floats(MAX_MOMENTS),
    z_gradient=_floats(MAX_MOMENTS),
    curvature=_floats(MAX_MOMENTS, MAX_MOMENTS),
)

FLUID = _record(
    equation=EQUATION,
    # 1 - kij = sum over k of sign[k] mixing[k, i] mixing[k, j]. Row 0 is unused: moment 0 is the covolume.
    moment_count=np.int64,
    sign=_floats(MAX_MOMENTS),
    mixing=_floats(MAX_MOMENTS, MAX_COMPONENTS),
    count=np.int64,
    bar=np.float64,
    pressure=np.float64,
    z=_floats(MAX_COMPONENTS),
    tc_over_t=_floats(MAX_COMPONENTS),
    basis=_floats(MAX_MOMENTS, MAX_COMPONENTS),
    feed=PHASE,
)

TRIAL = _record(
    distance=np.float64,
    slope=np.float64,
    separation=np.float64,
    tilt=_floats(MAX_MOMENTS),
    origin=_floats(MAX_MOMENTS),
    shift=_floats(MAX_MOMENTS),
    residual=_floats(MAX_MOMENTS),
    gradient=_floats(MAX_MOMENTS),
    steps=_floats(2, MAX_MOMENTS),
    y=_floats(MAX_COMPONENTS),
    covariance=_floats(MAX_MOMENTS, MAX_MOMENTS),
    jacobian=_floats(MAX_MOMENTS, MAX_MOMENTS),
    phase=PHASE,
)

SOLVER = _record(fluid=FLUID, trial=TRIAL, incipient=_floats(MAX_MOMENTS))
