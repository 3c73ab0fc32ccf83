"""What the report's tests share."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import pvtml
from pvtml.report import write_report

BAR_PER_PSI = 0.06894757
NAMES = ["<b>A&B</b>", "</script><script>document.title='run'</script>", "<!-- {{ 7 * 7 }} \"Ω'"]
HEADER = "<i>Remark</i>"


def synthetic_oils(count=50):
    """Bubble points from Standing's correlation, with 8 % of noise."""
    random = np.random.default_rng(0)
    api, gas_sg, gor, temperature = random.uniform([22, 0.7, 150, 120], [44, 1.1, 900, 260], (count, 4)).T
    pb = 18.2 * ((gor / gas_sg) ** 0.83 * 10 ** (0.00091 * temperature - 0.0125 * api) - 1.4)
    columns = {"api": api, "gas_sg": gas_sg, "rsb_scf_stb": gor, "temperature_f": temperature}
    return pd.DataFrame(columns | {"psat_psia": pb * random.lognormal(0, 0.08, count)})


def compared(data, target, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pvtml.PvtmlWarning)
        return pvtml.compare(data, target, **{"quick": True, "track": False, "jobs": 1, **options})


def opened(page, result):
    """The page, showing the report of this result."""
    path = Path("report.html").absolute()
    write_report(result, path)
    page.goto(path.as_uri())
    return page
