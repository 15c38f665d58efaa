"""The answer does not depend on the number of ranks."""

import json
import subprocess
import sys

import numpy as np
import pytest

BLAST = ["Initial state/Definitions=inside = (x - 0.1)^2 + (y - 0.1)^2 + z^2 < 0.1",
         "Initial state/rho=if(inside, 1, 0.125)", "Initial state/p=if(inside, 1, 0.1)",
         "Initial state/vx=-0.5", "Initial state/vy=-0.3", "Boundary default/Type=wall",
         "Time/Max steps=30", "Output/Cell table=true"]
SQUARE = ["Mesh/Periodic=x,y", "Mesh/Distortion=0.2", "Mesh/Cells=12,12"]
CUBE = ["Mesh/Periodic=x,y,z", "Mesh/Distortion=0.2", "Mesh/Cells=4,4,4"]
SIMPLEX = ["Mesh/Cell shape=simplex"]

BLOCKS = ["Scheme/Method=blocks", "Scheme/Blocks/Zones=4"]
FIELD = ["Equations/System=mhd", "Initial state/Az=0.1*sin(2*pi*x)*sin(2*pi*y)"]
MORE_TERMS = ["Equations/Scalars=dye", "Initial state/dye=x + y < 0.7", "Sources/gy=-1",
              "Equilibrium/rho=exp(-y)", "Equilibrium/p=exp(-y)",
              "Sources/energy=1e6 * rho * dye^2 * (1 - T)"]
BARE = [f"Initial state/{name}=<default>" for name in ("rho", "p", "vx", "vy")]
WATER = BARE + ["Equations/System=shallow water", "Initial state/b=1.3 * sin(pi*x)^2 * sin(pi*y)^2",
                "Initial state/surface=if(inside, 1.1, 0.7)"]
PHASES = BARE + ["Equations/System=baer nunziato", "Initial state/alpha=if(x < 0.3, 0.9, 0.02)",
                 "Initial state/rho1=2", "Initial state/rho2=1", "Initial state/p1=1",
                 "Initial state/p2=if(inside, 2, 1)", "Equations/Drag=10"]

VISCOUS = ["Equations/Viscosity=0.01", "Mesh/Periodic=x", "Boundary default/Type=no slip",
           "Boundary default/vx=sin(t)", "Boundary default/T=1"]

