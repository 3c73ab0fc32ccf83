"""Works out a printed equation as a spreadsheet would."""

import numpy as np

_FUNCTIONS = {"LN": np.log, "LOG10": np.log10, "EXP": np.exp, "MAX": np.maximum, "MIN": np.minimum}


def evaluate(text, columns):
    """The value that the last line defines."""
    cells = _FUNCTIONS | columns
    exec(text.replace("^", "**"), cells)
    return cells[text.strip().splitlines()[-1].partition(" =")[0]]
