"""The z-factor by Piper and DAK beside pyrestoolbox, on synthetic gases."""

import numpy as np
from pyrestoolbox import gas as peer

from experiments.benchmarks.harness import PEER_ROWS, ROWS, Ratio, best_seconds, peer_seconds
from pvtml.correlations import gas

METHODS = {"zmethod": "DAK", "cmethod": "PMC"}


def run() -> list[Ratio]:
    random = np.random.default_rng(0)
    # No nitrogen, for which the two use different critical constants.
    spans = (0.7, 1.1), (100, 300), (200, 10_000), (0, 0.1), (0, 0.05)
    gravity, temperature, pressure, co2, h2s = (random.uniform(*span, ROWS) for span in spans)

    rows = np.transpose([gravity, temperature, pressure, co2, h2s])[:PEER_ROWS].tolist()

    def their_many_gases() -> list[float]:
        return [peer.gas_z(p=p, sg=g, degf=t, co2=c, h2s=h, **METHODS) for g, t, p, c, h in rows]

    def many_gases() -> np.ndarray:
        return gas.piper_dak(gravity, temperature, pressure, y_co2=co2, y_h2s=h2s)

    def one_gas() -> np.ndarray:
        return gas.piper_dak(0.75, 200, pressure)

    def their_one_gas() -> np.ndarray:
        return peer.gas_z(p=pressure, sg=0.75, degf=200, **METHODS)

    np.testing.assert_allclose(many_gases()[:PEER_ROWS], np.ravel(their_many_gases()), rtol=1e-5)
    np.testing.assert_allclose(one_gas(), their_one_gas(), rtol=1e-5)
    return [
        _ratio(
            "z-factor, 100,000 different gases", peer_seconds(their_many_gases), best_seconds(many_gases), 200
        ),
        _ratio(
            "z-factor, one gas at 100,000 pressures", best_seconds(their_one_gas), best_seconds(one_gas), 1
        ),
    ]


def _ratio(work: str, theirs: float, ours: float, target: float) -> Ratio:
    detail = f"pyrestoolbox {1000 * theirs:,.0f} ms, pvtml {1000 * ours:.1f} ms"
    return Ratio(f"{work}: times pyrestoolbox", theirs / ours, detail, at_least=target)
