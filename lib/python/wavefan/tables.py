"""The CSV files of a run."""

import csv
from pathlib import Path

import numpy as np

from .arrays import Array, Columns

TEXTS = ("boundary", "status")
COUNTS = ("step", "probe", "line", "level")


def column_of(name: str, texts: tuple[str, ...]) -> Array:
    try:
        if name not in TEXTS:
            numbers = np.array([text or "nan" for text in texts], dtype=float)
            return numbers.astype(int) if name in COUNTS else numbers
    except ValueError:
        pass
    # The run guards a text that a spreadsheet would take for a formula.
    return np.array([text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text for text in texts],
                    dtype=str)


def read_table(file: Path) -> Columns:
    with file.open(encoding="utf-8-sig", errors="replace", newline="") as stream:
        lines = stream.readlines()
    if len(lines) > 1 and not lines[-1].endswith("\n"):  # a run is still writing it
        lines.pop()
    names, *rows = list(csv.reader(lines)) or [[]]
    columns = list(zip(*(row for row in rows if len(row) == len(names)))) or [()] * len(names)
    return {name: column_of(name, texts) for name, texts in zip(names, columns)}
