"""The output folder of a run or of a sweep."""

import json
import os
import warnings
import xml.etree.ElementTree as xml
from functools import cached_property
from pathlib import Path
from typing import Any

from .arrays import Columns
from .errors import InputError, RunWarning
from .snapshot import Snapshot
from .stamp import Stamp
from .tables import read_table

# What asks for each table.
KEYS = {"history": "any run", "probes": "Output/Probes", "lines": "Output/Lines",
        "forces": "Output/Forces", "surfaces": "Output/Surfaces", "residual": "Time/Steady",
        "cells": "Output/Cell table", "sweep": "--sweep"}


class Result:
    """Each file is read when it is first asked for. A table has an array for each column."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)
        self._tables: dict[str, Columns] = {}
        self._stamp = Stamp(self.folder)

    def __repr__(self) -> str:
        return f"Result({str(self.folder)!r})"

    def _file(self, name: str) -> Path:
        self._stamp.check()
        if not (self.folder / name).exists() and (self.folder / "sweep.csv").exists():
            raise InputError(f"{self.folder}: a sweep has no {name}. Use its table `sweep`, or one "
                             "of its `runs`.")
        return self.folder / name

    @cached_property
    def summary(self) -> dict[str, Any]:
        file = self._file("summary.json")
        try:
            return dict(json.loads(file.read_text(encoding="utf-8")))
        except (OSError, ValueError):
            raise InputError(f"{file}: this is missing or damaged. A run writes it when it "
                             "ends.") from None

    @cached_property
    def snapshots(self) -> list[Snapshot]:
        index = self._file("solution.pvd")
        try:
            series = [Snapshot(self.folder / entry.attrib["file"], float(entry.attrib["timestep"]))
                      for entry in xml.parse(index).iter("DataSet")]
        except (OSError, xml.ParseError, KeyError, ValueError):
            series = []
        if not series:
            raise InputError(f"{index}: this is missing or damaged. Name the output folder of a "
                             "run.")
        return series

    def table(self, name: str) -> Columns:
        """That of NAME.csv."""
        if name not in self._tables:
            file = self._file(f"{name}.csv")
            if not file.is_file():
                raise InputError(f"{file}: this is missing. " + (f"It comes with {KEYS[name]}."
                                 if name in KEYS else f"Use one of: {', '.join(KEYS)}."))
            self._tables[name] = read_table(file)
        return self._tables[name]

    @property
    def history(self) -> Columns:
        return self.table("history")

    @property
    def probes(self) -> Columns:
        return self.table("probes")

    @property
    def lines(self) -> Columns:
        return self.table("lines")

    @property
    def forces(self) -> Columns:
        return self.table("forces")

    @property
    def surfaces(self) -> Columns:
        return self.table("surfaces")

    @property
    def residual(self) -> Columns:
        return self.table("residual")

    @property
    def cells(self) -> Columns:
        return self.table("cells")

    @property
    def sweep(self) -> Columns:
        return self.table("sweep")

    @property
    def runs(self) -> list["Result"]:
        """Of a sweep, in the order of its table."""
        # An earlier sweep may have left folders with the same numbers.
        return [Result(max(self.folder.glob(f"{number}-*"), key=os.path.getmtime,
                           default=self.folder / str(number)))
                for number in range(1, len(self.sweep["value"]) + 1)]


def load(folder: str | Path) -> Result:
    """The results in a folder, or beside its solution.pvd. It warns if the run has failed."""
    path = Path(folder).expanduser()
    path = path.parent if path.suffix == ".pvd" else path
    if not any((path / name).is_file() for name in ("history.csv", "solution.pvd", "sweep.csv")):
        raise InputError(f"{path}: there are no results here. Name the output folder of a run.")

    result = Result(path)
    if (path / "summary.json").is_file() and result.summary.get("status") == "failed":
        warnings.warn(f"{path}: this run has failed: {result.summary.get('message')}",
                      RunWarning, stacklevel=2)
    return result
