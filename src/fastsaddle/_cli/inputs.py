"""From the files named on the command line to K and b."""

import argparse
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .. import SaddleSystem
from .._base.types import Array, Sparse
from ..io import read_matrix, read_vector
from ..io._stored import holds_right_side

STORED = "stored with K in {}"
FROM_ONES = "none was given, so b is K times a vector of ones"
_BLOCKS = ("A", "B", "C", "Bt")


class Source(NamedTuple):
    """A file, and perhaps the name of a variable in it."""

    path: Path
    name: str | None = None

    @classmethod
    def parse(cls, text: str) -> "Source":
        """``FILE`` or ``FILE:NAME``. A file whose own name holds the colon comes first."""
        path, _, name = text.rpartition(":")
        if name and os.path.isfile(path) and not os.path.exists(text):
            return cls(Path(path), name)
        return cls(Path(text))

    def matrix(self) -> Sparse:
        return read_matrix(self.path, name=self.name)

    def __str__(self) -> str:
        return f"{self.path}:{self.name}" if self.name else str(self.path)


def files(options: argparse.Namespace) -> list[Path]:
    return [value.path for value in vars(options).values() if isinstance(value, Source)]


def matrix(options: argparse.Namespace) -> Sparse | SaddleSystem:
    blocks = {name: getattr(options, name) for name in _BLOCKS if getattr(options, name)}
    if not blocks and options.K:
        K = options.K.matrix()
        check_square(options.K, K.shape)
        return K
    if options.K:
        raise ValueError("give K or its blocks, not both")
    if not (options.A and options.B):
        raise ValueError("give the file of K, or those of its blocks with --A and --B")
    if options.split is not None:
        raise ValueError("--split has no use with --A and --B")
    return SaddleSystem(**{name: source.matrix() for name, source in blocks.items()})


def system(options: argparse.Namespace) -> tuple[Sparse | SaddleSystem, Array, str]:
    """K, b, and in words where b came from."""
    if options.A and options.b is None:  # beside the blocks, a lone file is b
        options = argparse.Namespace(**vars(options) | {"K": None, "b": options.K})
    if options.b and (options.f or options.g):
        raise ValueError("give b or its parts --f and --g, not both")
    K = matrix(options)
    size = K.shape[0]
    if options.b:
        return K, _vector(options.b, "b", size), str(options.b)
    if options.f or options.g:
        order = K.A.shape[0] if isinstance(K, SaddleSystem) else options.split
        if order is None or not 0 < order <= size:
            raise ValueError(
                f"--f and --g need the blocks --A and --B, or --split from 1 to {size}"
            )
        b = np.concatenate([_vector(options.f, "f", order), _vector(options.g, "g", size - order)])
        return K, b, f"f is {options.f or 'zero'}, g is {options.g or 'zero'}"
    if options.K and holds_right_side(options.K.path):
        return K, _vector(Source(options.K.path), "b", size), STORED.format(options.K.path)
    return K, K @ np.ones(size), FROM_ONES


def _vector(source: Source | None, name: str, size: int) -> Array:
    values = np.zeros(size) if source is None else read_vector(source.path, name=source.name)
    check_length(source, name, len(values), size)
    return values


def check_square(source: Source, shape: tuple[int, ...]) -> None:
    if shape[0] != shape[1]:
        raise ValueError(f"{source}: K must be square, not {shape[0]} by {shape[1]}")


def check_length(source: Source | None, name: str, length: int, size: int) -> None:
    if length != size:
        raise ValueError(f"{source}: {name} must have {size} entries, not {length}")
