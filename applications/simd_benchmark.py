#!/usr/bin/env python3
"""Times the SIMD build against a one-lane build of the same code, in turns, on one core.

Run ./quickstart build first. The one-lane build is made in build-one-lane.
"""

import json
import os
import subprocess
import tempfile
from pathlib import Path

TOP = Path(__file__).resolve().parent.parent
VORTEX = TOP / "parameter_files/euler/isentropic_vortex.prm"
N_TURNS = 5

CASES = {
    "P2P3, irregular triangles": ["Scheme/N=2", "Scheme/M=3"],
    "P3P3, 48 x 48 quads": [
        "Scheme/N=3", "Scheme/M=3", "Mesh/File=", "Mesh/Cells=48,48", "Mesh/Upper corner=10,10"],
}


def build_one_lane() -> Path:
    folder = TOP / "build-one-lane"
    subprocess.run(["cmake", "-S", TOP, "-B", folder, "-G", "Ninja", "--log-level=WARNING",
                    "-DWAVEFAN_SIMD=none", "-DWAVEFAN_BUILD_TESTS=OFF"], check=True)
    subprocess.run(["cmake", "--build", folder, "--target", "wavefan_program",
                    "--parallel", str(len(os.sched_getaffinity(0)))], check=True)
    return folder


def updates_per_second(build: Path, keys: list[str]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        settings = [f"--set={key}" for key in [*keys, "Time/Max steps=150"]]
        subprocess.run([build / "bin/wavefan", VORTEX, "--output", folder, *settings],
                       check=True, stdout=subprocess.DEVNULL)
        summary = json.loads(Path(folder, "summary.json").read_text())
    return float(summary["cell_updates"] / summary["seconds"]["stepping"])


def main() -> None:
    builds = [TOP / "build", build_one_lane()]
    print(f"Cell updates per second, best of {N_TURNS}")
    print(f"{'':28}{'SIMD':>10}{'one lane':>10}{'ratio':>8}")
    for name, keys in CASES.items():
        turns = [[updates_per_second(build, keys) for build in builds] for _ in range(N_TURNS)]
        simd, one_lane = (max(speeds) for speeds in zip(*turns))
        print(f"{name:28}{simd:10.0f}{one_lane:10.0f}{simd / one_lane:8.2f}")


if __name__ == "__main__":
    main()
