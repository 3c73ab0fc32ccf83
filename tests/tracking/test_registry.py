import sqlite3
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pvtml
from pvtml.tracking import local, registry
from pvtml.tracking.location import find_store
from pvtml.tracking.session import session


@pytest.fixture
def three(store, model_file):
    """Versions 1 to 3 of `pb`, each the champion in its turn."""
    for method in ("standing", "glaso", "al-marhoun"):
        registry.import_model(model_file("psat", method), "pb")


@pytest.mark.parametrize(
    "name", ["", "a b", "../x", "a/b", "a@1", "-x", "a..b", "x.pvtml", "é", "a\n", "x" * 65]
)
def test_unsafe_names_are_refused(name):
    with pytest.raises(pvtml.InputError, match="cannot be the name"):
        registry.check_name(name)


@given(st.from_regex(r"[a-zA-Z0-9][a-zA-Z0-9_-]{0,63}", fullmatch=True))
def test_a_plain_name_is_looked_up_in_the_registry(name):
    registry.check_name(name)
    with pytest.raises(pvtml.InputError, match="There is no model"):
        pvtml.load(name)


def test_reading_creates_no_store():
    assert (registry.champions(), registry.versions()) == ({}, [])
    for action in (pvtml.load, registry.rollback, lambda name: registry.promote(name, 1)):
        with pytest.raises(pvtml.InputError, match="none yet"):
            action("oils")
    assert not list(Path().iterdir())


def test_a_registered_model_predicts_as_the_trained_one(store, result):
    expected = result.predict("alkandari-2017")
    for reference in ("oils", "oils@1", "oils@champion"):
        pd.testing.assert_frame_equal(pvtml.load(reference).predict("alkandari-2017"), expected)
    (version,) = registry.versions()
    assert (version.method, version.inputs) == (result.selected.id, result.model.inputs)
    assert (version.aare, version.rows, version.champion) == (result.selected.score.aare, 31, True)


@pytest.mark.parametrize(
    ("reference", "message"),
    [("oil", "Choose from: oils"), ("oils@2", "no version '2'. Choose from: 1"), ("oils@", "no version ''")],
)
def test_an_unknown_model_is_answered_with_the_known_ones(store, reference, message):
    with pytest.raises(pvtml.InputError, match=message):
        pvtml.load(reference)


def test_rollback_follows_the_history_and_not_the_numbers(three):
    registry.promote("pb", 1)
    registry.promote("pb", 1)
    assert pvtml.load("pb").method.id == "standing"
    assert [registry.rollback("pb").version for _ in range(3)] == [3, 2, 1]
    with pytest.raises(pvtml.InputError, match="no earlier champion"):
        registry.rollback("pb")
    assert registry.champions()["pb"] == 1


def test_versions_deleted_in_mlflow_are_passed_over(three):
    with session(find_store()) as client:
        client.delete_model_version("pb", "2")
        client.delete_model_version("pb", "3")
    assert [each.version for each in registry.versions("pb")] == [1]
    with pytest.raises(pvtml.InputError, match="has no champion"):
        pvtml.load("pb")
    assert registry.rollback("pb").version == 1


def test_mlflow_is_asked_when_the_tables_are_a_surprise(three, monkeypatch):
    def surprised(*arguments):
        raise sqlite3.OperationalError("no such column")

    def told():
        return registry.champions(), registry.versions(), registry.versions("pb"), pvtml.load("pb@2").label

    directly = told()
    for reader in ("champions", "versions", "run_folder"):
        monkeypatch.setattr(local, reader, surprised)
    assert told() == directly
    assert registry.rollback("pb").method == "glaso"


@pytest.mark.parametrize("fault", ["is missing", "has changed"])
def test_a_version_without_its_own_file_never_becomes_the_champion(three, store, model_file, fault):
    file = local.run_folder(store, registry.find_version("pb@2").run_id) / "model.pvtml"
    file.unlink()
    if fault == "has changed":
        model_file("psat", "standing").rename(file)
    for action in (lambda: registry.promote("pb", 2), lambda: registry.rollback("pb")):
        with pytest.raises(pvtml.ModelFileError, match=f"pb@2 {fault}"):
            action()
    assert registry.champions()["pb"] == 3


def test_loading_ignores_the_code_that_the_store_names(store):
    (description,) = store.parent.rglob("MLmodel")
    description.write_text(description.read_text().replace("pvtml.tracking.pyfunc", "no_such_module"))
    assert pvtml.load("oils").target == "psat"
