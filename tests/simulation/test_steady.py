"""Steady runs as an engineer makes them: surfaces, coefficients, sweeps, restarts and ranks."""

import csv

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

AIRFOIL = ["Mesh/Constants=h=0.04; order=2", "Output/Cell table=true", "Time/Residual=1e-11"]
STREAM = ["Mesh/Cells=4,4", "Initial state/rho=1", "Initial state/vx=0.5", "Initial state/p=1",
          "Boundary default/Type=farfield", "Time/Steady=true"]


def lift(run):
    return run.summary["coefficients"]["airfoil"]["lift"]


def surface(run):
    table = run.table("surfaces.csv")
    return table[table["step"] == table["step"].max()]


@pytest.mark.parametrize("degrees", [[], ["Scheme/N=2", "Scheme/M=2"]])
def test_ranks_and_restarts_agree_to_the_tolerance(wavefan, degrees):
    keys = AIRFOIL + degrees
    whole = wavefan("euler/naca0012", keys)
    first = wavefan("euler/naca0012", keys + ["Time/Max steps=8"], ranks=2)
    assert not first.summary["steady"]["converged"]
    for other in (wavefan("euler/naca0012", keys, ranks=3),
                  wavefan("euler/naca0012", keys, ["--restart"], folder=first.folder)):
        assert other.summary["steady"]["converged"] and not other.summary["warnings"]
        np.testing.assert_allclose(other.table().tolist(), whole.table().tolist(), rtol=0,
                                   atol=1e-7)
        np.testing.assert_allclose(surface(other)["Cp"], surface(whole)["Cp"], rtol=0, atol=1e-7)


def test_the_surface_adds_up_to_the_coefficients(wavefan):
    run = wavefan("euler/naca0012", ["Mesh/Constants=h=0.04; order=3", "Constants/mach=0.5",
                                     "Constants/alpha=3", "Scheme/N=2", "Scheme/M=2",
                                     "Output/Reference/Moment centre=1, 0"])
    table = surface(run)
    push = table["Cp"] * table["area"]
    force = np.exp(-1j * np.radians(3)) * np.sum(push * (table["nx"] + 1j * table["ny"]))
    moment = np.sum(push * (table["y"] * table["nx"] - (table["x"] - 1) * table["ny"]))
    found = run.summary["coefficients"]["airfoil"]
    assert [force.imag, force.real, moment] == pytest.approx(
        [found["lift"], found["drag"], found["moment"]], abs=2e-3)
    assert table["Cp"].max() == pytest.approx(1.064, abs=0.04)  # at a stagnation point

    # The lift acts near the quarter chord, so about the trailing edge it raises the nose.
    assert found["moment"] / found["lift"] == pytest.approx(0.75, abs=0.02)

    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(run.folder / "surfaces.vtu"))
    reader.Update()
    pieces = reader.GetOutput()
    ends = vtk_to_numpy(pieces.GetPoints().GetData()).reshape(-1, 2, 3)
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    assert lengths @ vtk_to_numpy(pieces.GetCellData().GetArray("Cp")) == pytest.approx(
        push.sum(), rel=0.02)


def test_the_plate_has_the_friction_of_blasius(wavefan):
    table = surface(wavefan("euler/flat_plate"))
    table = table[(table["x"] > 0.1) & (table["x"] < 0.9)]
    np.testing.assert_allclose(table["Cf"] * np.sqrt(1e5 * table["x"]), 0.664, rtol=0.02)
    assert len(table) > 10 and not table["heat_flux"].any()


@pytest.mark.parametrize("method", [["Scheme/N=2"], ["Scheme/Method=blocks", "Time/Residual=1e-9",
                                                     "Scheme/Blocks/Zones=4", "Scheme/M=1"]])
def test_a_wall_shows_the_heat_that_it_takes(wavefan, method):
    table = surface(wavefan(keys=method + [
        "Mesh/Cells=4", "Equations/Viscosity=0.05", "Equations/Conductivity=0.2",
        "Initial state/rho=1", "Initial state/p=1", "Boundary default/Type=no slip",
        "Boundary default/T=1 + x", "Time/Steady=true", "Output/Surfaces=left, right"]))
    assert table["heat_flux"] == pytest.approx([0.2, -0.2], rel=2e-3)


def test_a_chained_sweep_is_the_same_polar(wavefan):
    def polar(*flags):
        run = wavefan("euler/naca0012", AIRFOIL + ["Constants/mach=0.5", "Mesh/Constants=h=0.02"],
                      ["--sweep", "Constants/alpha=-1|1|2", *flags])
        with open(run.folder / "sweep.csv", newline="") as file:
            return np.array([float(row["airfoil_lift"]) for row in csv.DictReader(file)])

    lifts = polar()
    assert np.diff(lifts) / [2, 1] == pytest.approx(0.135, rel=0.1)
    assert polar("--chain") == pytest.approx(lifts, abs=1e-6)


