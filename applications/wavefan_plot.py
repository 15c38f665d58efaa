#!/usr/bin/python3
"""Draws a result of wavefan into a file. It needs no display."""

import argparse
import csv
import json
import sys
import xml.etree.ElementTree as xml
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.animation import FuncAnimation, PillowWriter
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkObject
from vtkmodules.vtkCommonDataModel import vtkPlane
from vtkmodules.vtkFiltersCore import vtkCutter, vtkTriangleFilter
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader

Array = NDArray[Any]
Options = argparse.Namespace
LABELS = ("level", "rank", "limited")
DERIVED = ("T", "Mach")


class Refusal(Exception):
    """Its text has the place, the cause and the remedy."""


@dataclass
class Chart:
    key: str  # that asks a run for its table
    along: str
    curve: str
    style: str = "-"


CHARTS = {"residual": Chart("Time/Steady", "step", ""),
          "forces": Chart("Output/Forces", "time", "boundary"),
          "probes": Chart("Output/Probes", "time", "probe"),
          "lines": Chart("Output/Lines", "distance", "line"),
          "surfaces": Chart("Output/Surfaces", "x", "boundary", ".")}
PLACES = "step time probe line boundary distance x y z nx ny nz area".split()


def snapshots_in(folder: Path) -> list[tuple[float, Path]]:
    index = folder / "solution.pvd"
    try:
        series = [(float(entry.attrib["timestep"]), folder / entry.attrib["file"])
                  for entry in xml.parse(index).iter("DataSet")]
    except (OSError, xml.ParseError, KeyError, ValueError):
        series = []
    if not series:
        raise Refusal(f"{index}: this is missing or damaged. Name the output folder of a run.")
    return series


def read_snapshot(file: Path) -> Any:
    is_parallel = file.suffix == ".pvtu"
    reader = vtkXMLPUnstructuredGridReader() if is_parallel else vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(file))
    reader.Update()
    pieces = [file.parent / piece.attrib["Source"] for piece in xml.parse(file).iter("Piece")
              ] if is_parallel and file.exists() else []
    if reader.GetOutput().GetNumberOfCells() == 0 or not all(map(Path.exists, pieces)):
        raise Refusal(f"{file}: this is missing or damaged. Run the case again.")
    return reader.GetOutput()


def fields_of(data: Any) -> dict[str, tuple[Array, bool]]:
    """Each scalar, component and length of a vector, with whether it lies on cells."""
    fields: dict[str, tuple[Array, bool]] = {}
    for arrays, is_on_cells in (data.GetPointData(), False), (data.GetCellData(), True):
        for array in map(arrays.GetArray, range(arrays.GetNumberOfArrays())):
            name, values = array.GetName(), vtk_to_numpy(array).astype(float)
            if values.ndim > 1:
                suffixes = "xyz" if values.shape[1] == 3 else "xx yy zz xy yz xz".split()
                fields |= {name + suffix: (column, is_on_cells)
                           for suffix, column in zip(suffixes, values.T)}
                values = np.linalg.norm(values, axis=1)
            fields[name] = values, is_on_cells
    return fields


def field_name(data: Any, wish: str | None) -> str:
    names = list(fields_of(data))
    for name in [name for name in names if name == wish] + names:
        if wish is None or name.lower() == wish.lower():
            return name
    raise Refusal(f"--field: there is no field \"{wish}\". Use one of: {', '.join(names)}.")


def profile_of(grid: Any, name: str) -> tuple[Array, Array]:
    """From cell to cell, and within each from left to right."""
    values, is_on_cells = fields_of(grid)[name]
    nodes = vtk_to_numpy(grid.GetCells().GetConnectivityArray())
    counts = np.diff(vtk_to_numpy(grid.GetCells().GetOffsetsArray()))
    cells = np.repeat(np.arange(len(counts)), counts)
    x = vtk_to_numpy(grid.GetPoints().GetData())[nodes, 0]
    order = np.lexsort((x, (np.bincount(cells, x) / counts)[cells]))
    return x[order], values[cells if is_on_cells else nodes][order]


