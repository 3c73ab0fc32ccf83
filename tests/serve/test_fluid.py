import numpy as np
import pytest

from tests.serve.support import OIL, predict


def study(client, model, row):
    return client.post("/ui/fluid", params={"model": model}, json=row).json()


def test_the_curve_passes_through_the_fluid_and_is_lowest_at_the_bubble_point(client):
    row = OIL | {"pressure_psia": 3300, "psat_psia": 2222}
    found = study(client, "mu_o:mccain", row)
    curve = found["curves"]["pressure_psia"]
    assert found["prediction"] == predict(client, "mu_o:mccain", row).json()["predictions"][0]
    assert curve["y"][curve["x"].index(3300)] == pytest.approx(found["prediction"]["value"])
    assert curve["x"][np.nanargmin(np.array(curve["y"], float))] == 2222


def test_a_measurement_is_never_held_still_along_a_curve_on_which_it_would_change(client):
    row = OIL | {"pressure_psia": 1000, "psat_psia": 2222}
    with_rs, without = (
        study(client, "mu_o:mccain", row | more)["curves"] for more in ({"rs_scf_stb": 100}, {})
    )
    assert without["temperature_f"] == {"tied": ["psat_psia"]}
    assert with_rs["pressure_psia"]["estimated"] == ["rs_scf_stb"]
    assert with_rs["pressure_psia"]["y"] == without["pressure_psia"]["y"]
