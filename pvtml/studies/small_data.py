"""What the whole procedure achieves when it is given only a few fluids, and tested on all the rest."""

from dataclasses import dataclass

import numpy as np

from pvtml.data.table import LabTable
from pvtml.errors import InputError
from pvtml.evaluation.entrants import FEWEST_FLUIDS, choose_entrants
from pvtml.evaluation.parallel import Runner
from pvtml.evaluation.rounds import play_rounds, training_on, values_of, with_known
from pvtml.evaluation.rows import choose_rows
from pvtml.evaluation.settings import Settings
from pvtml.published import recommended


@dataclass(frozen=True)
class Draw:
    fluids: int
    selected: str
    aare: float
    recommended: str
    recommended_aare: float


def draws_of(table: LabTable, settings: Settings, counts: list[int], repeats: int, run: Runner) -> list[Draw]:
    rows = choose_rows(table, settings.target, settings.use)
    available = rows.sample.fluid_count
    if not all(FEWEST_FLUIDS <= count < available for count in counts):
        raise InputError(
            f"train_fluids must be at least {FEWEST_FLUIDS}, and fewer than the data's {available}."
        )
    entrants = choose_entrants(rows, settings)
    sample, scorer = with_known(rows.sample, entrants)
    default, random = recommended(settings.target, sample.columns), np.random.default_rng(settings.seed)
    drawn = [np.isin(sample.fluids, random.permutation(available)[:count]) for count in counts * repeats]
    trainings = [training_on(sample, scorer, np.flatnonzero(chosen), settings) for chosen in drawn]
    draws = []
    for chosen, round_ in zip(drawn, play_rounds(trainings, rows, entrants, settings, run), strict=True):
        rest, rest_scorer = sample.take(~chosen), scorer.take(np.flatnonzero(~chosen))
        ours, theirs = (
            100 * rest_scorer.mean(values_of(method, rest), "aare")
            for method in (round_.tuned[round_.winner].method, default)
        )
        draws.append(Draw(round_.training.sample.fluid_count, round_.winner, ours, default.id, theirs))
    return draws
