"""Pedersen's characterisation: C7+ into the cuts C7 to C80, and those into groups of equal mass."""

import math

import numpy as np

from pvtml.eos.kernels.jit import kernel
from pvtml.eos.kernels.layout import (
    AMOUNT,
    C6_DENSITY,
    CUTS,
    DEFINED,
    FIRST_CUT,
    GROUPS,
    LAST_CUT,
    OMEGA,
    PC,
    PLUS_AMOUNT,
    PLUS_DENSITY,
    PLUS_MOLAR_MASS,
    TABLE_ROWS,
    TC,
    Record,
)

_CARBONS = np.arange(FIRST_CUT, LAST_CUT + 1)
_MOLAR_MASS = 14.0 * _CARBONS - 4
_LOG_MOLAR_MASS = np.log(_MOLAR_MASS)
_INVERSE_MOLAR_MASS = 1 / _MOLAR_MASS
_LOG_CARBONS_OVER_SIX = np.log(_CARBONS / 6)
_BAR_PER_ATM = 1.01325


@kernel
def _distribute_moles(work: Record, molar_mass: float) -> None:
    """Mole fractions in geometric progression, with the mean molar mass given."""
    wanted = (molar_mass - _MOLAR_MASS[0]) / 14
    # A rising series is the mirror image of a falling one.
    rising = wanted > (CUTS - 1) / 2
    if rising:
        wanted = CUTS - 1 - wanted
    # The mean is convex in the log of the ratio. The start is the ratio of an endless series.
    ratio = wanted / (1 + wanted)
    for _ in range(50):
        total = first = second = 0.0
        term = 1.0
        for cut in range(CUTS):
            work.moles[CUTS - 1 - cut if rising else cut] = term
            total += term
            first += term * cut
            second += term * cut * cut
            term *= ratio
        mean = first / total
        step = (wanted - mean) / (second / total - mean * mean)
        if abs(step) < 1e-13:
            break
        ratio *= math.exp(step)
    for cut in range(CUTS):
        work.moles[cut] /= total
        work.mass[cut] = work.moles[cut] * _MOLAR_MASS[cut] / molar_mass


@kernel
def _distribute_density(work: Record, density: float) -> None:
    """Densities linear in the log of the carbon number, whose volumes add up to that of the fraction."""
    mean_log = 0.0
    for cut in range(CUTS):
        mean_log += work.mass[cut] * _LOG_CARBONS_OVER_SIX[cut]
    rise = (density - C6_DENSITY) / mean_log
    for _ in range(50):
        volume = derivative = 0.0
        for cut in range(CUTS):
            inverse = 1 / (C6_DENSITY + rise * _LOG_CARBONS_OVER_SIX[cut])
            volume += work.mass[cut] * inverse
            derivative += work.mass[cut] * inverse * inverse * _LOG_CARBONS_OVER_SIX[cut]
        step = (volume * density - 1) * volume / derivative
        rise += step
        if abs(step) < 1e-8:
            break
    for cut in range(CUTS):
        work.density[cut] = C6_DENSITY + rise * _LOG_CARBONS_OVER_SIX[cut]


@kernel
def _critical_properties(work: Record) -> None:
    equation = work.equation
    c, d, e, m = equation.cut_tc, equation.cut_pc, equation.cut_slope, equation.slope_of_omega
    for cut in range(CUTS):
        mass, inverse, density = _MOLAR_MASS[cut], _INVERSE_MOLAR_MASS[cut], work.density[cut]
        work.tc[cut] = c[0] * density + c[1] * _LOG_MOLAR_MASS[cut] + c[2] * mass + c[3] * inverse
        power = math.sqrt(math.sqrt(density)) if equation.cut_pc_takes_fourth_root else density
        work.pc[cut] = d[0] + d[1] * power + (d[2] + d[3] * inverse) * inverse
        excess = e[0] + (e[1] + e[3] * mass) * mass + e[2] * density - m[0]
        work.omega[cut] = 2 * excess / (m[1] + math.sqrt(m[1] * m[1] + 4 * m[2] * excess))
    for cut in range(CUTS):
        work.pc[cut] = _BAR_PER_ATM * math.exp(work.pc[cut])


@kernel
def _lump(work: Record, amount: float, table: Record) -> None:
    """A cut joins the group in which the middle of its mass falls. Properties are mass averages."""
    for group in range(GROUPS):
        work.group_mass[group] = 0.0
    before = 0.0
    for cut in range(CUTS):
        mass = work.mass[cut]
        group = min(int(GROUPS * (before + mass / 2)), GROUPS - 1)
        before += mass
        work.group_mass[group] += mass
        table[AMOUNT, DEFINED + group] += amount * work.moles[cut]
        table[TC, DEFINED + group] += mass * work.tc[cut]
        table[PC, DEFINED + group] += mass * work.pc[cut]
        table[OMEGA, DEFINED + group] += mass * work.omega[cut]
    for group in range(GROUPS):
        if work.group_mass[group] > 0:
            for row in range(TC, TABLE_ROWS):
                table[row, DEFINED + group] /= work.group_mass[group]


@kernel
def split(work: Record, analysis: Record, table: Record) -> None:
    """Fill a component table from a valid laboratory analysis. An empty group is all zeros."""
    total = 0.0
    for component in range(DEFINED + 1):
        total += analysis[component]
    for row in range(TABLE_ROWS):
        for component in range(DEFINED):
            table[row, component] = work.equation.defined[row, component]
        for group in range(GROUPS):
            table[row, DEFINED + group] = 0.0
    for component in range(DEFINED):
        table[AMOUNT, component] = analysis[component] / total
    if analysis[PLUS_AMOUNT] > 0:
        _distribute_moles(work, analysis[PLUS_MOLAR_MASS])
        _distribute_density(work, analysis[PLUS_DENSITY])
        _critical_properties(work)
        _lump(work, analysis[PLUS_AMOUNT] / total, table)
