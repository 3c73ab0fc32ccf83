"""Every property of methane-saturated brine beside pyrestoolbox, on synthetic states."""

import numpy as np
from pyrestoolbox import brine as peer

from experiments.benchmarks.harness import PEER_ROWS, ROWS, Ratio, best_seconds, peer_seconds
from pvtml.correlations import brine


def run() -> list[Ratio]:
    random = np.random.default_rng(0)
    state = [random.uniform(*span, ROWS) for span in ((100, 300), (500, 10_000), (0, 25))]

    rows = np.transpose(state)[:PEER_ROWS].tolist()

    def answers() -> list[tuple]:
        return [peer.brine_props(p=p, degf=t, wt=salt, ch4_sat=1) for t, p, salt in rows]

    def properties() -> list[np.ndarray]:
        """The six that the peer gives in one call."""
        return [
            brine.formation_volume_factor(*state, 1),
            brine.density(*state, 1) / 62.42796,
            brine.viscosity(*state),
            brine.compressibility(*state, 1),
            brine.saturated_compressibility(*state),
            brine.solution_gas_water_ratio(*state),
        ]

    expected = np.transpose([(bw, density, mu, *cw, rsw) for bw, density, mu, cw, rsw in answers()])
    # Its viscosity is another correlation, with a term for dissolved gas, and its methane has another z.
    for value, wanted, tolerance in zip(
        properties(), expected, (5e-4, 5e-4, 0.075, 1e-4, 0.035, 0.003), strict=True
    ):
        np.testing.assert_allclose(value[:PEER_ROWS], wanted, rtol=tolerance)
    theirs, ours = peer_seconds(answers), best_seconds(properties)
    detail = f"pyrestoolbox {theirs:.1f} s, pvtml {1000 * ours:.0f} ms"
    return [
        Ratio("Brine, six properties, 100,000 rows: times pyrestoolbox", theirs / ours, detail, at_least=300)
    ]
