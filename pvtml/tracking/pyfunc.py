"""A pvtml model as an MLflow pyfunc. Registered models name this module, so it never moves."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import mlflow.pyfunc
import numpy as np
import pandas as pd
from mlflow.exceptions import MlflowException

from pvtml._version import __version__
from pvtml.errors import InputError
from pvtml.models.file import load_model
from pvtml.models.model import Model

_RESULT_COLUMNS = 4


def save_pyfunc(model: Model, file: Path, folder: Path) -> None:
    """Write an MLflow model around a model file.

    It has no signature: MLflow would refuse integers for floats, and silently drop every column that
    pvtml knows by another header.
    """
    mlflow.pyfunc.save_model(
        str(folder),
        loader_module=__name__,
        data_path=str(file),
        # pvtml is on no package index, so naming it would have pip install whatever takes the name there.
        pip_requirements=["numpy", "pandas"],
        metadata={
            "needs": f"pvtml {__version__} or later, installed by hand, and --env-manager local",
            "target": model.target,
            "inputs": list(model.inputs),
            "optional_inputs": list(model.optional_inputs),
        },
    )


class _Predictor:
    def __init__(self, model: Model) -> None:
        self.model = model

    def predict(self, model_input: Any, params: Mapping[str, Any] | None = None) -> pd.DataFrame:
        """The prediction, the ends of its interval and the status of each row."""
        try:
            rows = _as_frame(model_input)
            results = self.model.predict(rows).iloc[:, -_RESULT_COLUMNS:]
        except InputError as error:
            raise MlflowException.invalid_parameter_value(str(error)) from error
        # A nullable float reaches JSON as null. MLflow would write a plain NaN, which is not JSON.
        return results.astype(dict.fromkeys(results.columns[:-1], "Float64")).set_axis(rows.index)


def _as_frame(given: Any) -> pd.DataFrame:
    """Rows in any of the shapes that MLflow's server passes on. A text is never taken for a file's name."""
    if isinstance(given, pd.DataFrame):
        return given
    if isinstance(given, Mapping) and given:
        columns = {name: np.atleast_1d(values) for name, values in given.items()}
        if len({values.shape for values in columns.values()}) == 1:
            return pd.DataFrame({name: values.tolist() for name, values in columns.items()})
    elif isinstance(given, list | np.ndarray) and all(isinstance(row, Mapping) for row in given):
        return pd.DataFrame(list(given))
    raise InputError("Give rows with named columns of one length, as a frame or as dataframe_records.")


def _load_pyfunc(path: str) -> _Predictor:
    return _Predictor(load_model(path))
