#!/usr/bin/env python3
"""Measures what doc/performance.md reports. Run ./quickstart test first, which builds its gauges.

Cases that are compared run in turns, and the best time of each counts.
"""

import argparse
import itertools
import math
import os
import subprocess
import tempfile
from dataclasses import replace
from typing import Callable, Collection

from cases import (BALL, BLAST, DG_3, DG_5, GRADED, MAGNETIC_BALL, ON_BLOCKS, ORSZAG_TANG, PULSES,
                   RINGS, TO_ACCURACY, TOP, Case, Json, in_blocks, on_quads, on_tetrahedra,
                   on_triangles, shipped, vortex, weno, with_vertices)

AIM = 1e-5


def seconds(summary: Json) -> float:
    return float(summary["seconds"]["stepping"])


def rate(summary: Json) -> float:
    return float(summary["cell_updates"] / seconds(summary))


def fastest(cases: Collection[Case], n_turns: int) -> list[Json]:
    turns = [[case.run() for case in cases] for _ in range(n_turns)]
    return [min(runs, key=seconds) for runs in zip(*turns)]


def seconds_to_aim(errors: list[float], times: list[float]) -> float:
    """On the straight line through two runs, in logarithms."""
    share = math.log(AIM / errors[0]) / math.log(errors[1] / errors[0])
    return times[0] * math.pow(times[1] / times[0], share)


def bytes_per_cell(small: Json, large: Json) -> float:
    return float((large["bytes"] - small["bytes"]) / (large["cells"] - small["cells"]))


def row(name: str, *entries: str) -> None:
    print(f"{name:28}" + "".join(f"{entry:>16}" for entry in entries), flush=True)


def speed(n_turns: int) -> None:
    row("blocks of order 2", "updates/s", "simulated t/s")
    for name, run in zip(ON_BLOCKS, fastest(ON_BLOCKS.values(), n_turns)):
        row(name, f"{rate(run):.3g}", f"{run['time'] / seconds(run):.3g}")
    osher, rusanov = fastest([weno("osher").steps(100), weno("rusanov").steps(100)], n_turns)
    print(f"P0P2 on triangles: {rate(osher):.3g} updates/s with osher, which takes "
          f"{rate(rusanov) / rate(osher):.2f} times as long as rusanov")


def vertices(n_turns: int) -> None:
    """In 2D, an error falls as the time to the power -order / 3."""
    solvers = ("hll", "music")
    row("time to the same error", *solvers)
    for system, variable in ("euler", "rho"), ("mhd", "Bx"):
        for order in 2, 3, 4:
            case = in_blocks(shipped(f"{system}/vortex_on_blocks"), 2, 96, 24).but(
                f"Scheme/M={order - 1}", "Scheme/Flux=auto", "Time/CFL=auto", "Time/End time=4")
            runs = fastest([with_vertices(case, name) for name in ("none", *solvers)], n_turns)
            plain, *costs = [seconds(run) * run["errors"][variable]["L1"] ** (3 / order)
                             for run in runs]
            row(f"{system}, order {order}", *(f"{cost / plain:.2f}" for cost in costs))


def terms(n_turns: int) -> None:
    """The table has 100 densities and 100 energies."""
    dye = "Equations/Scalars=dye", "Initial state/dye=0.5 + 0.4*sin(2*pi*x)"
    field = "Equations/System=mhd", "Initial state/Bx=1"
    law = [f"Equations/{key}" for key in ("Equation of state=van der waals", "Alpha=0.1",
                                          "Beta=0.1", "R=1", "Cv=2.5")]
    row("time, as a ratio", "Euler, scalar", "MHD, scalar", "table / law")
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
        print("rho,e,p", file=file)
        for i, j in itertools.product(range(100), repeat=2):
            rho, e = 0.05 * 80 ** (i / 99), 0.5 + 9.5 * j / 99
            p = rho * (e + 0.1 * rho) / (2.5 - 0.25 * rho) - 0.1 * rho**2
            print(rho, e, p, sep=",", file=file, flush=True)
        table = "Equations/Equation of state=table", f"Equations/Table={file.name}"
        for name, case in PULSES.items():
            times = [seconds(run) for run in fastest(
                [case.but(*keys) for keys in ((), dye, field, field + dye, law, table)], n_turns)]
            row(name, *(f"{times[i + 1] / times[i]:.2f}" for i in (0, 2, 4)))


def viscosity(n_turns: int) -> None:
    """It is so small that the steps stay as they are."""
    field = "Equations/System=mhd", "Initial state/Bx=1"
    viscous = ("Equations/Viscosity=1e-9",)
    resistive = field + viscous + ("Equations/Resistivity=1e-9",)
    row("time, as a ratio", "viscous Euler", "resistive MHD")
    for name, case in PULSES.items():
        times = [seconds(run) for run in fastest(
            [case.but(*keys) for keys in ((), viscous, field, resistive)], n_turns)]
        row(name, *(f"{times[i + 1] / times[i]:.2f}" for i in (0, 2)))


