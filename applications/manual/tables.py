"""The tables of doc/verification.md, from the figures that the tests report at their full size."""

import os
import re
import subprocess
from collections import defaultdict
from typing import Iterable

from jobs import Job
from pages import BUILD, fill, table

# The slowest come first.
SUITES = """VortexOnBlocks AlfvenDecay AlfvenDecayWithHllc HardFlow VortexOnTriangles Limiter
    HardMagneticProblem RandomTubes Carbuncle HardTube OtherSystem PredictorCorrector FieldLoop
    OrszagTangOnBlocks OrszagTang VanDerWaalsExplosion ObliqueTube DesignOrder
    DesignOrderOnTriangles FirstOrder ReferenceProfiles Sharpness Adaptive Adaptivity Sources
    MagnetisedBlast KelvinHelmholtz Cylinder Ring Airfoil DryDamBreak FlowOverABump TwoPhaseTube
    SmoothRelaxation StiffFront SmallWaveOnAnAtmosphere TubesOfRealGases ViscousWave
    ViscousWaveOnBlocks BeckersShock CouetteFlow HartmannFlow Revolution Cone Spheres Nozzle
    SteadyAirfoil SlowFlow BowShock SteadyCone SteadyWake""".split()


def test_jobs() -> list[Job]:
    os.environ["WAVEFAN_FULL_SIZE"] = "1"
    program = BUILD / "tests/test_runs"
    listing = subprocess.check_output([program, "--gtest_list_tests"], text=True)
    tests = dict(re.findall(r"(?m)^(\w+)\..*\n((?:  .*\n)+)", listing))
    return [Job(f"{suite}.{name}", (program, f"--gtest_filter={suite}.{name}"))
            for suite in SUITES for name in re.findall(r"(?m)^  (\S+)", tests[suite])]


def in_natural_order(names: Iterable[str]) -> list[str]:
    """P0P2 before P1P2, and 8 before 16. Names without a number stay as they come."""
    return sorted(dict.fromkeys(names), key=lambda name: list(map(int, re.findall(r"\d+", name))))


def write_tables(jobs: Iterable[Job]) -> None:
    figures: dict[str, dict[str, dict[str, str]]] = defaultdict(lambda: defaultdict(dict))
    for job in jobs:
        for name, row, column, figure in re.findall(r"(?m)^figure \| (.+) \| (.+) \| (.+) \| (.+)",
                                                    job.log.read_text(encoding="utf-8")):
            figures[name][row][column] = figure
    for name, rows in figures.items():
        columns = in_natural_order(column for row in rows.values() for column in row)
        fill("verification.md", name,
             table(["", *columns], ([row, *(entries.get(column, "") for column in columns)]
                                    for row, entries in rows.items())))
