import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pvtml import InputError
from pvtml.models.intervals import Intervals


def calibrated(log_errors, fluids=None, predicted=None):
    predicted = np.ones(len(log_errors)) if predicted is None else predicted
    fluids = np.arange(len(log_errors)) if fluids is None else fluids
    return Intervals.calibrate(predicted, predicted * np.exp(log_errors), fluids)


def half_width(intervals, level=0.9, at=1.0):
    return float(np.log(intervals.factor(np.array([at]), level))[0])


def test_one_row_a_fluid_is_split_conformal():
    # The textbook rule takes the ceil(0.9 (n + 1))-th smallest error.
    assert half_width(calibrated(np.arange(1, 20) / 100)) == pytest.approx(0.18)
    assert half_width(calibrated(np.arange(1, 10) / 100)) == pytest.approx(0.09)
    assert np.isnan(half_width(calibrated(np.arange(1, 9) / 100)))


@given(st.integers(0, 18), st.integers(1, 200))
def test_repeating_one_fluid_changes_nothing(fluid, repeats):
    fluids = np.r_[np.arange(19), np.full(repeats, fluid)]
    assert half_width(calibrated((fluids + 1) / 100, fluids)) == pytest.approx(0.18)


@pytest.mark.parametrize("level", [0.5, 0.9])
def test_new_fluids_are_covered_at_the_level(level):
    random, fluids, covered = np.random.default_rng(0), np.repeat(np.arange(30), 6), []
    for _ in range(300):
        errors = random.normal(0, 0.2, 30)[fluids] + random.normal(0, 0.05, len(fluids))
        new = random.normal(0, np.hypot(0.2, 0.05), 200)
        covered.append(np.mean(np.abs(new) <= half_width(calibrated(errors, fluids), level)))
    assert level - 0.01 <= np.mean(covered) <= level + 0.04


def test_intervals_widen_where_errors_are_larger():
    random = np.random.default_rng(0)
    predicted = np.exp(random.uniform(0, 5, 2000))
    intervals = calibrated(random.normal(0, 0.1 * predicted**0.3), predicted=predicted)
    for at in (2.0, 100.0):
        assert half_width(intervals, at=at) == pytest.approx(1.645 * 0.1 * at**0.3, rel=0.2)


@pytest.mark.parametrize("level", [0, 1, 90, float("nan")])
def test_a_level_is_a_fraction(level):
    with pytest.raises(InputError, match=r"such as 0\.9"):
        half_width(calibrated(np.ones(20)), level)
