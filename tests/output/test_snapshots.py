"""VTK's own reader opens the snapshots, and its own interpolation finds the polynomial."""

from xml.etree import ElementTree

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader

SHAPES = {"lines": (1, "hypercube"), "triangles": (2, "simplex"), "quads": (2, "hypercube"),
          "tetrahedra": (3, "simplex"), "hexahedra": (3, "hypercube")}


def read_series(folder):
    series = {}
    for entry in ElementTree.parse(folder / "solution.pvd").iter("DataSet"):
        file = folder / entry.get("file")
        reader = (vtkXMLPUnstructuredGridReader if file.suffix == ".pvtu"
                  else vtkXMLUnstructuredGridReader)()
        reader.SetFileName(str(file))
        reader.Update()
        series[float(entry.get("timestep"))] = reader.GetOutput()
    return series


def sizes_of(grid, dim):
    sizes = vtkCellSizeFilter()
    sizes.SetInputData(grid)
    sizes.Update()
    return vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray(
        ["Length", "Area", "Volume"][dim - 1]))


def interpolate(grid, index, place, field):
    cell = grid.GetCell(index)
    x, weights = [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
    cell.EvaluateLocation(reference(0), place, x, weights)
    nodes = [cell.GetPointId(i) for i in range(len(weights))]
    return x, np.dot(weights, vtk_to_numpy(grid.GetPointData().GetArray(field))[nodes])


@pytest.mark.parametrize("N, M", [(1, 1), (0, 2), (1, 3), (4, 4), (5, 5)])
@pytest.mark.parametrize("shape", SHAPES)
def test_cells_hold_the_polynomial(wavefan, shape, N, M):
    dim, kind = SHAPES[shape]
    run = wavefan(keys=[
        "Mesh/Cells=" + ",".join("3" * dim), f"Mesh/Cell shape={kind}", "Mesh/Distortion=0.2",
        f"Scheme/N={N}", f"Scheme/M={M}", "Scheme/Limiter=none", "Time/End time=0",
        "Boundary default/Type=wall", "Initial state/rho=2", "Initial state/vx=0.5",
        "Initial state/vz=-1", f"Initial state/p=1 + (0.3 + x - y/2 + z/3)^{M} / 2"])
    grid = read_series(run.folder)[0]
    assert grid.GetNumberOfCells() == run.summary["cells"]

    random = np.random.default_rng(1)
    for index in range(grid.GetNumberOfCells()):
        place = random.dirichlet([1] * 4)[:3] * (np.arange(3) < dim)
        (x, y, z), p = interpolate(grid, index, place, "p")
        assert p == pytest.approx(1 + (0.3 + x - y / 2 + z / 3) ** M / 2, abs=1e-10)
        assert interpolate(grid, index, place, "v")[1] == pytest.approx([0.5, 0, -1], abs=1e-10)

    # No cell is tangled or inside out. VTK measures warped faces only roughly.
    size = sizes_of(grid, dim)
    assert size.min() > 0
    assert size.sum() == pytest.approx(1, abs=0.01 if shape == "hexahedra" else 1e-10)


@pytest.mark.parametrize("keys", [
    [], ["Equations/System=mhd"], ["Equations/System=rmhd"],
    ["Equations/Equation of state=van der waals", "Equations/Alpha=0.5", "Equations/Beta=0.3"]])
def test_a_fluid_shows_its_temperature_and_a_gas_its_mach_number(wavefan, keys):
    run = wavefan(keys=[*keys, "Equations/R=2", "Initial state/T=1.5", "Initial state/p=1",
                        "Initial state/vx=0.3", "Initial state/vz=-0.4", "Time/End time=0",
                        "Boundary default/Type=wall"])
    fields = read_series(run.folder)[0].GetPointData()
    assert fields.GetArray("T").GetRange() == pytest.approx((1.5, 1.5))
    if not keys:
        assert fields.GetArray("Mach").GetValue(0) == pytest.approx(0.5 / np.sqrt(1.4 * 2 * 1.5))


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("keys", [["Mesh/Cells=24,24", "Scheme/Method=blocks"],
                                  ["Mesh/Cells=96,96", "Scheme/N=2"]], ids=["blocks", "pnpm"])
def test_a_snapshot_made_of_many_pieces_is_written_as_one(wavefan, keys, ranks):
    run = wavefan(ranks=ranks, keys=[*keys, "Time/End time=0", "Boundary default/Type=wall",
                                     "Initial state/rho=1 + x + 2*y", "Initial state/p=1"])
    # meshio refuses later versions, and would lose the cells of all pieces but the last.
    for file in run.folder.glob("*.vtu"):
        root = ElementTree.parse(file).getroot()
        [piece] = root.iter("Piece")
        assert root.get("version") == "1.0" and int(piece.get("NumberOfPoints")) > 2**14
    assert not list(run.folder.glob("*.scratch"))
    grid = read_series(run.folder)[0]
    assert grid.GetNumberOfCells() == run.summary["cells"]
    assert sizes_of(grid, 2).sum() == pytest.approx(1, abs=1e-10)
    for index in range(0, grid.GetNumberOfCells(), 97):
        means = grid.GetCellData().GetArray("rho")
        if means:
            box = grid.GetCell(index).GetBounds()
            x, y, rho = np.mean(box[:2]), np.mean(box[2:4]), means.GetValue(index)
        else:
            (x, y, _), rho = interpolate(grid, index, [0.3, 0.6, 0], "rho")
        assert rho == pytest.approx(1 + x + 2 * y, abs=1e-10)


def test_hexahedra_of_many_pieces_and_ranks_keep_their_nodes_in_order(wavefan):
    run = wavefan(ranks=2, keys=["Mesh/Cells=9,9,9", "Scheme/N=3", "Time/End time=0",
                                 "Equations/System=advection", "Boundary default/Type=outflow"])
    grid = read_series(run.folder)[0]
    for index in range(0, grid.GetNumberOfCells(), 31):
        x, _ = interpolate(grid, index, [0.2, 0.7, 0.4], "u")
        corner = grid.GetCell(index).GetBounds()[::2]
        assert 9 * np.subtract(x, corner) == pytest.approx([0.2, 0.7, 0.4])


@pytest.mark.parametrize("N, M", [(1, 2), (3, 3)])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_jump_starts_without_oscillation_and_shows_its_subcells(wavefan, shape, N, M):
    dim, kind = SHAPES[shape]

    def start(left):
        run = wavefan(keys=[
            "Mesh/Cells=" + ",".join("4" * dim), f"Mesh/Cell shape={kind}", f"Scheme/N={N}",
            f"Scheme/M={M}", "Time/End time=0", "Boundary default/Type=wall", "Initial state/p=1",
            f"Initial state/rho=if({left}, 1, 0.125)"])
        grid = read_series(run.folder)[0]
        rho = vtk_to_numpy(grid.GetPointData().GetArray("rho"))
        assert 0.125 - 1e-12 < rho.min() and rho.max() < 1 + 1e-12
        return run, grid, rho, vtk_to_numpy(grid.GetCellData().GetArray("limited"))

    for on_a_face in "x < 0.5", "x <= 0.5":
        run, grid, rho, limited = start(on_a_face)
        assert np.minimum(abs(rho - 1), abs(rho - 0.125)).max() < 1e-12
        assert run.summary["totals"]["final"]["mass"] == pytest.approx(0.5625, abs=1e-14)

    run, grid, rho, limited = start("x + y/3 + z/5 < 0.6")
    size = sizes_of(grid, dim)
    assert size.min() > 0 and size.sum() == pytest.approx(1)
    assert 0 < size @ limited < 0.8 and grid.GetNumberOfCells() > run.summary["cells"]
    means = [rho[grid.GetCell(i).GetPointId(0)] for i in range(len(size))]
    assert size @ means == pytest.approx(run.summary["totals"]["final"]["mass"], rel=1e-12)


def test_sods_tube_overshoots_by_less_than_a_percent_of_its_jump(wavefan):
    grid = read_series(wavefan("euler/sod", ["Scheme/N=3", "Mesh/Cells=64"]).folder)[0.25]
    x = vtk_to_numpy(grid.GetPoints().GetData())[:, 0]
    rho = vtk_to_numpy(grid.GetPointData().GetArray("rho"))[np.argsort(x, kind="stable")]
    # The exact density never rises from left to right.
    rise = np.max(rho - np.minimum.accumulate(rho))
    assert rise < 0.01 * 0.875
    assert 0.125 - 1e-3 < rho.min() and rho.max() < 1 + 2e-3


def test_a_parallel_series_with_an_empty_rank(wavefan):
    run = wavefan("euler/sod", ["Mesh/Cells=2", "Output/Interval=0.1"], ranks=3)
    series = read_series(run.folder)
    assert list(series) == [0, 0.1, 0.2, 0.25]
    for grid in series.values():
        assert grid.GetNumberOfCells() == 2
        assert set(vtk_to_numpy(grid.GetCellData().GetArray("level"))) == {0}
        assert set(vtk_to_numpy(grid.GetCellData().GetArray("rank"))) <= {0, 1, 2}
    assert series[0].GetBounds()[:2] == (-0.5, 0.5)


@pytest.mark.parametrize("dim, ranks", [(1, 1), (2, 2), (3, 1)])
def test_zones_are_cells_that_hold_their_means(wavefan, dim, ranks):
    run = wavefan(ranks=ranks, keys=[
        "Scheme/Method=blocks", "Scheme/Blocks/Zones=5", "Mesh/Cells=" + ",".join("321"[:dim]),
        "Time/End time=0", "Boundary default/Type=wall", "Initial state/rho=2",
        "Initial state/vy=0.5", "Initial state/p=1 + x + 2*y + 3*z"])
    grid = read_series(run.folder)[0]
    n = run.summary["cells"]
    assert grid.GetNumberOfCells() == n == 5**dim * (3 if dim == 1 else 6)

    def field(name):
        return vtk_to_numpy(grid.GetCellData().GetArray(name))
    centres = np.array([vtk_to_numpy(grid.GetCell(i).GetPoints().GetData()).mean(0)
                        for i in range(n)])
    assert field("p") == pytest.approx(1 + centres @ [1, 2, 3], abs=1e-12)
    assert field("v") == pytest.approx(np.tile([0, 0.5, 0], (n, 1)), abs=1e-12)
    assert sizes_of(grid, dim) == pytest.approx(np.full(n, 1 / n))
    assert set(field("rank")) == set(range(ranks))
