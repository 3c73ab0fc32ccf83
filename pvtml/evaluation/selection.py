"""Choices made from training rows alone: what to build on, what to blend, and what wins."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pvtml.errors import InputError
from pvtml.evaluation.metrics import Scorer
from pvtml.evaluation.tuning import Training, Tuned, shifted
from pvtml.method import Array, Method, PublishedMethod
from pvtml.models.base import Learned, known_key
from pvtml.models.blends import Committee, Ensemble
from pvtml.models.catalogue import COMMITTEE, ENSEMBLE, FAMILIES
from pvtml.models.loss import Metric, best_shift
from pvtml.published import recommended

_ENSEMBLE_SIZE = 5
_COMPLEXITY = {"correlation": 1, "eos": 1, "refit": 2, "ml": 3, "hybrid": 3}


def default_method(target: str, training: Training) -> str | None:
    """The id of the method that would be used without any measurements."""
    try:
        return recommended(target, training.sample.columns).id
    except InputError:
        return None


def simplest_of_the_best(
    predictions: Mapping[str, Array], ranks: Mapping[str, int], scorer: Scorer, metric: Metric
) -> str:
    """The best method of the simplest rank that is within one standard error of the best of all."""
    errors = {id_: scorer.errors(values, metric) for id_, values in predictions.items()}
    by_error = sorted(errors, key=lambda id_: errors[id_].mean())
    for rank in sorted({ranks[id_] for id_ in by_error}):
        leader = next(id_ for id_ in by_error if ranks[id_] == rank)
        if scorer.within_noise(errors[leader], errors[by_error[0]]):
            return leader
    return by_error[0]


def choose_winner(candidates: Mapping[str, Tuned], training: Training, metric: Metric) -> str:
    sound = {id_: tuned for id_, tuned in candidates.items() if not getattr(tuned.method, "caution", "")}
    candidates = sound or candidates
    methods: list[Method] = [tuned.method for tuned in candidates.values()]
    default = default_method(methods[0].target, training)
    ranks = {
        id_: 0 if id_ == default else _COMPLEXITY[tuned.method.kind] for id_, tuned in candidates.items()
    }
    return simplest_of_the_best(
        {id_: t.inner for id_, t in candidates.items()}, ranks, training.scorer, metric
    )


def choose_base(
    library: Sequence[PublishedMethod], training: Training, metric: Metric
) -> PublishedMethod | None:
    """The published method to build on. A constant factor is easy to learn, so it is taken out first."""
    sound = {method.id: method for method in library if not method.caution}
    rescaled = {}
    for id_, method in sound.items():
        values = training.inner.columns[known_key(method)]
        residuals = np.log(values / training.inner.measured)
        if np.isfinite(residuals).mean() > 0.5:
            rescaled[id_] = values * np.exp(best_shift(residuals[np.isfinite(residuals)], metric))
    if not rescaled:
        return None
    default = default_method(library[0].target, training)
    ranks = {id_: int(id_ != default) for id_ in rescaled}
    return sound[simplest_of_the_best(rescaled, ranks, training.scorer, metric)]


def committee(members: Sequence[Tuned], training: Training, shared: dict[str, Any]) -> Tuned:
    blend = Committee(id=COMMITTEE, kind=FAMILIES[COMMITTEE].kind, members=_learned(members), **shared)
    out_of_fold = np.array([member.inner for member in members])
    return Tuned(blend, blend.weigh(out_of_fold, training.inner).combine(out_of_fold))


def best_few(candidates: Sequence[Tuned], training: Training, metric: Metric) -> list[Tuned]:
    return sorted(candidates, key=lambda tuned: training.scorer.mean(tuned.inner, metric))[:_ENSEMBLE_SIZE]


def ensemble(
    members: Sequence[Tuned], prior: PublishedMethod | None, training: Training, shared: dict[str, Any]
) -> Tuned:
    weights = (1 / len(members),) * len(members)
    blend = Ensemble(
        id=ENSEMBLE,
        kind=FAMILIES[ENSEMBLE].kind,
        members=_learned(members),
        weights=weights,
        prior=prior,
        **shared,
    )
    inner = np.exp(np.mean([np.log(member.inner) for member in members], axis=0))
    return shifted(blend.fit_reach(training.sample), inner, training)


def _learned(members: Sequence[Tuned]) -> tuple[Learned, ...]:
    return tuple(member.method for member in members if isinstance(member.method, Learned))
