"""--sweep, and comparisons with a table."""

import csv
import re

import numpy as np
import pytest


def rows(run):
    return list(csv.DictReader((run.folder / "sweep.csv").open()))


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_sweep_over_meshes_finds_the_order(wavefan, ranks):
    run = wavefan("advection/sine_wave", ["Mesh/Distortion=0"], ranks=ranks,
                  flags=["--sweep", "Mesh/Cells=8,8|16,16|24,24"])
    table = rows(run)
    assert [row["value"] for row in table] == ["8,8", "16,16", "24,24"]
    assert table[0]["u_L2_order"] == ""
    assert float(table[2]["u_L2_order"]) == pytest.approx(4, abs=0.3)
    assert len(re.findall(r"L2 u +order", run.out)) == 1
    assert (run.folder / "3-24_24/solution.pvd").exists()


def test_a_sweep_goes_on_after_a_failure(wavefan):
    run = wavefan("euler/rp5", ["Scheme/M=0", "Scheme/Limiter=none"], status=1,
                  flags=["--sweep", "Scheme/Flux=osher|hllc"])
    assert [row["status"] for row in rows(run)] == ["failed", "finished"]
    assert "with Scheme/Flux = osher" in run.err


def test_values_stay_text(wavefan):
    run = wavefan("euler/sod", ["Time/Max steps=1"],
                  flags=["--sweep", "Initial state/vx=-x/2|if(x < 0 || x > 1, 1, 0)"])
    assert [row["value"] for row in rows(run)] == ["'-x/2", "if(x < 0 || x > 1, 1, 0)"]


@pytest.mark.parametrize("sweep", ["Scheme/Flux", "Scheme/Flux=hll|", "Scheme/Flux=hll|hlld"])
def test_a_bad_sweep_runs_nothing(wavefan, sweep):
    assert not wavefan("euler/sod", flags=["--sweep", sweep], status=2).folder.exists()


PLANE = ["Equations/System=advection", "Initial state/u=x + 2*y", "Time/End time=0",
         "Boundary default/Type=outflow", "Output/Compare with=table.csv"]
TABLE = "# u = x + 2 y + 1\ny,x,u,other\n1,1,4,0\n0,0,1,0\n0,1,2,0\n1,0,3,0\n"


@pytest.mark.parametrize("content", [
    TABLE.encode(), TABLE.upper().replace("\n", "\r\n").encode("utf-8-sig"),
    TABLE.replace("y,x,u", '"y", "x", "u"').encode("utf-16")])
def test_a_table_is_interpolated_however_it_was_saved(wavefan, tmp_path, content):
    (tmp_path / "table.csv").write_bytes(content)
    errors = wavefan(keys=PLANE).summary["errors"]
    assert errors == {"u": pytest.approx({"L1": 1, "L2": 1, "Linf": 1})}


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("content, message", [
    ("s,u\n0,1\n1,2\n", "no header names one of the columns x"),
    ("x,u\n0,1\n0,5,2\n", "table.csv:3: .*3 fields"),
    ("x,u\n0,nan\n1,2\n", "table.csv:2: .*finite"),
    ("x,rho\n0,1\n1,2\n", "no column is a variable"),
    ("x,y,u\n0,0,1\n1,1,2\n", "Cartesian grid"),
    ("x,u\n0,1\n0.1,2\n", "outside the table"),
    ("", "no header")])
def test_a_bad_table_is_refused(wavefan, tmp_path, content, message, ranks):
    (tmp_path / "table.csv").write_text(content)
    assert re.search(message, wavefan(keys=PLANE, ranks=ranks, status=2).err)


def test_a_radial_table_serves_a_disc(wavefan, tmp_path):
    r = np.linspace(0, 1.5, 301)
    np.savetxt(tmp_path / "table.csv", np.c_[r, r**2], delimiter=",", header="r,u", comments="")
    run = wavefan(keys=PLANE + ["Initial state/u=x^2 + y^2", "Scheme/N=2"])
    assert run.summary["errors"]["u"]["Linf"] < 1e-5