def draw_profiles(figure: Figure, grid: Any, exact: Path | None, options: Options) -> None:
    fields = fields_of(grid)
    names = [field_name(grid, options.field)]
    if options.field is None:
        names = [name for name, (values, _) in fields.items() if np.ptp(values) > 0
                 and name not in LABELS + DERIVED and name + "x" not in fields][:9] or names
    table: Any = np.genfromtxt(exact, delimiter=",", names=True) if exact else None
    n_columns = min(len(names), 3)
    n_rows = -(-len(names) // n_columns)
    figure.set_size_inches(1.5 + 3.5 * n_columns, 0.7 + 3.3 * n_rows)
    for place, name in enumerate(names, 1):
        axes = figure.add_subplot(n_rows, n_columns, place, xlabel="x", ylabel=name)
        axes.plot(*profile_of(grid, name), linewidth=1.3, label="wavefan")
        if table is not None and name in (table.dtype.names or ()):
            axes.plot(table["x"], table[name], "k", linewidth=0.8, zorder=1, label="exact")
            if place == 1:
                axes.legend()
        axes.set(yscale="log" if options.log else "linear", xlim=options.window[:2] or None)


@dataclass
class Sheet:
    """A 2D result or a slice, cut into triangles."""
    axes: str
    points: Array
    triangles: Array
    cells: Array  # that the triangles come from
    values: Array  # at their corners

    def shared_corners(self) -> Array:
        """The triangles, with one number for all points that coincide."""
        places = np.round(self.points / (1e-6 * np.ptp(self.points)))
        corners: Array = np.unique(places @ [1, 1j], return_inverse=True)[1][self.triangles]
        return corners

    def cell_edges(self) -> Array:
        ends = [[0, 1], [1, 2], [2, 0]]
        keys = np.column_stack([np.repeat(self.cells, 3),
                                np.sort(self.shared_corners()[:, ends].reshape(-1, 2))])
        _, first, counts = np.unique(keys, axis=0, return_index=True, return_counts=True)
        edges: Array = self.points[self.triangles[:, ends].reshape(-1, 2)[first[counts == 1]]]
        return edges

    def steepness(self) -> Array:
        """Of the field that is continuous between cells, so that their jumps count."""
        corners = self.shared_corners()
        u = (np.bincount(corners.flat, self.values.flat) /
             np.maximum(np.bincount(corners.flat), 1))[corners]
        x = self.points[self.triangles] @ [1, 1j]
        (a, b), (du_a, du_b) = (x[:, 1:] - x[:, :1]).T, (u[:, 1:] - u[:, :1]).T
        area = np.maximum(abs((a.conj() * b).imag), 1e-6 * (abs(a)**2 + abs(b)**2) + 1e-300)
        slopes: Array = abs(du_a * b - du_b * a) / area
        return slopes


def surface_of(grid: Any, cut: tuple[str, float | None]) -> tuple[Any, str]:
    """A filter that gives it, and the two axes in it."""
    bounds = grid.GetBounds()
    if bounds[4] == bounds[5]:
        surface = vtkDataSetSurfaceFilter()
        surface.SetNonlinearSubdivisionLevel(1)
        return surface, "xy"
    axis = "xyz".index(cut[0])
    low, high = bounds[2 * axis:2 * axis + 2]
    place = (low + high) / 2 if cut[1] is None else cut[1]
    if not low <= place <= high:
        raise Refusal(f"--slice: the mesh runs from {cut[0]} = {low:g} to {high:g}. Cut it there.")
    # A plane through faces would show the cells of both sides, or of neither.
    nudge = 1e-6 * (high - low) * (1 if place < (low + high) / 2 else -1)
    plane = vtkPlane()
    plane.SetNormal(*np.eye(3)[axis])
    plane.SetOrigin(*np.eye(3)[axis] * (place + nudge))
    cutter = vtkCutter()
    cutter.SetCutFunction(plane)
    return cutter, "xyz".replace(cut[0], "")


def sheet_of(grid: Any, name: str, cut: tuple[str, float | None]) -> Sheet:
    numbers = numpy_to_vtk(np.arange(grid.GetNumberOfCells()), deep=True)
    numbers.SetName("cell")
    grid.GetCellData().AddArray(numbers)
    surface, axes = surface_of(grid, cut)
    surface.SetInputData(grid)
    triangulation = vtkTriangleFilter()
    triangulation.SetInputConnection(surface.GetOutputPort())
    triangulation.Update()
    data = triangulation.GetOutput()
    if data.GetNumberOfPolys() == 0:
        raise Refusal("--slice: this plane meets no cell. Move it.")

    triangles = vtk_to_numpy(data.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    points = vtk_to_numpy(data.GetPoints().GetData())[:, ["xyz".index(axis) for axis in axes]]
    fields = fields_of(data)
    values, is_on_cells = fields[name]
    return Sheet(axes, points.astype(float), triangles, fields["cell"][0][-len(triangles):],
                 np.tile(values[-len(triangles):], (3, 1)).T if is_on_cells else values[triangles])


def draw_sheet(figure: Figure, sheet: Sheet, name: str, options: Options) -> None:
    (left, bottom), (right, top) = sheet.points.min(0), sheet.points.max(0)
    left, right, bottom, top = options.window + [left, right, bottom, top][len(options.window):]
    shape = (top - bottom) / (right - left)
    width = min(9, 7 / shape)
    figure.set_size_inches(max(width, 1.5) + 2, max(width * shape, 1.5) + 1.2)
    axes = figure.add_subplot(aspect=1, xlabel=sheet.axes[0], ylabel=sheet.axes[1])

    if options.log:
        if sheet.values.max() <= 0:
            raise Refusal(f"--log: {name} is nowhere positive. Choose another field.")
        sheet.values = np.maximum(sheet.values, sheet.values[sheet.values > 0].min())
    x, y = sheet.points[sheet.triangles].reshape(-1, 2).T
    triangles = np.arange(len(x)).reshape(-1, 3)
    if options.schlieren:
        sheet.values = np.log(sheet.values) if options.log else sheet.values
        slopes = sheet.steepness()
        shades = np.exp(-6 * slopes / (np.percentile(slopes, 99) or slopes.max() or 1))
        axes.tripcolor(x, y, triangles, facecolors=shades, cmap="gray", vmin=0, vmax=1)
        axes.set_title(f"schlieren of {name}", loc="left")
    else:
        scale = (LogNorm if options.log else Normalize)(*options.range)
        picture = axes.tripcolor(x, y, triangles, sheet.values.ravel(), shading="gouraud",
                                 cmap="turbo", norm=scale)
        figure.colorbar(picture, label=name, cax=axes.inset_axes([1 + 0.15 / width, 0,
                                                                  0.2 / width, 1]))
    if options.mesh:
        axes.add_collection(LineCollection(sheet.cell_edges(), colors="k", linewidths=0.2))
    axes.set(xlim=(left, right), ylim=(bottom, top))


def dimension_of(grid: Any) -> int:
    return int(grid.GetCell(0).GetCellDimension())


def draw_snapshot(figure: Figure, index: int, options: Options) -> None:
    series = snapshots_in(options.folder)
    if not -len(series) <= index < len(series):
        raise Refusal(f"--snapshot: there are {len(series)}. Count them from 0.")
    time, file = series[index]
    grid = read_snapshot(file)
    figure.clear()
    title = f"t = {time:.5g}"
    if dimension_of(grid) == 1:
        figure.suptitle(title)
        exact = options.folder / "solution-exact.csv"  # of the last time
        draw_profiles(figure, grid, exact if exact.exists() and file == series[-1][1] else None,
                      options)
    else:
        name = field_name(grid, options.field)
        draw_sheet(figure, sheet_of(grid, name, options.slice), name, options)
        figure.axes[0].set_title(title, loc="right")


def animate(figure: Figure, options: Options, output: Path) -> None:
    series = snapshots_in(options.folder)
    extremes = []
    for _, file in series:
        grid = read_snapshot(file)
        options.field = field_name(grid, options.field)
        values = fields_of(grid)[options.field][0]
        values = values[values > 0] if options.log else values
        extremes += [values.min(), values.max()] if len(values) > 0 else []
    options.range = options.range or [min(extremes, default=1), max(extremes, default=1)]

    def draw(index: int) -> None:
        draw_snapshot(figure, index, options)
        if dimension_of(grid) == 1 and options.range[0] < options.range[1]:
            figure.axes[0].update_datalim([(figure.axes[0].dataLim.x0, y) for y in options.range])

    draw(0)
    FuncAnimation(figure, draw, len(series)).save(output, PillowWriter(fps=10), dpi=80)


def draw_sweep(figure: Figure, options: Options) -> None:
    """The errors against the cell size where that varies, and else a bar for each run."""
    table = options.folder / "sweep.csv"
    with table.open(encoding="utf-8", errors="replace", newline="") as file:
        runs = [run for run in csv.DictReader(file) if run.get("status") == "finished"]
    if not runs:
        raise Refusal(f"{table}: no run has finished. Mend the case, and sweep again.")
    names = [column.removesuffix("_L1") for column in runs[0] if column.endswith("_L1")]
    name = options.field or next(iter(names), None)
    if name is not None and name not in names:
        raise Refusal(f"--field: the sweep has no errors of \"{name}\". Use one of: "
                      f"{', '.join(names)}.")

    def column(key: str) -> Array:
        return np.array([float(run[key] or "nan") for run in runs])

    axes = figure.add_subplot()
    cells = column("cells")
    if name is None or len(set(cells)) < len(cells) or len(runs) == 1:
        key = f"{name}_L1" if name else "seconds"
        axes.barh(range(len(runs)), column(key),
                  tick_label=[run["value"].replace("$", r"\$") for run in runs])
        axes.set(xlabel=f"L1 error of {name}" if name else "seconds", ylim=(len(runs) - 0.5, -0.5))
        return
    summary = next(options.folder.glob("*/summary.json"), None)
    dimension = json.loads(summary.read_text())["dimension"] if summary else 1
    for norm in "L1", "L2", "Linf":
        axes.loglog(cells**(1 / dimension), column(f"{name}_{norm}"), "o-",
                    label=f"{norm}, last order {column(f'{name}_{norm}_order')[-1]:.2f}")
    axes.set(xlabel=f"cells^(1/{dimension})" if dimension > 1 else "cells",
             ylabel=f"error of {name}")
    axes.grid(which="both", linewidth=0.3)
    axes.legend()


def read_columns(file: Path, key: str) -> dict[str, Array]:
    """All as text. The key is what asks a run for the file."""
    if not file.exists():
        raise Refusal(f"{file}: this is missing. It comes with {key}.")
    with file.open(encoding="utf-8", errors="replace", newline="") as stream:
        names, *rows = list(csv.reader(stream)) or [[]]
    rows = [row for row in rows if len(row) == len(names)]  # a run may be writing the last
    if not rows:
        raise Refusal(f"{file}: this has no rows yet. Let the run take more steps.")
    return dict(zip(names, np.array(rows).T))


def numbers(column: Array) -> Array:
    return np.array([float(text or "nan") for text in column])


def draw_chart(figure: Figure, options: Options) -> None:
    """A panel for each field, with a curve for each probe, line or boundary."""
    chart = CHARTS[options.chart]
    table = read_columns(options.folder / f"{options.chart}.csv", chart.key)
    names = [name for name in table if name not in PLACES]
    if options.field is not None:
        chosen = [name for name in names if name.lower() == options.field.lower()]
        if not chosen:
            raise Refusal(f"--field: there is no column \"{options.field}\". Use one of: "
                          f"{', '.join(names)}.")
    else:
        chosen = [name for name in ("Cp", "Cf") if name in names] or [
            name for name in names if numbers(table[name]).any()][:6] or names[:1]

    is_steady = (options.folder / "residual.csv").exists()
    along = "step" if chart.along == "time" and is_steady else chart.along
    is_profile = along not in ("step", "time")
    rows = table["step"] == table["step"][-1] if is_profile else np.full(len(table["step"]), True)
    if along == "x":
        spans = [np.ptp(numbers(table[axis][rows])) for axis in "xyz"]
        along = "xyz"[np.argmax(np.multiply(spans, [2, 1, 1]))]
    curves = table.get(chart.curve, np.full(len(rows), ""))

    figure.set_size_inches(7, 1.5 + 2.5 * len(chosen))
    for place, name in enumerate(chosen, 1):
        axes = figure.add_subplot(len(chosen), 1, place, xlabel=along, ylabel=name)
        for curve in dict.fromkeys(curves[rows]):
            own = rows & (curves == curve)
            axes.plot(numbers(table[along][own]), numbers(table[name][own]), chart.style,
                      label=f"{chart.curve} {curve}".replace("$", r"\$"))
        axes.set(yscale="log" if options.log or name == "residual" else "linear",
                 xlim=options.window[:2] or None, ylim=options.range or None)
        axes.grid(linewidth=0.3)
        if name == "Cp":
            axes.invert_yaxis()
        if chart.curve and place == 1:
            axes.legend()


def draw_polar(figure: Figure, options: Options) -> None:
    """The lift and the moment against the swept value, and the lift against the drag."""
    file = options.folder / "sweep.csv"
    table = read_columns(file, "--sweep")
    walls = [name.removesuffix("_lift") for name in table if name.endswith("_lift")]
    if not walls:
        raise Refusal(f"{file}: this has no coefficients. Name a wall in Output/Forces.")
    try:
        values = numbers(table["value"])
    except ValueError:
        values = np.char.replace(table["value"], "$", r"\$")
    figure.set_size_inches(12, 4)
    for place, (x, y) in enumerate([("value", "lift"), ("drag", "lift"), ("value", "moment")], 1):
        axes = figure.add_subplot(1, 3, place, xlabel=x, ylabel=y)
        for wall in walls:
            axes.plot(values if x == "value" else numbers(table[f"{wall}_{x}"]),
                      numbers(table[f"{wall}_{y}"]), "o-", label=wall.replace("$", r"\$"))
        axes.grid(linewidth=0.3)
    figure.axes[0].legend()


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


def read_options() -> Options:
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


def plot(options: Options) -> Path:
    figure = Figure(layout="constrained")
    table, series = (Path(options.folder, name) for name in ("sweep.csv", "solution.pvd"))
    is_sweep = table.exists() and (not series.exists()
                                   or series.stat().st_mtime < table.stat().st_mtime)
    is_film = options.animate and not (is_sweep or options.chart)
    kinds = [".gif"] if is_film else [".png", ".pdf", ".svg"]
    output: Path = options.output or options.folder / (
        (options.chart or ("sweep" if is_sweep else "solution")) + kinds[0])
    if output.suffix.lower() not in kinds:
        raise Refusal(f"--output: cannot write \"{output.name}\". End it in {' or '.join(kinds)}.")

    if options.chart:
        (draw_polar if options.chart == "polar" else draw_chart)(figure, options)
    elif is_sweep:
        draw_sweep(figure, options)
    elif options.animate:
        animate(figure, options, output)
        return output
    else:
        draw_snapshot(figure, options.snapshot, options)
    figure.savefig(output, dpi=130, bbox_inches="tight")
    return output


def main() -> int:
    vtkObject.GlobalWarningDisplayOff()
    try:
        print(f"The picture is {plot(read_options())}")
        return 0
    except (Refusal, OSError, xml.ParseError) as error:
        print(f"wavefan-plot: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
