"""A run that is stopped, killed or damaged goes on to the answer of an unbroken one."""

import json
import resource
import shutil
import signal
import subprocess
import time
import zlib
from pathlib import Path

import numpy as np
import pytest
from wavefan import load

BLAST = ["Initial state/Definitions=inside = (x - 0.3)^2 + (y - 0.2)^2 + z^2 < 0.1",
         "Initial state/rho=if(inside, 1, 0.125)", "Initial state/p=if(inside, 1, 0.1)",
         "Initial state/vx=-0.5", "Boundary default/Type=outflow", "Output/Cell table=true",
         "Output/Interval=0.01", "Output/History interval=3"]
FIELD = ["Equations/System=mhd", "Initial state/Az=0.1*sin(2*pi*x)*sin(2*pi*y)"]
SIMPLEX = ["Mesh/Cell shape=simplex"]
CASES = {
    "triangles": SIMPLEX + ["Mesh/Cells=12,12", "Mesh/Distortion=0.2", "Mesh/Periodic=x"],
    "tetrahedra": SIMPLEX + ["Mesh/Cells=3,3,3", "Scheme/N=1", "Scheme/M=2"],
    "quads": FIELD + ["Mesh/Cells=4,4", "Mesh/Refinements=1", "Scheme/N=3"],
    "hexahedra": ["Mesh/Cells=4,4,4", "Mesh/Distortion=0.2", "Scheme/N=2"],
    "blocks": FIELD + ["Scheme/Method=blocks", "Scheme/Blocks/Zones=6", "Mesh/Cells=4,3",
                       "Scheme/M=2", "Boundary left/Type=initial state",
                       "Initial state/vx=0.5 + t"],
    "more terms on blocks": ["Scheme/Method=blocks", "Scheme/Blocks/Zones=8", "Mesh/Cells=3,3",
                             "Equations/Scalars=dye", "Initial state/dye=y < 0.4", "Sources/gy=-1",
                             "Equilibrium/rho=exp(-y)", "Equilibrium/p=exp(-y)",
                             "Sources/energy=1e6 * rho * dye^2 * (1 - T)"],
    "shallow water": ["Equations/System=shallow water", "Initial state/rho=<default>",
                      "Initial state/p=<default>", "Initial state/b=x * y", "Mesh/Cells=8,8",
                      "Initial state/surface=if(inside, 0.6, 0.4)", "Scheme/N=1", "Scheme/M=2"],
    "a manifold": ["Mesh/Generator=hyper_ball", "Mesh/Refinements=2", "Scheme/N=1"],
}
ADAPTIVE = ["Adaptivity/Levels=1", "Adaptivity/Interval=4", "Adaptivity/Threshold=0.1"]
CASES |= {f"adaptive {name}": CASES[name] + ADAPTIVE + more for name, more in {
    "triangles": ["Adaptivity/Levels=2"], "tetrahedra": [], "quads": ["Adaptivity/Levels=2"],
    "hexahedra": ["Adaptivity/Keep fine=z > 0.99 - 20*t && t > 0.05"],
    "a manifold": SIMPLEX,
    "blocks": ["Adaptivity/Levels=2", "Scheme/Blocks/Zones=8"]}.items()}
GRADED = ["Time/Local steps=true", f"Mesh/File={Path(__file__).parents[1]}/meshes/graded.geo"]
CASES |= {
    "local steps on triangles": GRADED + ["Mesh/Constants=ratio=8"],
    "local steps on quads": GRADED + ["Mesh/Constants=shape=3; ratio=32; h=0.2", "Scheme/N=1"],
    "adaptive local steps on blocks": CASES["adaptive blocks"] + ["Time/Local steps=true"]}
KEPT = sorted((Path(__file__).parents[1] / "checkpoints").glob("format_*"))
LONG = ["Scheme/N=2", "Mesh/Cells=24,24", "Time/End time=0.25", "Output/Interval=0.1"]


def steps(n):
    return [f"Time/Max steps={n}"]


def checkpoints(folder):
    return sorted((folder / "checkpoint").glob("step-" + "[0-9]" * 12))


def times(run):
    return [line.split('"')[1] for line in (run.folder / "solution.pvd").read_text().splitlines()
            if "timestep" in line]


