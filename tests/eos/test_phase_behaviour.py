"""Hard fluids, all synthetic. An answer is right if the fluid is stable above it and unstable below."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pvtml.eos import characterise, saturation_pressure
from tests.eos.oracle import BLACK_OIL, CONDENSATE, fluid, is_stable, kelvin, kij_matrix, thermo_bubble_bar

both = pytest.mark.parametrize("eos", ["srk", "pr"])
NEAR_CRITICAL = fluid(0.5, 2, 0, 68, 8, 5, 3, 1.5, 1.5, 10.5, sg=0.8, mw=160)
DEW, LIQUID = "dew point", "a second liquid forms"


def confirmed_status(analysis, temperature_f, eos, kij=None):
    found = saturation_pressure(analysis, temperature_f, eos=eos, kij=kij)
    table, matrix = characterise(analysis, eos=eos), kij_matrix(kij or {})
    assert is_stable(table, kelvin(temperature_f), found.pressure_bar * 1.001, eos, matrix)
    assert not is_stable(table, kelvin(temperature_f), found.pressure_bar * 0.999, eos, matrix)
    assert found.is_dew_point == (DEW in found.status)
    return found.status


@both
@pytest.mark.parametrize(
    ("analysis", "temperature_f", "status"),
    [
        pytest.param(CONDENSATE, 220, DEW, id="condensate"),
        pytest.param(fluid(1, 1, 0, 93, 3, 1, 0.5, 0.2, 0.1, 0.2, sg=0.76, mw=115), 80, DEW, id="lean gas"),
        pytest.param(fluid(0, 0, 0, 0, 0, 0, 0, 0, 0, 100, sg=0.87, mw=250), 60, "ok", id="only C7+"),
        pytest.param(fluid(0, 0, 0, 0, 0.1, 0.5, 1, 2, 4, 92.4), 150, "ok", id="dead oil"),
        pytest.param(fluid(0, 60, 0, 8, 2, 2, 1, 1, 1, 25), 180, "ok", id="CO2"),
        pytest.param(fluid(45, 1, 0, 12, 4, 3, 2, 2, 2, 29), 200, "ok", id="N2"),
        pytest.param(fluid(0, 5, 50, 15, 3, 2, 1, 1, 1, 22), 220, "ok", id="H2S"),
        pytest.param(fluid(0, 0, 0, 0, 2, 96, 2, 0, 0, 0, sg=np.nan, mw=np.nan), 190, "ok", id="propane"),
        pytest.param(fluid(0, 0, 0, 0, 50, 50, 0, 0, 0, 0), 155, "ok", id="narrow and near-critical"),
    ],
)
def test_kinds_of_fluid(eos, analysis, temperature_f, status):
    assert status in confirmed_status(analysis, temperature_f, eos)


@both
def test_the_envelope_is_smooth_through_the_critical_point(eos):
    temperatures = np.linspace(100, 400, 3001)
    found = saturation_pressure(NEAR_CRITICAL, temperatures, eos=eos)
    (critical,) = np.flatnonzero(np.diff(found.is_dew_point))
    assert found.is_dew_point[-1]
    assert np.abs(np.diff(np.log(found.pressure_psia), 2)).max() < 2e-5
    for temperature in temperatures[[critical - 100, critical + 100]]:
        confirmed_status(NEAR_CRITICAL, temperature, eos)


@both
@pytest.mark.parametrize(
    "analysis", [CONDENSATE, fluid(0, 0, 0, 10, 85, 5, 0, 0, 0, 0)], ids=["wide", "narrow"]
)
def test_answers_end_at_the_cricondentherm(eos, analysis):
    temperatures = np.arange(0, 700, 0.5)
    found = saturation_pressure(analysis, temperatures, eos=eos)
    (last,) = np.flatnonzero(np.diff(np.isnan(found.pressure_psia)))
    assert "one phase at every pressure" in found.status[last + 1]
    table = characterise(analysis, eos=eos)
    assert not is_stable(table, kelvin(temperatures[last]), found.pressure_bar[last] * 0.9999, eos)
    for bar in found.pressure_bar[last] * np.array([0.7, 0.8, 0.9, 0.95, 0.98, 0.99, 1, 1.01]):
        assert is_stable(table, kelvin(temperatures[last + 1]), bar, eos)


@pytest.mark.parametrize(
    ("eos", "kij", "analysis", "temperature_f"),
    [
        ("srk", 0.06, fluid(2, 0, 63.5, 27.2, 1.5, 1.9, 0, 0.3, 0.9, 2.6, sg=0.874, mw=396), 93),
        (
            "pr",
            0.2,
            fluid(0.79, 9.68, 45.02, 22.78, 4.26, 2.12, 0.62, 3.28, 0.33, 11.13, sg=0.845, mw=242),
            46,
        ),
    ],
)
def test_a_liquid_that_forms_before_the_vapour_is_found(eos, kij, analysis, temperature_f):
    assert LIQUID in confirmed_status(analysis, temperature_f, eos, {("c1", "c7plus"): kij})


def test_a_fluid_that_never_mixes_has_no_answer():
    analysis, kij = fluid(0, 80, 0, 2, 1, 1, 1, 1, 1, 13), {("co2", "c7plus"): 0.25}
    found = saturation_pressure(analysis, 70, kij=kij)
    assert np.isnan(found.pressure_psia)
    assert "still two phases" in found.status
    for bar in np.geomspace(1, 2068, 15):
        assert not is_stable(characterise(analysis), kelvin(70), bar, "srk", kij_matrix(kij))


@pytest.mark.parametrize(
    ("eos", "sg", "mw", "temperature_f"),
    [("srk", 1.05, 360, 140), ("srk", 1.1, 450, 140), ("pr", 0.93, 420, 60)],
)
def test_a_heavy_oil_that_the_equation_splits_in_two_keeps_its_bubble_point(eos, sg, mw, temperature_f):
    tar = fluid(0.1, 0.3, 0, 2, 0.5, 0.6, 0.6, 1, 2.9, 92, sg=sg, mw=mw)
    found, table = saturation_pressure(tar, temperature_f, eos=eos), characterise(tar, eos=eos)
    assert found.pressure_bar == pytest.approx(thermo_bubble_bar(table, kelvin(temperature_f), eos), rel=1e-7)
    assert found.status == "a second liquid is also predicted at this bubble point"
    assert not is_stable(table, kelvin(temperature_f), 2 * found.pressure_bar, eos)


@both
def test_pressure_rises_smoothly_with_the_methane_kij(eos):
    kij = np.linspace(-0.1, 0.2, 31)
    pressures = [
        saturation_pressure(BLACK_OIL, 200, eos=eos, kij={("c1", "c7plus"): k}).pressure_psia for k in kij
    ]
    rises = np.diff(np.log(pressures))
    assert rises.min() > 0
    assert np.abs(np.diff(rises)).max() < 0.01


@given(
    eos=st.sampled_from(["srk", "pr"]),
    lights=st.lists(st.sampled_from([0, 0.1, 1, 3, 8]), min_size=8, max_size=8),
    methane=st.floats(1, 80),
    plus=st.floats(5, 60),
    mw=st.floats(110, 300),
    temperature_f=st.floats(120, 300),
    kij=st.floats(-0.1, 0.08),
)
def test_random_reservoir_fluids(eos, lights, methane, plus, mw, temperature_f, kij):
    analysis = fluid(*lights[:3], methane, *lights[3:], plus, sg=0.73 + 0.12 * np.log(mw / 96), mw=mw)
    confirmed_status(analysis, temperature_f, eos, {("c1", "c7plus"): kij})
