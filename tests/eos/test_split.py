"""The C7+ characterisation, against a direct solution of its defining equations."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import softmax

from pvtml.eos import characterise
from tests.eos.oracle import BLACK_OIL


@given(mw=st.floats(94.01, 1115.9), sg=st.floats(0.686, 1.2))
@example(mw=604.9, sg=1.0)
@example(mw=94.01, sg=1.2)
def test_groups_follow_pedersens_equations(mw, sg):
    carbons = np.arange(7, 81)
    masses = 14.0 * carbons - 4
    moles = softmax(carbons * brentq(lambda b: softmax(b * carbons) @ masses - mw, -20, 20, xtol=1e-15))
    mass = moles * masses / mw
    rise = brentq(lambda d: (mass / (0.685 + d * np.log(carbons / 6))).sum() - 1 / sg, 0, 10, xtol=1e-15)
    tc = (
        163.12 * (0.685 + rise * np.log(carbons / 6))
        + 86.052 * np.log(masses)
        + 0.43475 * masses
        - 1877.4 / masses
    )
    groups = np.minimum(12 * (mass.cumsum() - mass / 2), 11).astype(int)
    filled = np.unique(groups)

    table = characterise({**BLACK_OIL, "mw_c7plus": mw, "sg_c7plus": sg})
    np.testing.assert_allclose(table.mole_fraction[9:], 0.382 * np.bincount(groups, moles, 12), rtol=1e-8)
    averages = np.bincount(groups, mass * tc)[filled] / np.bincount(groups, mass)[filled]
    np.testing.assert_allclose(table.tc_k[9 + filled], averages, rtol=1e-8)
    assert np.isnan(np.delete(table.tc_k[9:], filled)).all()


@pytest.mark.parametrize(
    ("eos", "expected"), [("srk", (530.931, 32.1974, 0.46202)), ("pr", (532.157, 29.8057, 0.33068))]
)
def test_a_fraction_that_is_all_c7_has_the_properties_that_neqsim_gives_it(eos, expected):
    amounts, *properties = characterise({**BLACK_OIL, "mw_c7plus": 94 + 1e-6, "sg_c7plus": 0.73}, eos=eos)
    c7 = 9 + amounts[9:].argmax()
    assert [column[c7] for column in properties] == pytest.approx(expected, rel=2e-5)


def test_a_fluid_that_cannot_be_split_is_nan_and_the_rest_go_on():
    table = np.array(characterise({**BLACK_OIL, "mw_c7plus": [90, 220]}))
    assert np.isnan(table[:, 0]).all()
    np.testing.assert_array_equal(table[:, 1], characterise(BLACK_OIL))
