"""The cases and programs of each release, which tests/releases keeps unchanged, still work."""

import subprocess
from pathlib import Path

import pytest

RELEASES = sorted((Path(__file__).parents[1] / "releases").iterdir())
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def test_its_first_case_runs(wavefan, release):
    run = wavefan(release / "parameter_files/euler/sod.prm", ["Output/Compare with=exact riemann"])
    assert run.summary["errors"]["rho"]["L1"] < 0.01


def test_its_cases_run(wavefan, release):
    cases = sorted(release.glob("parameter_files/*/*.prm"))
    assert cases
    for case in cases:
        assert wavefan(case, ["Time/Max steps=1"]).summary["steps"] == 1


def test_its_examples_build_and_run(wavefan, release, build, tmp_path):
    def call(*command):
        subprocess.run(command, check=True, cwd=tmp_path)

    call("cmake", "--install", build, "--prefix", "prefix")
    call("cmake", "-S", release / "examples", "-B", "built", "-G", "Ninja",
         f"-DCMAKE_PREFIX_PATH={tmp_path}/prefix")
    call("cmake", "--build", "built", "--parallel", "1")
    call("built/two_states")

    dam_break = release / "examples/dam_break.prm"
    for run in (wavefan(dam_break, program=tmp_path / "built/shallow_water"),
                wavefan(dam_break, ["Plugins=built/libshallow_water_plugin.so"])):
        assert run.table()["h"].mean() == pytest.approx(0.55)
        assert 0.1 < run.table()["h"][100] < 1
    tube = wavefan(release / "parameter_files/euler/rp2.prm", ["Scheme/Flux=force"],
                   program=tmp_path / "built/own_flux")
    assert tube.summary["errors"]["rho"]["L1"] < 0.05