def assert_the_same(run, unbroken, but_for=()):
    assert (run.folder / "cells.csv").read_bytes() == (unbroken.folder / "cells.csv").read_bytes()
    blanks = dict.fromkeys(["seconds", *but_for])
    assert run.summary | blanks == unbroken.summary | blanks


def restart(wavefan, run, keys, **options):
    return wavefan(keys=keys, flags=["--restart"], folder=run.folder, **options)


@pytest.mark.parametrize("case", CASES)
def test_a_restart_equals_the_unbroken_run(wavefan, tmp_path, case):
    keys = BLAST + CASES[case]
    unbroken = wavefan(keys=keys + steps(30), ranks=2)
    assert case.endswith(("triangles", "blocks")) or unbroken.summary["limited_cells"] > 0
    assert "adaptive" not in case or np.ptp(unbroken.table("history.csv")["cells"][5:]) > 0
    assert "local steps" not in case or unbroken.summary["spared_updates"] > 0
    first = wavefan(keys=keys + steps(13), ranks=2)
    shutil.copytree(first.folder, tmp_path / "copy")

    again = restart(wavefan, first, keys + steps(30), ranks=2)
    assert_the_same(again, unbroken)
    assert set(times(unbroken)) <= set(times(again))
    assert len(times(again)) <= len(times(unbroken)) + 1
    history, whole = again.table("history.csv"), unbroken.table("history.csv")
    assert history[(history["step"] != 13) | (13 in whole["step"])].tolist() == whole.tolist()

    for ranks, until in (3, 21), (1, 30):
        moved = wavefan(keys=keys + steps(until), flags=["--restart"], folder=tmp_path / "copy",
                        ranks=ranks)
    np.testing.assert_allclose(moved.table().tolist(), unbroken.table().tolist(),
                               rtol=0, atol=1e-10)
    assert moved.summary["outflow"] == pytest.approx(unbroken.summary["outflow"], abs=1e-12)
    assert moved.summary["limited_cells"] == unbroken.summary["limited_cells"]


@pytest.mark.parametrize("case", ["adaptive blocks", "adaptive quads"])
def test_the_history_does_not_change_the_solution(wavefan, case):
    often, seldom = (wavefan(keys=BLAST + CASES[case] + steps(3) + [f"Output/History interval={n}"])
                     for n in (1, 100))
    assert_the_same(often, seldom)


def test_many_ranks_write_few_files(wavefan):
    keys = BLAST + CASES["adaptive quads"]
    first = wavefan(keys=keys + steps(5) + ["Output/Most files=2"], ranks=3)
    assert len(list(checkpoints(first.folder)[-1].glob("*.bin"))) == 2
    assert len(list(first.folder.glob("*.vtu"))) == 2 * len(times(first))

    points = np.random.default_rng(1).random((200, 2))
    shared, whole = (load(run.folder).snapshots[-1].sample(points)
                     for run in (first, wavefan(keys=keys + steps(5))))
    np.testing.assert_allclose(shared["rho"], whole["rho"], atol=1e-12)
    assert set(shared["rank"]) == {0, 1, 2}

    again = restart(wavefan, first, keys + steps(9) + ["Output/Most files=1"], ranks=2)
    np.testing.assert_allclose(again.table().tolist(),
                               wavefan(keys=keys + steps(9)).table().tolist(), rtol=0, atol=1e-10)


def start(wavefan, folder, keys, flags=(), ranks=1, **options):
    """Returns once the run has begun its steps."""
    (folder / "parameters.prm").unlink(missing_ok=True)
    process = subprocess.Popen(wavefan.command_for(None, keys, flags, folder, ranks),
                               stdout=subprocess.DEVNULL, **options)
    while not (folder / "parameters.prm").exists():
        assert process.poll() is None
        time.sleep(0.001)
    return process


@pytest.mark.parametrize("stop, ranks", [(signal.SIGTERM, 1), (signal.SIGINT, 1),
                                         (signal.SIGUSR1, 2)])
def test_a_signal_stops_the_run_with_a_checkpoint(wavefan, tmp_path, stop, ranks):
    process = start(wavefan, tmp_path, BLAST + LONG + ["Time/End time=1e3"], ranks=ranks)
    process.send_signal(stop)
    assert process.wait(60) == 3
    stopped = json.loads((tmp_path / "summary.json").read_text())
    assert stopped["status"] == "stopped" and (tmp_path / "cells.csv").exists()
    last_time = (tmp_path / "solution.pvd").read_text().split('timestep="')[-1].split('"')[0]
    assert float(last_time) == stopped["time"]

    keys = BLAST + LONG + ["Time/End time=1e3"] + steps(stopped["steps"] + 5)
    again = wavefan(keys=keys, flags=["--restart"], folder=tmp_path, ranks=ranks)
    assert f"step-{stopped['steps']:012}" in again.out
    assert_the_same(again, wavefan(keys=keys, ranks=ranks))


