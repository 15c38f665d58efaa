"""Draws a result of wavefan into a file. It needs no display."""

import argparse
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ..errors import InputError
from ..result import Result
from .charts import CHARTS, draw_chart, draw_polar, draw_sweep
from .pictures import DPI, animate, draw_snapshot


def intervals(text: str) -> list[float]:
    ends = [float(word) for word in text.split(",")]
    if len(ends) not in (2, 4) or not all(-np.inf < low < high < np.inf
                                          for low, high in zip(ends[::2], ends[1::2])):
        raise ValueError
    return ends


def plane(text: str) -> tuple[str, float | None]:
    axis, _, place = text.lower().replace(" ", "").partition("=")
    if axis not in ("x", "y", "z"):
        raise ValueError
    return axis, float(place) if place else None


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser("wavefan-plot", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR", help="the output folder of a run or of a sweep")
    add("--output", type=Path, metavar="FILE", help="a .png, .pdf or .svg; default: in DIR")
    add("--field", metavar="NAME", help="such as p, vx, v for its length, or level")
    add("--chart", choices=[*CHARTS, "polar"], help="a table of the run, or the polar of a sweep")
    add("--snapshot", type=int, default=-1, metavar="N", help="from 0; default: the last")
    add("--slice", type=plane, default="z", metavar="z=0.5", help="in 3D; default: the middle of z")
    add("--window", type=intervals, default=[], metavar="X0,X1,Y0,Y1",
        help="write --window=-1,2,-1,1 if it begins with a minus")
    add("--range", type=intervals, default=[], metavar="LOW,HIGH", help="of the colours")
    add("--log", action="store_true", help="a logarithmic scale")
    add("--schlieren", action="store_true", help="darker where the field is steeper")
    add("--mesh", action="store_true", help="draw the edges of the cells")
    add("--animate", action="store_true", help="a .gif of all snapshots")
    options = parser.parse_args()
    options.range = options.range[:2]
    if options.folder.suffix == ".pvd":
        options.folder = options.folder.parent
    return options


def plot(options: argparse.Namespace) -> Path:
    figure, result = Figure(layout="constrained"), Result(options.folder)
    table, series = (Path(options.folder, name) for name in ("sweep.csv", "solution.pvd"))
    is_sweep = table.exists() and (not series.exists()
                                   or series.stat().st_mtime < table.stat().st_mtime)
    is_film = options.animate and not (is_sweep or options.chart)
    kinds = [".gif"] if is_film else [".png", ".pdf", ".svg"]
    output: Path = options.output or options.folder / (
        (options.chart or ("sweep" if is_sweep else "solution")) + kinds[0])
    if output.suffix.lower() not in kinds:
        raise InputError(f"--output: cannot write \"{output.name}\". End it in "
                         f"{' or '.join(kinds)}.")

    if options.chart:
        (draw_polar if options.chart == "polar" else draw_chart)(figure, result, options)
    elif is_sweep:
        draw_sweep(figure, result, options)
    elif options.animate:
        animate(figure, result, options, output)
        return output
    else:
        draw_snapshot(figure, result, options.snapshot, options)
    figure.savefig(output, dpi=DPI, bbox_inches="tight")
    return output


def main() -> int:
    try:
        print(f"The picture is {plot(read_options())}")
        return 0
    except (InputError, OSError) as error:
        print(f"wavefan-plot: {error}", file=sys.stderr)
        return 2
