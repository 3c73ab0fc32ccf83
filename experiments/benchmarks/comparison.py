"""A default comparison against FLAML, given the same folds and wall time.

Run `pvtml datasets fetch black-oil` first.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace

import numpy as np

import pvtml
from experiments.benchmarks.harness import Ratio
from pvtml.studies.automl import flaml_predictions

DATA = "black-oil"


def _command(*flags: str) -> tuple[float, float]:
    """The wall time and the selected AARE of the whole command, with its report and a new MLflow store."""
    command = [sys.executable, "-m", "pvtml", "compare", DATA, "--target", "psat", "--json", *flags]
    environment = {name: value for name, value in os.environ.items() if name != "MLFLOW_TRACKING_URI"}
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
        return time.perf_counter() - start, json.loads(done.stdout)["selected"]["aare"]


def run() -> list[Ratio]:
    # The seed alone decides the folds, so a comparison of one method has the same ones.
    same_folds = pvtml.compare(DATA, "psat", methods="standing", track=False)
    ratios = []
    for name, flags, budget in (("Default compare", (), 120), ("compare --quick", ("--quick",), 30)):
        seconds, ours = _command(*flags)
        predicted = flaml_predictions(replace(same_folds, seconds=seconds))
        theirs = 100 * np.mean(np.abs(predicted / same_folds.rows.sample.measured - 1))
        ratios += [
            Ratio(f"{name}: AARE / FLAML's", ours / theirs, f"{ours:.1f} % and {theirs:.1f} %", at_most=1),
            Ratio(f"{name}: seconds", seconds, "FLAML had as many", at_most=budget),
        ]
    return ratios