def test_a_flow_with_no_free_stream_is_chained_and_repeated(wavefan):
    run = wavefan("euler/nozzle", [], ["--sweep", "Boundary outlet/p=1e5|7.5e5", "--chain"])
    wavefan(next(run.folder.glob("*/parameters.prm")), flags=["--check"])


def test_forces_do_not_settle_before_the_flow_has_started(wavefan):
    run = wavefan(keys=["Mesh/Cells=12", "Initial state/rho=1", "Initial state/p=1",
                        "Boundary left/Type=inflow", "Boundary left/p=1.00001",
                        "Boundary right/Type=pressure outflow", "Output/Forces=left, right",
                        "Time/Steady=true", "Time/Steady solver=explicit", "Time/Max steps=300",
                        "Time/Force tolerance=1e-4"])
    assert "forces_have_settled" not in run.summary


def test_a_run_starts_from_another_mesh_and_degree(wavefan):
    wave = ["Mesh/Periodic=x,y", "Initial state/rho=2 + sin(2*pi*(x + y))", "Initial state/p=1",
            "Time/End time=0", "Output/Compare with=initial state"]
    first = wavefan(keys=wave + ["Mesh/Cells=6,6", "Scheme/N=4"], ranks=2)
    fine = ["Mesh/Cells=9,7", "Mesh/Cell shape=simplex", "Scheme/N=3"]
    second = wavefan(keys=wave + fine + [f"Initial state/File={first.folder}"], ranks=3)
    assert 0 < second.summary["errors"]["rho"]["L2"] < 2e-3

    larger = ["Mesh/Cells=4,4", "Mesh/Upper corner=2,1", "Mesh/Periodic=x,y",
              f"Initial state/File={first.folder}"]
    assert "lies outside" in wavefan(keys=larger, status=2).err
    table = wavefan(keys=larger + ["Initial state/rho=7", "Initial state/p=1", "Time/End time=0",
                                   "Output/Cell table=true"]).table()
    assert np.array_equal(table["rho"] > 5, table["x"] > 1)


def test_a_run_starts_from_a_table(wavefan, tmp_path):
    (tmp_path / "start.csv").write_text("x;RHO;p\r\n0;1;1\r\n1;3;1\r\n")
    table = wavefan(keys=["Mesh/Cells=4", "Initial state/File=start.csv", "Time/End time=0",
                          "Boundary default/Type=wall", "Output/Cell table=true"]).table()
    assert table["rho"] == pytest.approx(1 + 2 * table["x"])


def test_settled_forces_end_a_run(wavefan):
    whole = wavefan("euler/naca0012", AIRFOIL)
    early = wavefan("euler/naca0012", AIRFOIL + ["Time/Force tolerance=1e-3"])
    assert early.summary["forces_have_settled"] and not early.summary["warnings"]
    assert early.summary["steps"] < whole.summary["steps"]
    assert lift(early) == pytest.approx(lift(whole), abs=1e-3)


@pytest.mark.parametrize("cause, keys", {
    "blocks have no": ["Scheme/Method=blocks", "Mesh/Cells=1,1"],
    "depend on t": ["Sources/gx=exp(-t)"],
    "would not fit": ["Mesh/Cells=20,20,20", "Scheme/N=5", "Scheme/Limiter=none"],
}.items())
def test_auto_marches_where_implicit_is_refused(wavefan, cause, keys):
    out = wavefan(keys=STREAM + keys, flags=["--check"]).out
    assert "Steady      by a march" in out and cause in out
    err = wavefan(keys=STREAM + keys + ["Time/Steady solver=implicit"], flags=["--check"],
                  status=2).err
    assert "Steady solver" in err and "auto" in err


def test_a_march_does_not_take_slow_diffusion_for_rest(wavefan):
    run = wavefan(keys=["Mesh/Cells=8", "Initial state/rho=1", "Initial state/p=1",
                        "Equations/Viscosity=1e-9", "Sources/momentum_y=1e-14",
                        "Boundary default/Type=no slip", "Time/Steady=true",
                        "Time/Steady solver=explicit", "Time/Max steps=50"])
    assert run.summary["steady"]["residual"] < 1e-8 and "has not converged" in run.out


def test_a_flow_with_no_steady_state_is_not_called_converged(wavefan):
    heated = ["Mesh/Cells=8", "Boundary default/Type=wall", "Sources/energy=1",
              "Time/Max steps=300"]
    run = wavefan(keys=STREAM + heated)
    assert not run.summary["steady"]["converged"] and "has not converged" in run.out


def test_an_unused_constant_is_refused(wavefan):
    assert "beta" in wavefan("euler/naca0012", ["Constants/beta=2"], status=2).err
