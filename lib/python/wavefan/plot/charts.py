"""Curves from the tables of a run or of a sweep."""

import re
from argparse import Namespace
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from ..arrays import Columns
from ..errors import InputError
from ..result import Result


@dataclass
class Chart:
    along: str
    curve: str = ""
    style: str = "-"


CHARTS = {"history": Chart("time"), "residual": Chart("step"), "forces": Chart("time", "boundary"),
          "probes": Chart("time", "probe"), "lines": Chart("distance", "line"),
          "surfaces": Chart("x", "boundary", ".")}
PLACES = "step time probe line boundary distance x y z nx ny nz area".split()


def as_text(label: object) -> str:
    """Not as a formula."""
    return (f"{label:.12g}" if isinstance(label, float) else str(label)).replace("$", r"\$")


def filled_table(result: Result, name: str) -> Columns:
    table = result.table(name)
    if not any(len(column) for column in table.values()):
        raise InputError(f"{result.folder / name}.csv: this has no rows yet. Let the run take more "
                         "steps.")
    return table


def chosen_columns(table: Columns, wish: str | None) -> list[str]:
    names = [name for name in table if name not in PLACES]
    if wish is not None:
        chosen = [name for name in names if name.lower() == wish.lower()]
        if not chosen:
            raise InputError(f"--field: there is no column \"{wish}\". Use one of: "
                             f"{', '.join(names)}.")
        return chosen
    diagnostics = names[names.index("cells") + 1:] if "cells" in names else []
    return ([name for name in ("Cp", "Cf") if name in names] or diagnostics[-6:]
            or [name for name in names if table[name].any()][:6] or names[:1])


def draw_chart(figure: Figure, result: Result, options: Namespace) -> None:
    """A panel for each field, with a curve for each probe, line or boundary."""
    chart, table = CHARTS[options.chart], filled_table(result, options.chart)
    chosen = chosen_columns(table, options.field)

    is_steady = (result.folder / "residual.csv").exists()
    along = "step" if chart.along == "time" and is_steady else chart.along
    is_profile = along not in ("step", "time")
    rows = table["step"] == table["step"][-1] if is_profile else np.full(len(table["step"]), True)
    if along == "x":
        spans = [np.ptp(table[axis][rows]) for axis in "xyz"]
        along = "xyz"[np.argmax(np.multiply(spans, [2, 1, 1]))]
    curves = table.get(chart.curve, np.full(len(rows), ""))

    figure.set_size_inches(7, 1.5 + 2.5 * len(chosen))
    for place, name in enumerate(chosen, 1):
        axes = figure.add_subplot(len(chosen), 1, place, xlabel=along, ylabel=name)
        for curve in dict.fromkeys(curves[rows]):
            own = rows & (curves == curve)
            axes.plot(table[along][own], table[name][own], chart.style,
                      label=f"{chart.curve} {as_text(curve)}")
        axes.set(yscale="log" if options.log or name == "residual" else "linear",
                 xlim=options.window[:2] or None, ylim=options.range or None)
        axes.grid(linewidth=0.3)
        if name == "Cp":
            axes.invert_yaxis()
        if chart.curve and place == 1:
            axes.legend()


def swept_key(result: Result) -> str:
    """The one key in which the first two runs differ, if that can be told."""
    listings = [run.folder / "parameters.prm" for run in result.runs[:2]]
    settings = [set(re.findall(r"(?m)^\s*set (.*?)\s*= (.*)", file.read_text(errors="replace")))
                for file in listings if file.is_file()]
    keys = {key for key, _ in settings[0] ^ settings[1]} if len(settings) == 2 else set()
    return str(keys.pop()) if len(keys) == 1 else "value"


def draw_polar(figure: Figure, result: Result, options: Namespace) -> None:
    """The lift and the moment against the swept value, and the lift against the drag."""
    table = filled_table(result, "sweep")
    walls = [name.removesuffix("_lift") for name in table if name.endswith("_lift")]
    if not walls:
        raise InputError(f"{result.folder / 'sweep.csv'}: this has no coefficients. Name a wall in "
                         "Output/Forces.")
    values = table["value"] if table["value"].dtype == float else list(map(as_text, table["value"]))

    figure.set_size_inches(12, 4)
    for place, (x, y) in enumerate([("", "lift"), ("drag", "lift"), ("", "moment")], 1):
        axes = figure.add_subplot(1, 3, place, xlabel=x or as_text(swept_key(result)), ylabel=y)
        for wall in walls:
            axes.plot(table[f"{wall}_{x}"] if x else values, table[f"{wall}_{y}"], "o-",
                      label=as_text(wall))
        axes.grid(linewidth=0.3)
    figure.axes[0].legend()


def draw_sweep(figure: Figure, result: Result, options: Namespace) -> None:
    """The errors against the cell size where that varies, and else a bar for each run."""
    is_finished = result.sweep.get("status", np.array([], str)) == "finished"
    if not np.any(is_finished):
        raise InputError(f"{result.folder / 'sweep.csv'}: no run has finished. Mend the case, and "
                         "sweep again.")
    table = {name: column[is_finished] for name, column in result.sweep.items()}
    names = [column.removesuffix("_L1") for column in table if column.endswith("_L1")]
    name = options.field or next(iter(names), None)
    if name is not None and name not in names:
        raise InputError(f"--field: the sweep has no errors of \"{name}\". Use one of: "
                         f"{', '.join(names)}.")

    axes = figure.add_subplot()
    cells = table["cells"]
    if name is None or len(set(cells)) < len(cells) or len(cells) == 1:
        axes.barh(range(len(cells)), table[f"{name}_L1" if name else "seconds"],
                  tick_label=list(map(as_text, table["value"])))
        axes.set(xlabel=f"L1 error of {name}" if name else "seconds", ylim=(len(cells) - 0.5, -0.5))
        return

    dimension = next((run.summary["dimension"] for run in result.runs
                      if (run.folder / "summary.json").exists()), 1)
    for norm in "L1", "L2", "Linf":
        axes.loglog(cells**(1 / dimension), table[f"{name}_{norm}"], "o-",
                    label=f"{norm}, last order {table[f'{name}_{norm}_order'][-1]:.2f}")
    axes.set(xlabel=f"cells^(1/{dimension})" if dimension > 1 else "cells",
             ylabel=f"error of {name}")
    axes.grid(which="both", linewidth=0.3)
    axes.legend()
