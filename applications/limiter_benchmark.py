#!/usr/bin/env python3
"""Times a resolved vortex with the sub-cell limiter and without, in turns, on one core.

Run ./quickstart build first.
"""

from simd_benchmark import N_TURNS, TOP, updates_per_second

MESHES = {
    "triangles": ["Mesh/Constants=n=48"],
    "quads": ["Mesh/File=", "Mesh/Cells=48,48", "Mesh/Upper corner=10,10"],
}
DEGREES = [(1, 3), (2, 2), (3, 3), (5, 5)]


def main() -> None:
    print(f"Time with the limiter over time without, best of {N_TURNS}")
    print(f"{'':12}" + "".join(f"    P{N}P{M}" for N, M in DEGREES))
    for name, mesh in MESHES.items():
        ratios = []
        for N, M in DEGREES:
            keys = [*mesh, f"Scheme/N={N}", f"Scheme/M={M}", "Scheme/Flux=auto"]
            turns = [[updates_per_second(TOP / "build", [*keys, f"Scheme/Limiter={limiter}"])
                      for limiter in ("auto", "none")] for _ in range(N_TURNS)]
            limited, plain = (max(speeds) for speeds in zip(*turns))
            ratios.append(plain / limited)
        print(f"{name:12}" + "".join(f"{ratio:8.2f}" for ratio in ratios))


if __name__ == "__main__":
    main()