@pytest.mark.parametrize("stop", [signal.SIGUSR2, signal.SIGXCPU, signal.SIGHUP])
def test_other_warnings_of_a_queue_stop_it_too(wavefan, tmp_path, stop):
    process = start(wavefan, tmp_path, BLAST + ["Mesh/Cells=20", "Time/End time=1e3"],
                    preexec_fn=lambda: signal.signal(stop, signal.SIG_DFL))
    process.send_signal(stop)
    assert process.wait(60) == 3 and len(checkpoints(tmp_path)) == 1


def test_kills_at_random_moments_lose_nothing(wavefan, tmp_path):
    keys = BLAST + LONG + ADAPTIVE + ["Output/Checkpoint interval=1"]
    random = np.random.default_rng(6)
    for turn in range(12):
        process = start(wavefan, tmp_path, keys, ["--restart"] if turn > 0 else [])
        time.sleep(random.uniform(0, 0.02))
        while turn % 2 == 1 and process.poll() is None and not any(tmp_path.glob("checkpoint/dr*")):
            pass
        process.kill()
        assert process.wait() == -signal.SIGKILL
    again = wavefan(keys=keys, flags=["--restart"], folder=tmp_path)
    unbroken = wavefan(keys=BLAST + LONG + ADAPTIVE)
    assert "damaged" not in again.out and len(checkpoints(tmp_path)) == 2
    assert not any(tmp_path.glob("checkpoint/dr*"))
    assert_the_same(again, unbroken)
    assert times(again) == times(unbroken)
    assert again.table("history.csv").tolist() == unbroken.table("history.csv").tolist()


