"""Model files of every released format open, and predict what they did."""

import json
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest

import pvtml
from pvtml.models import file

FILES = sorted((Path(__file__).parents[1] / "fixtures").glob("models-*/*.pvtml"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_stored_model_predicts_what_it_did(path):
    predicted = pvtml.load(path).predict(path.with_name("fluids.csv"))
    for column, values in json.loads(path.with_suffix(".json").read_text()).items():
        np.testing.assert_allclose(predicted[column], np.array(values, float), rtol=1e-8)


def test_there_is_a_fixture_of_everything_that_a_file_can_hold():
    held = set()
    for path in FILES:
        with zipfile.ZipFile(path) as archive:
            held.update(re.findall(r'"type": "([\w-]+)"', archive.read("model.json").decode()))
    assert held >= {*file._CLASSES, "published"}