CASES = {
    "viscosity on triangles": SQUARE + SIMPLEX + VISCOUS,
    "viscosity on blocks": BLOCKS + VISCOUS + FIELD + [
        "Mesh/Cells=4,3", "Equations/Resistivity=0.01", "Scheme/Blocks/Zones=8",
        "Adaptivity/Levels=1", "Adaptivity/Threshold=0.2"],
    "limiter with viscosity": SQUARE + VISCOUS + FIELD + [
        "Scheme/N=2", "Mesh/Cells=6,6", "Equations/Resistivity=0.01", "Adaptivity/Levels=1"],
    "more terms on triangles": SQUARE + SIMPLEX + MORE_TERMS + ["Mesh/Periodic=x"],
    "more terms on blocks": BLOCKS + MORE_TERMS + ["Mesh/Cells=4,3"],
    "water on blocks": BLOCKS + WATER + ["Mesh/Cells=4,3"],
    "limiter on water": SQUARE + WATER + ["Scheme/N=1", "Scheme/M=2"],
    "limiter on two phases": SQUARE + PHASES + ["Scheme/N=1", "Scheme/M=2", "Mesh/Cells=6,6"],
    "blocks on a line": BLOCKS + ["Mesh/Cells=10", "Scheme/M=3"],
    "blocks with a field": BLOCKS + FIELD + ["Mesh/Cells=5,4", "Mesh/Periodic=x", "Scheme/M=3"],
    "blocks in 3D": BLOCKS + FIELD + ["Mesh/Cells=3,3,2", "Mesh/Periodic=y,z", "Scheme/M=2"],
    "blocks with a projected field": BLOCKS + FIELD + ["Mesh/Cells=5,4",
                                                       "Initial state/Bx=if(x + y < 1, 0.3, 0)"],
    "blocks round a step": BLOCKS + ["Mesh/File={meshes}/forward_step_squares.geo",
                                     "Scheme/Blocks/Time stepping=predictor corrector",
                                     "Scheme/Blocks/Zones=6", "Scheme/Blocks/Vertex solver=hllc"],
    "fewer blocks than ranks": BLOCKS + FIELD + ["Mesh/Cells=2,1", "Mesh/Periodic=x,y"],
    "blocks with fallback": BLOCKS + ["Mesh/Cells=6,6", "Initial state/vx=if(x < 0.5, -3, 3)",
                                      "Initial state/vy=if(y < 0.5, -3, 3)", "Scheme/Flux=roe",
                                      "Scheme/Blocks/Vertex solver=music"],
    "lines, one rank far from both ends": ["Mesh/Cells=40", "Scheme/M=5"],
    "triangles": SQUARE + SIMPLEX + ["Scheme/M=3"],
    "quads": SQUARE + ["Scheme/M=4"],
    "refined quads": SQUARE + ["Mesh/Cells=3,2", "Mesh/Refinements=2"],
    "tetrahedra": CUBE + SIMPLEX,
    "hexahedra": CUBE,
    "hybrid": SQUARE + SIMPLEX + ["Scheme/N=1", "Scheme/M=3"],
    "discontinuous galerkin": CUBE + ["Scheme/N=2", "Mesh/Periodic=x"],
    "mixed": ["Mesh/File={meshes}/periodic_square.geo", "Mesh/Constants=n=10; side=1; quads=0.5",
              "Mesh/Periodic=x,y"],
    "fewer triangles than ranks": SQUARE + SIMPLEX + ["Mesh/Cells=1,1", "Mesh/Periodic=x"],
    "fewer quads than ranks": SQUARE + ["Mesh/Cells=2,1"],
    "divergence cleaning": SQUARE + SIMPLEX + ["Equations/System=mhd", "Initial state/Bx=0.5",
                                               "Initial state/By=0.3*sin(2*pi*x)"],
    "limiter on lines": ["Mesh/Cells=7", "Scheme/N=3"],
    "limiter on tetrahedra": CUBE + SIMPLEX + ["Scheme/N=1", "Scheme/M=2", "Mesh/Periodic=x"],
    "limiter on mixed cells": ["Mesh/File={meshes}/periodic_square.geo", "Mesh/Periodic=x,y",
                               "Mesh/Constants=n=8; side=1; quads=0.5", "Scheme/N=3"],
    "limiter with vertices and a field": FIELD + ["Mesh/Cells=8,8", "Scheme/N=2",
                                                  "Scheme/Blocks/Vertex solver=music"],
    "limiter with fallback": SQUARE + ["Scheme/N=2", "Initial state/vx=if(x < 0.5, -3, 3)",
                                       "Scheme/Flux=osher"],
    "sources on curved cells": ["Mesh/File={meshes}/cylinder.geo", "Mesh/Constants=n=2; quads=0",
                                "Initial state/p=if(x > 3, 1, 0.1)", "Initial state/rho=1",
                                "Sources/gy=-0.1*y", "Scheme/N=2", "Time/Steady=true",
                                "Time/Steady solver=explicit"],
    "limiter round an axis": SQUARE + SIMPLEX + [
        "Mesh/Geometry=axisymmetric", "Mesh/Periodic=x", "Mesh/Cells=6,6", "Scheme/N=1",
        "Initial state/vz=y", "Equations/Viscosity=0.01", "Adaptivity/Levels=1"],
    "blocks round an axis": BLOCKS + ["Mesh/Geometry=axisymmetric", "Mesh/Cells=4,3", "Scheme/M=2",
                                      "Initial state/vz=y"],
    "a ball of quads": ["Mesh/Generator=hyper_ball", "Mesh/Refinements=2", "Scheme/M=3"],
    "a ball of triangles": SIMPLEX + ["Mesh/Generator=hyper_ball", "Mesh/Refinements=2"],
    "unstructured quads": ["Mesh/File={meshes}/periodic_square.geo", "Mesh/Periodic=x,y",
                           "Mesh/Constants=n=8; side=1; quads=1"],
    "sources on blocks": BLOCKS + ["Mesh/Cells=5,4", "Mesh/Periodic=x", "Sources/gx=x*y",
                                   "Scheme/M=2"],
    "fallback": SQUARE + SIMPLEX + ["Initial state/vx=if(x < 0.5, -3, 3)", "Scheme/Flux=osher"],
}

