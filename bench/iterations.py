#!/usr/bin/env python3
"""Compare the method and the iterations of `fastsaddle.solve` with those pinned in iterations.json.

    python iterations.py [FOLDER ...] [--pin]

It solves the gallery's systems, and those in the folders (K.npz and b.npy), with no options and
with method="gmres". It prints what differs, and exits with 1 if anything is worse than another
processor's rounding explains. With --pin, the present figures become the pinned ones.
"""

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from solves.systems import SIZES, SYSTEMS

import fastsaddle as fs

PINS = Path(__file__).with_suffix(".json")
MOST_ITERATIONS = 600


def systems(folders: list[Path]) -> Iterator[tuple[str, sp.csr_array, np.ndarray]]:
    for name, system in SYSTEMS.items():
        problem = system.build(system.cells[SIZES.index("small")])
        yield f"gallery {name}", problem.K, problem.b
    for folder in folders:
        K = sp.load_npz(folder / "K.npz")
        yield f"{folder.name} {K.shape[0]}", K, np.load(folder / "b.npy")


def outcome(K: sp.csr_array, b: np.ndarray, method: str) -> str:
    try:
        result = fs.solve(K, b, method=method, maxiter=MOST_ITERATIONS, check=False)
    except ValueError:  # there is no block preconditioner
        return "refused 0"
    if not result.converged:
        return "failed 0"
    return f"{'factorised' if 'direct' in result.method else 'iterated'} {result.iterations}"


def is_worse(now: str, pinned: str) -> bool:
    (kind, count), (old_kind, old_count) = now.split(), pinned.split()
    if kind != old_kind:
        return int(count) == 0 < int(old_count)
    return int(count) > 1.05 * int(old_count) + 2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--pin", action="store_true")
    args = parser.parse_args()
    pins, worse = json.loads(PINS.read_text()) if PINS.exists() else {}, 0
    for name, K, b in systems(args.folders):
        for method in ("auto", "gmres"):
            key, now = f"{name}, {method}", outcome(K, b, method)
            pinned = pins.get(key, now)
            worse += is_worse(now, pinned)
            if now != pinned:
                print(f"{key}: {pinned} -> {now}{', worse' * is_worse(now, pinned)}", flush=True)
            pins[key] = now
    if args.pin:
        PINS.write_text(json.dumps(pins, indent=0, sort_keys=True) + "\n")
    sys.exit(bool(worse) and not args.pin)


if __name__ == "__main__":
    main()
