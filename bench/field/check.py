#!/usr/bin/env python3
"""Solve systems with no options and with method="direct", and exit with 1 if any fails.

    python check.py FOLDER ...

Each folder holds K.npz, b.npy and about.json. The true relative residual must reach 1e-8 without
SuperLU, unless about.json says that the system is not consistent: then the solve must fail.
"""

import json
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import scipy.sparse as sp

with mock.patch("scipy.sparse.linalg.splu", side_effect=AssertionError("SuperLU was needed")):
    import fastsaddle as fs


def passes(folder: Path, method: str) -> bool:
    K, b = sp.load_npz(folder / "K.npz"), np.load(folder / "b.npy")
    is_consistent = json.loads((folder / "about.json").read_text()).get("consistent", True)
    result = fs.solve(K, b, method=method, check=False)
    residual = np.linalg.norm(b - K @ result.x) / np.linalg.norm(b)
    is_right = result.converged == is_consistent == (residual <= 1e-8)
    verdict = "ok  " if is_right else "FAIL"
    print(f"{verdict} {folder.name:26} {method:6} {residual:.0e}  {result.method}", flush=True)
    return bool(is_right)


if __name__ == "__main__":
    outcomes = [passes(Path(name), how) for name in sys.argv[1:] for how in ("auto", "direct")]
    sys.exit(__doc__ if not outcomes else 0 if all(outcomes) else 1)