ADAPTIVE = ["Adaptivity/Levels=2", "Adaptivity/Interval=4"]
WIDE_BLOCKS = ["Scheme/Blocks/Zones=8"]
CASES |= {f"adaptive {name}": CASES[name] + ADAPTIVE + more for name, more in {
    "blocks on a line": WIDE_BLOCKS,
    "more terms on blocks": WIDE_BLOCKS + ["Adaptivity/Levels=1", "Adaptivity/Threshold=0.2"],
    "water on blocks": WIDE_BLOCKS + ["Adaptivity/Keep fine=x + y < 0.3", "Adaptivity/Levels=1",
                                      "Adaptivity/Variables=none"],
    "limiter on water": ["Adaptivity/Keep fine=x + y < 0.6", "Adaptivity/Levels=1",
                         "Adaptivity/Variables=none"],
    "blocks with a projected field": WIDE_BLOCKS + ["Scheme/M=2", "Mesh/Periodic=y"],
    "blocks in 3D": WIDE_BLOCKS + ["Adaptivity/Levels=1", "Scheme/M=1", "Mesh/Cells=4,3,1",
                                   "Adaptivity/Threshold=0.2", "Time/Max steps=13"],
    "blocks round a step": WIDE_BLOCKS + ["Adaptivity/Keep fine=(x - 0.5 - t)^2 + y^2 < 0.05"],
    "blocks with fallback": WIDE_BLOCKS + ["Adaptivity/Levels=1", "Adaptivity/Threshold=0.2"],
    "lines, one rank far from both ends": [],
    "triangles": [],
    "a ball of quads": ["Adaptivity/Threshold=0.2"],
    "a ball of triangles": ["Adaptivity/Threshold=0.2"],
    "unstructured quads": ["Adaptivity/Threshold=0.1"],
    "refined quads": ["Adaptivity/Max cells=1200", "Adaptivity/Threshold=0.2"],
    "tetrahedra": ["Adaptivity/Levels=1", "Adaptivity/Threshold=0.3"],
    "hexahedra": ["Adaptivity/Levels=1", "Adaptivity/Threshold=0.4"],
    "fewer triangles than ranks": ["Adaptivity/Levels=5", "Adaptivity/Threshold=0.2"],
    "limiter on tetrahedra": ["Adaptivity/Levels=1", "Adaptivity/Threshold=0.15"],
    "limiter on mixed cells": [],
    "limiter with vertices and a field": [],
    "fallback": [],
}.items()}

LOCAL = ["Time/Local steps=true", "Time/Max steps=8"]
GRADED = LOCAL + ["Mesh/File={meshes}/../tests/meshes/graded.geo"]
CASES |= {
    "local steps on triangles": GRADED + FIELD + ["Mesh/Constants=shape=2; ratio=16; h=0.12"],
    "local steps with the limiter": GRADED + ["Mesh/Constants=shape=3; ratio=8", "Scheme/N=1",
                                              "Scheme/M=2", "Equations/Viscosity=1e-3"],
    "local steps on tetrahedra": GRADED + ["Mesh/Constants=shape=4; ratio=16; h=0.4"],
    "adaptive local steps on quads": CASES["adaptive refined quads"] + LOCAL,
    "adaptive local steps on blocks": CASES["adaptive blocks with a projected field"] + LOCAL + [
        "Adaptivity/Variables=none", "Adaptivity/Keep fine=x + y < 0.3 + t"],
}


