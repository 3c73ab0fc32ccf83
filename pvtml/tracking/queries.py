"""The registry as MLflow's client tells it. A team's registry also holds models that are not pvtml's."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from pvtml.tracking.stored import CHAMPION, OWNER, OWNER_TAG, SUMMARY_TAG, ModelVersion

if TYPE_CHECKING:
    from mlflow import MlflowClient


def champions(client: "MlflowClient") -> dict[str, int]:
    return {name: number for name, number in _names(client).items() if number is not None}


def versions(client: "MlflowClient", name: str | None) -> list[ModelVersion]:
    found = [
        ModelVersion.of(
            known,
            int(each.version),
            int(each.version) == champion,
            each.creation_timestamp,
            each.run_id,
            each.tags[SUMMARY_TAG],
        )
        for known, champion in _names(client).items()
        if name in (None, known)
        for each in _search(client.search_model_versions, f'name = "{known}"')
        if SUMMARY_TAG in each.tags
    ]
    return sorted(found, key=lambda each: (each.name, each.version))


def _names(client: "MlflowClient") -> dict[str, int | None]:
    """pvtml's registered names, each with its champion."""
    return {
        model.name: int(model.aliases[CHAMPION]) if CHAMPION in model.aliases else None
        for model in _search(client.search_registered_models, f"tags.`{OWNER_TAG}` = '{OWNER}'")
    }


def _search(search: Callable[..., Any], condition: str) -> Iterator[Any]:
    page = search(condition)
    yield from page
    while page.token:
        page = search(condition, page_token=page.token)
        yield from page
