"""The cases of the benchmark, and how one is run."""

import json
import os
import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

TOP = Path(__file__).resolve().parent.parent.parent
BIN = Path(os.environ.get("WAVEFAN_BUILD", TOP / "build")) / "bin"

Json = dict[str, Any]


@dataclass(frozen=True)
class Case:
    file: Path
    keys: tuple[str, ...] = ()
    ranks: int = 1
    programs: Path = BIN

    def but(self, *keys: str) -> "Case":
        return replace(self, keys=self.keys + keys)

    def steps(self, n: int) -> "Case":
        return self.but(f"Time/Max steps={n}")

    def _command(self, program: list[str | Path], folder: str) -> list[str | Path]:
        launcher = ["mpirun", "-n", str(self.ranks)] if self.ranks > 1 else []
        return [*launcher, *program, self.file, "--output", folder,
                *(f"--set={key}" for key in self.keys)]

    def run(self) -> Json:
        """The summary of the wavefan program, and its peak memory as "bytes"."""
        with tempfile.TemporaryDirectory() as folder:
            command = self._command([self.programs / "wavefan"], folder)
            process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            if status != 0:
                raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
            summary: Json = json.loads(Path(folder, "summary.json").read_text())
        return summary | {"bytes": 1024 * usage.ru_maxrss}

    def gauge(self, name: str) -> Json:
        with tempfile.TemporaryDirectory() as folder:
            result: Json = json.loads(
                subprocess.check_output(self._command([BIN / "wavefan-gauge", name], folder)))
        return result


def shipped(name: str) -> Case:
    return Case(TOP / f"parameter_files/{name}.prm")


def in_blocks(case: Case, dim: int, n_zones: int, per_block: int) -> Case:
    cells = ",".join([str(n_zones // per_block)] * dim)
    return case.but(f"Mesh/Cells={cells}", f"Scheme/Blocks/Zones={per_block}")


def with_vertices(case: Case, solver: str) -> Case:
    return case.but(f"Scheme/Blocks/Vertex solver={solver}")


BLAST = Case(Path(__file__).resolve().parent / "blast.prm", ("Scheme/Flux=hllc",))
BALL = BLAST.but("Mesh/Lower corner=-1,-1,-1", "Mesh/Upper corner=1,1,1", "Mesh/Periodic=x,y,z")
MAGNETIC_BALL = BALL.but("Equations/System=mhd", "Scheme/Flux=hlld", "Initial state/Bx=cos(pi/6)",
                         "Initial state/By=sin(pi/6)")
ORSZAG_TANG = shipped("mhd/orszag_tang_on_blocks").but("Scheme/Flux=hlld", "Output/Interval=0")
RELATIVISTIC = shipped("rmhd/orszag_tang").but("Scheme/M=1", "Scheme/Flux=hll")

FOUR_ON_BLOCKS = {
    "Euler 2D": in_blocks(BLAST, 2, 256, 64).steps(200),
    "Euler 3D": in_blocks(BALL, 3, 64, 32).steps(30),
    "MHD 2D": in_blocks(ORSZAG_TANG, 2, 256, 64).steps(80),
    "MHD 3D": in_blocks(MAGNETIC_BALL, 3, 64, 32).steps(12),
}
ON_BLOCKS = {
    **{name: with_vertices(case, "none") for name, case in FOUR_ON_BLOCKS.items()},
    **{f"{name}, MuSIC": with_vertices(case, "music") for name, case in FOUR_ON_BLOCKS.items()},
    "relativistic MHD 2D": with_vertices(in_blocks(RELATIVISTIC, 2, 256, 64), "none").steps(30),
}


def vortex(N: int, M: int, flux: str = "hllc") -> Case:
    return shipped("euler/isentropic_vortex").but(f"Scheme/N={N}", f"Scheme/M={M}",
                                                  f"Scheme/Flux={flux}")


def on_quads(case: Case, n: int) -> Case:
    return case.but("Mesh/File=", f"Mesh/Cells={n},{n}", "Mesh/Upper corner=10,10")


def on_triangles(case: Case, n: int) -> Case:
    return case.but(f"Mesh/Constants=n={n}")


def on_tetrahedra(N: int, M: int, n: int) -> Case:
    return BALL.but("Scheme/Method=pnpm", f"Scheme/N={N}", f"Scheme/M={M}", "Scheme/Flux=auto",
                    "Mesh/Cell shape=simplex", f"Mesh/Cells={n},{n},{n}", "Mesh/Distortion=0.2")


def weno(flux: str, n: int = 64) -> Case:
    return on_triangles(vortex(0, 2, flux), n).but("Scheme/Limiter=auto")


DG_5 = vortex(5, 5).but("Scheme/Time order=3")
DG_3 = vortex(3, 3, "rusanov").but("Scheme/Time order=3")

# Two meshes, whose errors lie on either side of the aim.
TO_ACCURACY = {
    "P5P5 on quads": (on_quads(DG_5, 14), on_quads(DG_5, 16)),
    "P3P3 on quads": (on_quads(DG_3, 40), on_quads(DG_3, 44)),
    "P5P5 on triangles": (on_triangles(DG_5, 15), on_triangles(DG_5, 18)),
}

PULSE = Case(Path(os.devnull)).but(
    "Mesh/Periodic=x,y", "Initial state/rho=1", "Initial state/vx=0.3", "Time/End time=10",
    "Initial state/p=1 + exp(-50 * ((x - 0.5)^2 + (y - 0.5)^2))")
PULSES = {
    "P0P2 on quads": PULSE.but("Mesh/Cells=64,64").steps(200),
    "P3P3 on quads": PULSE.but("Mesh/Cells=32,32", "Scheme/N=3").steps(400),
    "blocks": in_blocks(PULSE.but("Scheme/Method=blocks"), 2, 256, 32).steps(150),
}
RINGS = {name: case.but("Mesh/Periodic=x", "Boundary default/Type=wall") for name, case in (
    PULSES | {"P0P2 on triangles": PULSES["P0P2 on quads"].but("Mesh/Cell shape=simplex"),
              "P3P3 on triangles": PULSES["P3P3 on quads"].but("Mesh/Cell shape=simplex")}).items()}

ROUND_A_WIRE = shipped("euler/shock_on_a_wire").but("Output/Interval=0")
FOUR_LEVELS = shipped("euler/adaptive_blast").but("Adaptivity/Levels=4", "Output/Interval=0")
ONE_CLOUD = PULSE.but("Adaptivity/Levels=4", "Adaptivity/Threshold=0.2", "Initial state/p=1",
                      "Initial state/rho=if((x - 0.3)^2 + (y - 0.5)^2 < 0.02^2, 3, 1)",
                      "Time/End time=0.05")
GRADED = {
    "P0P2 round a wire": ROUND_A_WIRE,
    "P2P2 round a wire": ROUND_A_WIRE.but("Scheme/N=2", "Mesh/Constants=h=0.1"),
    "cloud, 4 levels of quads": ONE_CLOUD.but("Mesh/Cells=48,48"),
    "cloud, 4 levels of blocks": ONE_CLOUD.but("Mesh/Cells=8,8", "Scheme/Method=blocks"),
    "blast, 4 levels of quads": FOUR_LEVELS.but("Mesh/Cells=12,12"),
    "blast, 4 levels of blocks": FOUR_LEVELS.but("Mesh/Cells=2,2", "Scheme/Method=blocks"),
}
