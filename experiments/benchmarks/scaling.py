"""How training grows from 2,000 to 20,000 synthetic rows. It should cost at most ten times as much."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import pvtml
from experiments.benchmarks.harness import Ratio

SMALL, LARGE = 2_000, 20_000


def _synthetic_oils(count: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    limits = {"api": (20, 45), "gas_sg": (0.65, 1.1), "rsb_scf_stb": (150, 1200), "temperature_f": (110, 260)}
    oils = pd.DataFrame({name: random.uniform(*span, count) for name, span in limits.items()})
    standing = pvtml.Model.published("psat", "standing").predict(oils)["psat_psia_pred"]
    factor = np.exp(0.2 * np.sin(12 * oils["gas_sg"]) + random.normal(0, 0.05, count))
    return oils.assign(fluid=np.arange(count), psat_psia=standing * factor)


def _train(count: int) -> tuple[float, float]:
    """Seconds, and peak memory in MB. One process, so that its peak is the whole job's."""
    with tempfile.TemporaryDirectory() as folder:
        _synthetic_oils(count).to_csv(Path(folder, "synthetic.csv"), index=False)
        flags = ["--target", "psat", "--quick", "--no-track", "--jobs", "1"]
        start = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "pvtml", "train", "synthetic.csv", *flags],
            cwd=folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0
        return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def run() -> list[Ratio]:
    (short, small), (long, large) = _train(SMALL), _train(LARGE)
    work, growth = f"train --quick, {LARGE:,} / {SMALL:,} rows", LARGE / SMALL
    return [
        Ratio(f"{work}: time", long / short, f"{long:.0f} s and {short:.0f} s", at_most=growth),
        Ratio(f"{work}: memory", large / small, f"{large:.0f} MB and {small:.0f} MB", at_most=growth),
    ]
