"""Probes, lines, forces and residuals."""

import csv

import numpy as np
import pytest

LINEAR = ["Initial state/rho=1 + x + 2*y", "Initial state/p=3", "Boundary default/Type=wall",
          "Time/Max steps=12", "Output/History interval=5", "Output/Line points=7"]
POINTS = ["Output/Probes=0.3, 0.61; 0.5, 0.5; 1, 1; 0.31, 0.62", "Output/Forces=right, TOP",
          "Output/Lines=0, 0 to 1, 1; -0.5, 0.2 TO 1, 0.2"]
METHODS = {
    "triangles": ["Mesh/Cell shape=simplex", "Mesh/Cells=6,6", "Mesh/Distortion=0.2",
                  "Scheme/Limiter=none"],
    "quads": ["Mesh/Cells=4,4", "Scheme/N=2"],
    "blocks": ["Scheme/Method=blocks", "Mesh/Cells=2,2", "Scheme/Blocks/Zones=32"],
}


def forces(run):
    with (run.folder / "forces.csv").open() as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("method", METHODS)
def test_a_contact_at_rest_is_sampled_where_it_is_asked_for(wavefan, method):
    run = wavefan(keys=LINEAR + POINTS + METHODS[method], ranks=2)
    probes, lines = run.table("probes.csv"), run.table("lines.csv")
    assert probes["step"].tolist() == [step for step in (0, 5, 10, 12) for _ in range(4)]
    assert lines["line"].tolist() == 2 * (7 * [1] + 5 * [2])
    assert lines["distance"][-1] == 1.5
    for table in probes, lines:
        np.testing.assert_allclose(table["rho"], 1 + table["x"] + 2 * table["y"], rtol=0,
                                   atol=1.51 / 64 if method == "blocks" else 1e-10)

    assert [row["boundary"] for row in forces(run)] == 3 * ["right", "TOP"]
    assert run.summary["forces"] == {"right": pytest.approx([3, 0, 0], abs=1e-10),
                                     "TOP": pytest.approx([0, 3, 0], abs=1e-10)}


def test_the_tables_do_not_depend_on_ranks_or_restarts(wavefan):
    keys = LINEAR + POINTS + ["Initial state/p=if(x + y < 0.9, 1, 0.1)", "Mesh/Cells=4,4",
                              "Scheme/N=2", "Adaptivity/Levels=1", "Adaptivity/Interval=3",
                              "Time/Steady=true", "Time/Steady solver=explicit",
                              "Time/Max steps=20"]
    whole = wavefan(keys=keys)
    first = wavefan(keys=keys + ["Time/Max steps=10"], ranks=3)
    parts = wavefan(keys=keys, flags=["--restart"], folder=first.folder, ranks=2)
    assert whole.summary["limited_cells"] > 0
    for name in "probes.csv", "forces.csv", "residual.csv":
        np.testing.assert_allclose(parts.table(name).tolist(), whole.table(name).tolist(),
                                   atol=1e-10)

    again = wavefan(keys=LINEAR, folder=first.folder)
    assert not list(again.folder.glob("[flpr]*.csv"))


def test_the_walls_carry_the_weight_of_a_gas(wavefan):
    run = wavefan(keys=["Mesh/Cells=8", "Scheme/N=3", "Initial state/rho=exp(-2*x)",
                        "Initial state/p=exp(-2*x)", "Sources/gx=-2", "Boundary default/Type=wall",
                        "Output/Forces=left; right"]).summary
    weight = -2 * run["totals"]["final"]["mass"]
    assert run["forces"]["left"][0] + run["forces"]["right"][0] == pytest.approx(weight, rel=1e-4)


def test_a_name_that_looks_like_a_formula_stays_text(wavefan, top, tmp_path):
    name = '=SUM("a")'
    text = (top / "tests/meshes/mixed.su2").read_text().replace("inlet", "-" + name)
    (tmp_path / "named.su2").write_text(text)
    run = wavefan(keys=LINEAR + ["Mesh/File=named.su2", f"Output/Forces=-{name}"])
    assert forces(run)[0]["boundary"] == "'-" + name
    assert list(run.summary["forces"]) == ["-" + name]


def test_own_steps_reach_a_steady_state_far_sooner(wavefan):
    keys = ["Mesh/Constants=n=4; radius=50", "Scheme/N=0", "Scheme/M=0", "Time/Residual=1e-10",
            "Output/Cell table=true", "Time/Steady solver=explicit"]
    steady = wavefan("euler/cylinder", keys)
    assert steady.summary["steady"]["converged"]
    assert steady.table("residual.csv")["residual"][-1] == steady.summary["steady"]["residual"]

    def distance(n_steps):
        table = wavefan("euler/cylinder", keys + ["Time/Steady=false", "Time/End time=1e9",
                                                  f"Time/Max steps={n_steps}"]).table()
        return np.abs(table["p"] - steady.table()["p"]).max()
    assert distance(40 * steady.summary["steps"]) < 1e-7
    assert distance(2 * steady.summary["steps"]) > 1e-5


def test_a_run_that_never_settles_ends_and_says_so(wavefan):
    run = wavefan(keys=["Mesh/Cells=8", "Mesh/Periodic=x", "Scheme/N=3", "Time/Steady=true",
                        "Initial state/rho=2 + sin(2*pi*x)", "Initial state/vx=1",
                        "Initial state/p=1", "Time/Steady solver=explicit"])
    assert not run.summary["steady"]["converged"] and "has not converged" in run.out