@pytest.mark.parametrize("case", CASES)
def test_one_two_and_three_ranks_agree(wavefan, top, case):
    keys = BLAST + [key.format(meshes=top / "meshes") for key in CASES[case]]
    serial = wavefan(keys=keys)
    assert np.ptp(serial.table()[serial.table().dtype.names[5]]) > 0  # the density
    assert "fallback" not in case or serial.summary["first_order_cells"] > 0
    assert "limiter" not in case or serial.summary["limited_cells"] > 0
    assert "adaptive" not in case or np.ptp(serial.table()["level"]) > 0
    assert "local steps" not in case or serial.summary["spared_updates"] > 0
    for ranks in 2, 3:
        parallel = wavefan(keys=keys, ranks=ranks)
        assert parallel.summary["ranks"] == ranks
        for key in "time", "steps", "cells", "limited_cells", "first_order_cells", "cell_updates":
            assert parallel.summary[key] == pytest.approx(serial.summary[key], rel=1e-12)
        np.testing.assert_allclose(parallel.table().tolist(), serial.table().tolist(),
                                   rtol=0, atol=1e-12, equal_nan=False)


@pytest.mark.parametrize("case", ["blocks with fallback", "fallback", "limiter on mixed cells",
                                  "limiter with fallback", "triangles"])
def test_a_step_has_at_most_two_reductions(build, top, tmp_path, case):
    (tmp_path / "empty.prm").touch()
    keys = BLAST + [key.format(meshes=top / "meshes") for key in CASES[case]]
    traffic = json.loads(subprocess.check_output(
        ["mpirun", "-n", "2", build / "bin/wavefan-gauge", "traffic", tmp_path / "empty.prm",
         "--output", tmp_path / "run", *(f"--set={key}" for key in keys)]))
    assert case == "triangles" or traffic["limited"] > 0
    assert traffic["bytes"] > 0
    assert 1 <= traffic["reductions"] <= traffic["most reductions"] <= 2


PEAK_MEMORY = ("import resource, subprocess, sys; "
               "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True); "
               "sys.stdout.write(f'{resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss} ')")
LARGE = {
    "triangles": SIMPLEX + ["Mesh/Cells=32,32"],
    "quads": ["Mesh/Cells=48,48"],
    "tetrahedra": SIMPLEX + ["Mesh/Cells=3,3,3"],
    "hexahedra": ["Mesh/Cells=5,5,5"],
    "blocks": ["Mesh/Cells=12,12", "Scheme/Method=blocks"],
}


@pytest.mark.parametrize("case", LARGE)
def test_the_memory_of_a_rank_falls_with_their_number(wavefan, tmp_path, monkeypatch, case):
    # The address sanitizer would hold back the same amount of freed memory on every rank.
    monkeypatch.setenv("ASAN_OPTIONS", "quarantine_size_mb=0", prepend=":")

    def peak(keys, ranks):
        command = wavefan.command_for(None, BLAST + keys, [], tmp_path)
        out = subprocess.check_output(["mpirun", "-n", str(ranks), sys.executable, "-c",
                                       PEAK_MEMORY, *command], text=True)
        return max(map(int, out.split()))

    # The fine cells lie where one rank starts.
    keys = LARGE[case] + ["Adaptivity/Variables=none", "Adaptivity/Keep fine=y < 0.5",
                          "Output/Cell table=false", "Time/Max steps=1"]
    one, three = (peak(keys + ["Adaptivity/Levels=3"], n) - peak(keys, n) for n in (1, 3))
    print(f"{case}: three ranks need {three / one:.2f} of {one} kB each")
    assert three < 0.45 * one


def test_a_rank_keeps_only_its_part_of_a_starting_mesh_of_tetrahedra(wavefan, tmp_path):
    (tmp_path / "held.py").write_text(
        "import sys, wavefan\n"
        "def held(n):\n"
        "    simulation = wavefan.Simulation(keys={\n"
        "        'Mesh/Cells': (n, n, n), 'Mesh/Cell shape': 'simplex', 'Scheme/M': 0,\n"
        "        'Initial state/rho': 1, 'Initial state/p': 1, 'Boundary default/Type': 'wall'})\n"
        "    return int(open('/proc/self/statm').read().split()[1]), simulation\n"
        "sys.stdout.write(f'{-held(3)[0] + held(30)[0]} ')\n")
    one, three = (max(map(int, subprocess.check_output(
        ["mpirun", "-n", str(n), sys.executable, tmp_path / "held.py"]).split())) for n in (1, 3))
    print(f"three ranks keep {three / one:.2f} of {one} pages each")
    assert three < 0.45 * one
