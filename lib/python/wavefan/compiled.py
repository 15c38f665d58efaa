"""The way to the compiled part, which is loaded only when it is needed."""

import importlib
from collections.abc import Mapping
from typing import Any

import numpy as np

Keys = Mapping[str, object]


def core() -> Any:
    try:
        return importlib.import_module("wavefan._core")
    except ImportError as error:
        raise ImportError(f"this wavefan package can only read results ({error}). To run cases, "
                          "use the one that is installed with the solver, and the Python that it "
                          "was built for.") from error


def text_of(value: object) -> str:
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    if isinstance(value, Mapping):
        return "; ".join(f"{name} = {text_of(entry)}" for name, entry in value.items())
    if isinstance(value, (list, tuple, np.ndarray)):
        has_parts = any(np.ndim(entry) > 0 or "=" in str(entry) for entry in value)
        return ("; " if has_parts else ", ").join(map(text_of, value))
    return str(value)


def overrides_of(keys: Keys | None, prefix: str = "") -> list[str]:
    """As for --set."""
    return [f"{prefix}{key}={text_of(value)}" for key, value in (keys or {}).items()]