def revolution(n_turns: int) -> None:
    row("time, as a ratio", "inviscid", "viscous")
    revolved, viscous = ("Mesh/Geometry=axisymmetric",), ("Equations/Viscosity=1e-9",)
    for name, case in RINGS.items():
        times = [seconds(run) for run in fastest(
            [case.but(*keys) for keys in ((), revolved, viscous, viscous + revolved)], n_turns)]
        row(name, *(f"{times[i + 1] / times[i]:.2f}" for i in (0, 2)))


def accuracy(n_turns: int) -> None:
    row("vortex", "coarse L2", "fine L2", "updates/s", f"s to {AIM}")
    for name, meshes in TO_ACCURACY.items():
        runs = fastest(meshes, n_turns)
        errors = [run["errors"]["rho"]["L2"] for run in runs]
        row(name, *(f"{error:.3g}" for error in errors), f"{rate(runs[1]):.3g}",
            f"{seconds_to_aim(errors, [seconds(run) for run in runs]):.3g}")


def memory(_: int) -> None:
    row("peak memory", "bytes/cell")
    for name, pair in {
        "Euler 3D, blocks": [in_blocks(BALL, 3, n, 16) for n in (48, 96)],
        "MHD 3D, blocks": [in_blocks(MAGNETIC_BALL, 3, n, 16) for n in (48, 96)],
        "P0P2 on tetrahedra": [on_tetrahedra(0, 2, n) for n in (12, 26)],
        "P3P3 on tetrahedra": [on_tetrahedra(3, 3, n) for n in (10, 18)],
    }.items():
        row(name, f"{bytes_per_cell(*(case.steps(1).run() for case in pair)):.0f}")


def scaling(n_turns: int) -> None:
    row("scaling", "cells", "more cells", "cost per cell", "2 ranks gain")
    for name, (small, large) in {
        "Euler 2D, MuSIC": (with_vertices(in_blocks(BLAST, 2, 256, 64), "music").steps(100),
                            with_vertices(in_blocks(BLAST, 2, 832, 64), "music").steps(20)),
        "P0P2 on triangles": (weno("auto").steps(100), weno("auto", 204).steps(20)),
        "P3P3 on quads": (on_quads(vortex(3, 3), 44).steps(400),
                          on_quads(vortex(3, 3), 140).steps(80)),
    }.items():
        few, many, shared = fastest([small, large, replace(large, ranks=2)], n_turns)
        row(name, str(few["cells"]), str(many["cells"]), f"{rate(few) / rate(many):.2f}",
            f"{rate(shared) / rate(many):.2f}")


def phases(_: int) -> None:
    for number, (name, case) in enumerate((ON_BLOCKS | {
        "P5P5 on quads": on_quads(DG_5, 16),
        "P3P3 on quads": on_quads(DG_3, 42).steps(1000),
        "P5P5 on triangles": on_triangles(DG_5, 15).steps(600),
        "P0P2 on triangles": weno("osher").steps(100),
    }).items()):
        shares = case.gauge("phases")
        if number == 0:
            row("share of a step", *shares)
        row(name, *(f"{share:.0%}" for share in shares.values()))


def roofline(n_turns: int) -> None:
    core = BLAST.gauge("core")
    print(f"{core['lanes']} lanes, {core['flops'] / 1e9:.0f} Gflop/s, "
          f"{core['bytes'] / 1e9:.0f} GB/s")
    row("share of the peak", "flops/update", "arithmetic", "bytes/cell", "bandwidth")

    def blocks(case: Case, dim: int, solver: str) -> tuple[Case, Case]:
        n, per_block = (512, 32) if dim == 2 else (64, 16)
        return (with_vertices(in_blocks(case, dim, per_block, per_block), solver),
                with_vertices(in_blocks(case, dim, n, per_block), solver).steps(10))

    for name, (tiny, large) in {
        "Euler 2D": blocks(BLAST, 2, "none"),
        "Euler 2D, MuSIC": blocks(BLAST, 2, "music"),
        "MHD 2D": blocks(ORSZAG_TANG, 2, "none"),
        "Euler 3D": blocks(BALL, 3, "none"),
        "MHD 3D": blocks(MAGNETIC_BALL, 3, "none"),
        "P5P5 on quads": (on_quads(DG_5, 4), on_quads(DG_5, 96).steps(30)),
        "P3P3 on quads": (on_quads(DG_3, 8), on_quads(DG_3, 144).steps(30)),
        "P5P5 on triangles": (on_triangles(DG_5, 4), on_triangles(DG_5, 64).steps(20)),
    }.items():
        flops = tiny.but("Time/End time=1e4").gauge("flops")["per update"]
        run, = fastest([large], n_turns)
        held = bytes_per_cell(tiny.steps(1).run(), run)
        row(name, f"{flops:.0f}", f"{flops * rate(run) / core['flops']:.0%}", f"{held:.0f}",
            f"{held * rate(run) / core['bytes']:.0%}")