DAMAGES = {
    "cut short": ("cells-1.bin", lambda data: data[:len(data) // 16 * 8]),
    "one bit": ("cells-0.bin", lambda data: data[:99] + bytes([data[99] ^ 1]) + data[100:]),
    "emptied": ("manifest.json", lambda data: b""),
    "edited": ("manifest.json", lambda data: data.replace(b'"steps": 10', b'"steps": 11')),
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_checkpoint_is_passed_over(wavefan, damage):
    keys = BLAST + CASES["quads"] + ["Output/Checkpoint interval=5"]
    first = wavefan(keys=keys + steps(10), ranks=2)
    name, spoil = DAMAGES[damage]
    file = checkpoints(first.folder)[-1] / name
    file.write_bytes(spoil(file.read_bytes()))

    again = restart(wavefan, first, keys + steps(15), ranks=2)
    assert "10 is damaged" in again.out and "step-000000000005, at" in again.out
    assert "10 is damaged" in again.summary["warnings"][0]
    assert_the_same(again, wavefan(keys=keys + steps(15), ranks=2), but_for=["warnings"])

    for checkpoint in checkpoints(first.folder):
        (checkpoint / name).unlink()
    assert "every checkpoint here is damaged" in restart(wavefan, first, keys, status=2).err
    assert (first.folder / "cells.csv").exists()


def test_no_room_gives_a_message_and_leaves_the_last_checkpoint(wavefan):
    keys = BLAST + LONG + ["Output/Checkpoint interval=5"]
    first = wavefan(keys=keys + steps(5))
    room = (checkpoints(first.folder)[-1] / "cells-0.bin").stat().st_size // 2
    full = restart(wavefan, first, keys + steps(20), status=1,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert "cells-0.bin: cannot write this file" in full.err
    assert [path.name for path in (first.folder / "checkpoint").iterdir()] == ["step-000000000005"]
    assert_the_same(restart(wavefan, first, keys + steps(20)), wavefan(keys=keys + steps(20)))


def test_another_case_is_refused_and_changes_nothing(wavefan, tmp_path):
    keys = BLAST + ["Mesh/Cells=6,6", "Scheme/N=1"]
    first = wavefan(keys=keys + steps(3))
    before = first.summary
    for change, words in {"Scheme/N=2": "Scheme/N = 1, and the case has 2",
                          "Scheme/M=3": "Scheme/M = 2",
                          "Equations/System=mhd": "System = euler",
                          "Equations/Gamma=5/3": "Gamma = 1.4",
                          "Mesh/Cells=6,7": "36 cells, and the case has 42",
                          "Mesh/Cells=4,9": "another mesh",
                          "Mesh/Distortion=0.01": "another mesh",
                          "Mesh/Periodic=x": "Periodic"}.items():
        run = restart(wavefan, first, keys + [change], status=2, ranks=2 if "Mesh" in change else 1)
        assert words in run.err and run.summary == before
    assert "no checkpoint here" in wavefan(keys=keys, flags=["--restart"], status=2).err

    changed = keys + ["Equations/Gamma=7/5", "Scheme/Flux=hll"] + steps(5)
    assert restart(wavefan, first, changed).summary["steps"] == 5


def test_a_gas_table_may_move_but_not_change(wavefan, tmp_path):
    def table(name, slope):
        rows = [f"{rho},{e},{slope * rho * e}"
                for rho in (0.01, 0.1, 1, 9) for e in (0.1, 1, 9, 99)]
        (tmp_path / name).write_text("\n".join(["rho,e,p", *rows]))
        return BLAST + ["Mesh/Cells=20", "Equations/Equation of state=table",
                        f"Equations/Table={tmp_path / name}"]

    first = wavefan(keys=table("gas.csv", 0.4) + steps(3))
    assert "checksum" in restart(wavefan, first, table("gas.csv", 0.6), status=2).err
    assert restart(wavefan, first, table("moved.csv", 0.4) + steps(5)).summary["steps"] == 5


def test_a_change_that_comes_too_late_gets_a_warning_and_a_true_listing(wavefan):
    keys = BLAST + ["Mesh/Cells=20"]
    run = wavefan(keys=keys + steps(2))
    listing = run.folder / "parameters.prm"

    def warnings(*changes, **options):
        return " ".join(restart(wavefan, run, keys + list(changes), **options).summary["warnings"])

    assert "Initial state/vx has no effect" in warnings("Initial state/vx=5", *steps(4), ranks=2)
    assert "set vx = -0.5\n" in listing.read_text()

    listing.write_text(listing.read_text().replace("set vx = -0.5", "set vx = 7"))
    edited = wavefan(listing, steps(5), ["--restart"], folder=run.folder)
    assert "Initial state/vx has no effect" in edited.out and "vx = 7" not in listing.read_text()

    assert "Scheme/Flux has no effect" in warnings("Scheme/Flux=hll", *steps(5))
    assert "only on boundaries" in warnings("Initial state/vx=1", "Boundary left/Type=farfield",
                                            *steps(7))
    text = listing.read_text()
    assert "set vx = 1\n" in text and "#   Initial state/vx = -0.5\n" in text
    assert "after 2 steps. Until then:\n#   Time/Max steps = 2\n" in text


def test_levels_can_be_added_but_not_taken_away(wavefan):
    keys = BLAST + ["Mesh/Cells=20"]
    first = wavefan(keys=keys + steps(2))
    finer = restart(wavefan, first, keys + ["Adaptivity/Levels=2"] + steps(30))
    assert finer.table()["level"].max() == 2
    assert "Set Adaptivity/Levels to 2" in restart(wavefan, first, keys, status=2).err


def test_a_finished_run_says_so_and_keeps_its_summary(wavefan):
    keys = BLAST + CASES["triangles"] + ["Output/Forces=top"] + steps(4)
    run = wavefan(keys=keys)
    summary = run.summary
    assert summary["forces"]["top"][1] > 0 and "no step is left" not in run.out
    assert "no step is left" in restart(wavefan, run, keys).out
    assert {**run.summary, "seconds": 0} == {**summary, "seconds": 0}


def test_the_limiter_can_be_turned_on(wavefan):
    keys = BLAST + ["Mesh/Cells=40", "Scheme/N=2", "Initial state/Definitions=inside = x < 0.5"]
    first = wavefan(keys=keys + ["Scheme/Limiter=none"] + steps(1))
    assert first.summary["limited_cells"] == 0
    later = restart(wavefan, first, keys + steps(50))
    assert 0 < later.summary["limited_cells"]
    limited_throughout = wavefan(keys=keys + steps(50))
    assert later.table()["rho"] == pytest.approx(limited_throughout.table()["rho"], abs=0.03)


def test_a_later_format_is_refused(wavefan):
    keys = BLAST + ["Mesh/Cells=4"] + steps(1)
    first = wavefan(keys=keys)
    file = checkpoints(first.folder)[-1] / "manifest.json"
    rest = file.read_bytes().split(b"\n", 1)[1].replace(b'"format": 3', b'"format": 99')
    file.write_bytes(b'{"crc32": %d,\n' % zlib.crc32(rest) + rest)
    assert "format 99" in restart(wavefan, first, keys, status=2).err


def test_a_fresh_run_moves_checkpoints_aside(wavefan):
    keys = BLAST + ["Mesh/Cells=20"]
    first = wavefan(keys=keys + steps(7))
    for n in 1, 2:
        assert f"checkpoint.{n}" in wavefan(keys=keys + steps(n), folder=first.folder).out
    assert (first.folder / "checkpoint.1/step-000000000007/manifest.json").exists()


@pytest.mark.parametrize("kept", KEPT, ids=lambda path: path.name)
def test_a_checkpoint_of_each_format_opens_whole(wavefan, tmp_path, kept):
    """The cells show the means, the line the polynomials and sub-cells, and div B the faces. No
    step is compared, because a later scheme may take it differently."""
    shutil.copytree(kept / "checkpoint", tmp_path / "checkpoint")
    opened = wavefan(kept / "case.prm", flags=["--restart"], folder=tmp_path)
    assert "Restart     from " + str(tmp_path) in opened.out
    for name in "cells.csv", "lines.csv":
        expected = np.genfromtxt(kept / name, delimiter=",", skip_header=1)
        np.testing.assert_allclose(opened.table(name).tolist(), expected, rtol=0, atol=1e-12)

    if (kept / "doubts.json").exists():
        doubts = json.loads((kept / "doubts.json").read_text())
        assert opened.summary["repairs"] == doubts["repairs"]
        assert set(doubts["warnings"]) <= set(opened.summary["warnings"])

    n, was_repaired = opened.summary["steps"] + 10, opened.summary["repaired_cells"] > 0
    later = wavefan(kept / "case.prm", steps(n), ["--restart"], folder=tmp_path).summary
    assert later["steps"] == n and (was_repaired or later["repaired_cells"] == 0)
    if "psi" in later["totals"]["final"]:
        assert later["max_div_b"] < 1e-12
    for name, initial in later["totals"]["initial"].items():
        assert later["totals"]["final"][name] + later["outflow"][name] == pytest.approx(
            initial + later["repairs"][name], abs=1e-12)


@pytest.mark.parametrize("ranks", [1, 2, 3])
@pytest.mark.parametrize("shape", ["quads", "hexahedra"])
def test_a_mesh_that_is_out_of_balance_at_corners_is_refined(wavefan, tmp_path, shape, ranks):
    """Each stored cell keeps its mass, and those that stay whole all their values."""
    kept = Path(__file__).parents[1] / f"checkpoints/unbalanced_{shape}"
    shutil.copytree(kept / "checkpoint", tmp_path / "checkpoint")
    opened = wavefan(kept / "case.prm", flags=["--restart"], folder=tmp_path, ranks=ranks)
    old, new = np.genfromtxt(kept / "cells.csv", delimiter=",", names=True), opened.table()
    assert f"has gained {len(new) - len(old)} cells" in opened.out and len(new) > len(old)

    counts = {"quads": dict(x=4, y=3), "hexahedra": dict(x=2, y=2, z=2)}[shape]
    for cell in old:
        parts = new[np.all([abs(new[axis] - cell[axis]) < 0.5 / n / 2**cell["level"]
                            for axis, n in counts.items()], axis=0)]
        assert parts["rho"] @ parts["volume"] == pytest.approx(cell["rho"] * cell["volume"], 1e-13)
        if len(parts) == 1:
            assert parts[0].tolist() == pytest.approx(cell.tolist(), abs=1e-13)

    later = wavefan(kept / "case.prm", steps(36), ["--restart"], folder=tmp_path, ranks=ranks)
    totals = later.summary["totals"]
    assert later.summary["steps"] == 36
    for name, initial in totals["initial"].items():
        assert totals["final"][name] + later.summary["outflow"][name] == pytest.approx(
            initial, abs=1e-13)
