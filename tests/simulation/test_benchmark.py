"""The benchmark's instruments work. Nothing here judges a time."""

import json
import subprocess

import pytest


@pytest.fixture
def gauge(build, top, tmp_path):
    def run(name, case, *keys):
        return json.loads(subprocess.check_output(
            [build / "bin/wavefan-gauge", name, top / f"parameter_files/{case}.prm",
             "--output", tmp_path / "run", *(f"--set={key}" for key in keys)], timeout=300))
    return run


def test_each_solver_of_a_system_is_timed(gauge):
    times = gauge("solvers", "burgers/sonic_fan")["nanoseconds"]
    assert {"rusanov", "osher solomon", "vertex music"} <= set(times)
    assert "hllc" not in times


def test_samples_fall_only_in_the_phases_that_a_scheme_has(gauge):
    blocks = gauge("phases", "mhd/orszag_tang_on_blocks", "Mesh/Cells=4,4", "Time/Max steps=100")
    assert blocks["vertices"] > 0 and blocks["faces"] > 0
    pnpm = gauge("phases", "euler/isentropic_vortex", "Time/Max steps=100")
    assert pnpm["vertices"] == pnpm["limiter"] == 0 < pnpm["predictor"]
