"""Against Tables 5-1 and 5-2 of McCain, Spivey and Lenn."""

import numpy as np

from pvtml.correlations.fluid_type import fluid_type_from_c7plus, fluid_type_from_gor, looks_like_gas

TYPES = [
    "black oil",
    "black or volatile oil",
    "volatile oil",
    "gas condensate",
    "wet gas",
    "dry gas",
    "unknown",
    "unknown",
]


def test_by_gor():
    assert list(fluid_type_from_gor([1499, 1700, 3199, 3201, 15_001, 100_001, np.nan, -1])) == TYPES
    assert fluid_type_from_gor(600) == "black oil"


def test_by_heptanes_plus():
    assert list(fluid_type_from_c7plus([26.6, 20, 13, 12.8, 3.9, 0.4, np.nan, 101])) == TYPES


def test_either_sign_of_a_gas_is_enough_and_a_blank_is_none():
    columns = {"rsb_scf_stb": np.array([600, 4000, np.nan, np.nan]), "c7plus": np.array([30, 30, 10, np.nan])}
    assert list(looks_like_gas(columns)) == [False, True, True, False]
    assert list(looks_like_gas({"api": np.array([70.0])})) == [False]