def solvers(_: int) -> None:
    print("nanoseconds for a face or a vertex")
    for case in ("advection/sine_wave", "burgers/sonic_fan", "euler/sod", "euler/van_der_waals_rp1",
                 "mhd/brio_wu", "rmhd/rp1", "elasticity/rp1"):
        result = shipped(case).gauge("solvers")
        print(f"{result['system']}: "
              + ", ".join(f"{name} {ns:.3g}" for name, ns in result["nanoseconds"].items()))


def traffic(n_turns: int) -> None:
    columns = ("cells", "exchanges", "bytes", "reductions", "most reductions")
    row("a step on one of 2 ranks", *columns, "ms alone")
    for name, case in {
        "Euler 3D, MuSIC": with_vertices(in_blocks(BALL, 3, 64, 16), "music").steps(10),
        "P0P2 on tetrahedra": on_tetrahedra(0, 2, 16).steps(10),
        "P3P3 on tetrahedra": on_tetrahedra(3, 3, 16).steps(10),
    }.items():
        counts = replace(case, ranks=2).gauge("traffic")
        alone, = fastest([case], n_turns)
        step = seconds(alone) / alone["steps"]
        row(name, *(f"{counts[column]:g}" for column in columns), f"{1e3 * step:.0f}")


def limiter(n_turns: int) -> None:
    """On a resolved vortex, where it acts nowhere."""
    degrees = [(1, 3), (2, 2), (3, 3), (5, 5)]
    row("time that the limiter adds", *(f"P{N}P{M}" for N, M in degrees))
    for name, mesh in ("triangles", on_triangles), ("quads", on_quads):
        pairs = [fastest([mesh(vortex(N, M, "auto"), 48).steps(150).but(f"Scheme/Limiter={choice}")
                          for choice in ("auto", "none")], n_turns) for N, M in degrees]
        row(name, *(f"{rate(plain) / rate(limited) - 1:.0%}" for limited, plain in pairs))


def adaptivity(_: int) -> None:
    blast = shipped("euler/adaptive_blast").but(
        f"Output/Compare with={TOP}/tests/reference/adaptive_blast.csv", "Time/Local steps=false")

    def total(run: Json) -> float:
        return float(run["seconds"]["setup"] + seconds(run))

    row("adaptive over uniform", "L1 error", "updates", "time", "adapting")
    for name, case in {
        "P0P2, 32 x 32 quads": blast.but("Mesh/Cells=32,32"),
        "P0P2, 24 x 24 x 2 triangles": blast.but("Mesh/Cells=24,24", "Mesh/Cell shape=simplex"),
        "P2P2, 16 x 16 quads": blast.but("Mesh/Cells=16,16", "Scheme/N=2"),
        "8 x 8 blocks": blast.but("Mesh/Cells=8,8", "Scheme/Method=blocks"),
    }.items():
        adaptive, uniform = case.run(), case.but("Adaptivity/Levels=0", "Mesh/Refinements=3").run()
        row(name, f"{adaptive['errors']['rho']['L1'] / uniform['errors']['rho']['L1']:.2f}",
            f"{adaptive['cell_updates'] / uniform['cell_updates']:.2f}",
            f"{total(adaptive) / total(uniform):.2f}",
            f"{adaptive['seconds']['adaptation'] / total(adaptive):.0%}")


def local_steps(n_turns: int) -> None:
    row("local steps over one step", "fewer updates", "less time", "2 ranks gain")
    for name, case in GRADED.items():
        local = case.but("Time/Local steps=auto")
        runs = fastest([case.but("Time/Local steps=false"), local, replace(local, ranks=2)],
                       n_turns)
        row(name, f"{runs[0]['cell_updates'] / runs[1]['cell_updates']:.2f}",
            *(f"{seconds(runs[i]) / seconds(runs[i + 1]):.2f}" for i in (0, 1)))


def simd(n_turns: int) -> None:
    """Against a build with one lane, which it makes."""
    folder = TOP / "build-one-lane"
    subprocess.run(["cmake", "-S", TOP, "-B", folder, "-G", "Ninja", "--log-level=WARNING",
                    "-DWAVEFAN_SIMD=none", "-DWAVEFAN_BUILD_TESTS=OFF"], check=True)
    subprocess.run(["cmake", "--build", folder, "--target", "wavefan_program",
                    "--parallel", str(len(os.sched_getaffinity(0)))], check=True)
    row("SIMD over one lane", "speed")
    for name, case in {"P2P3 on triangles": vortex(2, 3, "osher").steps(150),
                       "P3P3 on quads": on_quads(vortex(3, 3, "osher"), 48).steps(150)}.items():
        packed, single = fastest([case, replace(case, programs=folder / "bin")], n_turns)
        row(name, f"{rate(packed) / rate(single):.1f}")


def main() -> None:
    parts: list[Callable[[int], None]] = [
        speed, vertices, terms, viscosity, revolution, accuracy, memory, scaling, phases, roofline,
        solvers, traffic, limiter, adaptivity, local_steps, simd]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=[part.__name__ for part in parts])
    parser.add_argument("--turns", type=int, choices=range(1, 21), default=3, metavar="N")
    request = parser.parse_args()
    for part in parts:
        if not request.only or part.__name__ in request.only:
            part(request.turns)
            print()


if __name__ == "__main__":
    main()
