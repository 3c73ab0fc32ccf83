"""The constants of the two equations of state, and of the components that they share."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pvtml.errors import InputError

# Critical temperature in K, critical pressure in bar, acentric factor. C4 to C6 are the normal alkanes.
DEFINED_COMPONENTS = {
    "n2": (126.2, 33.94, 0.040),
    "co2": (304.2, 73.76, 0.225),
    "h2s": (373.2, 89.37, 0.100),
    "c1": (190.6, 46.00, 0.008),
    "c2": (305.4, 48.84, 0.098),
    "c3": (369.8, 42.46, 0.152),
    "c4": (425.2, 38.00, 0.193),
    "c5": (469.6, 33.74, 0.251),
    "c6": (507.4, 29.69, 0.296),
}


@dataclass(frozen=True)
class Cubic:
    """p = RT/(v - b) - a α/((v + δ1 b)(v + δ2 b)), with Pedersen's coefficients for the C7+ cuts."""

    name: str
    citation: str
    formula: str
    deltas: tuple[float, float]
    omega_a: float
    omega_b: float
    slope_of_omega: tuple[float, float, float]
    cut_tc: tuple[float, float, float, float]
    cut_pc: tuple[float, float, float, float]
    cut_pc_takes_fourth_root: bool
    cut_slope: tuple[float, float, float, float]

    def fill(self, record: NDArray[Any]) -> None:
        """Write the constants into a kernel's EQUATION record."""
        record["delta1"], record["delta2"] = self.deltas
        record["defined"][:, 1:] = np.transpose(list(DEFINED_COMPONENTS.values()))
        for name in vars(self).keys() & set(record.dtype.names or ()):
            record[name] = getattr(self, name)


CUBICS = {
    "srk": Cubic(
        name="Soave-Redlich-Kwong",
        citation="Soave (1972)",
        formula="p = RT/(v - b) - a α/(v (v + b))",
        deltas=(1.0, 0.0),
        omega_a=0.4274802335403413,
        omega_b=0.08664034996495773,
        slope_of_omega=(0.480, 1.574, -0.176),
        cut_tc=(163.12, 86.052, 0.43475, -1877.4),
        cut_pc=(-0.13408, 2.5019, 208.46, -3987.2),
        cut_pc_takes_fourth_root=False,
        cut_slope=(0.74310, 4.8122e-3, 9.6707e-3, -3.7184e-6),
    ),
    # The 1976 slope for every ω: Pedersen's cuts were fitted with it, not with the 1978 revision.
    "pr": Cubic(
        name="Peng-Robinson",
        citation="Peng and Robinson (1976)",
        formula="p = RT/(v - b) - a α/(v (v + b) + b (v - b))",
        deltas=(1 + math.sqrt(2), 1 - math.sqrt(2)),
        omega_a=0.4572355289213822,
        omega_b=0.07779607390388846,
        slope_of_omega=(0.37464, 1.54226, -0.26992),
        cut_tc=(73.4043, 97.3562, 0.618744, -2059.32),
        cut_pc=(0.0728462, 2.18811, 163.910, -4043.23),
        cut_pc_takes_fourth_root=True,
        cut_slope=(0.373765, 5.49269e-3, 1.17934e-2, -4.93049e-6),
    ),
}


def find_cubic(eos: str) -> Cubic:
    try:
        return CUBICS[str(eos).strip().lower()]
    except KeyError:
        raise InputError(f"Unknown equation of state {eos!r}. Choose one of: {', '.join(CUBICS)}.") from None
