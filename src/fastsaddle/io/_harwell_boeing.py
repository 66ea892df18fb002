"""Harwell-Boeing and Rutherford-Boeing files. SciPy reads only the real unsymmetric kind."""

import re
from collections.abc import Iterator

import numpy as np

from .._base.types import Array
from ._contents import Contents, check_shape
from ._text import real_number
from ._triangle import assemble

_HEADER = re.compile(
    r".*\n([ \d]+)\n([rcipq][surhz][ae]) +(\d+) +(\d+) +(\d+).*\n *(\(.*)\n", re.I | re.A
)
_FORMAT = re.compile(r"\((?:(-?\d+)P,?)?([1-9]\d*)?(?:ES|[IEDFG])([1-9]\d*)(?:\.(\d+)(?:E\d)?)?\)")
_SYMMETRIES = {"s": "symmetric", "h": "hermitian", "z": "skew-symmetric"}


def recognises(text: str) -> bool:
    return _HEADER.match(text) is not None


def parse(text: str) -> Contents:
    header = _HEADER.match(text)
    assert header is not None
    field, symmetry, storage = list(header[2].lower())
    if storage == "e":
        raise ValueError("it holds unassembled elements; assemble them and write Matrix Market")
    shape, count = (int(header[3]), int(header[4])), int(header[5])
    check_shape(shape, count)
    formats = re.findall(r"\(.*?\)", header[6].upper().replace(" ", ""))
    lines = iter(text[header.end() :].splitlines())
    sides = next(lines).upper().split() if any(map(int, header[1].split()[4:])) else []

    starts = _numbers(lines, formats[0], shape[1] + 1).astype(np.int64)
    rows = _numbers(lines, formats[1], count).astype(np.int64)
    if starts[0] != 1 or starts[-1] != count + 1 or (starts[1:] < starts[:-1]).any():
        raise ValueError("its column pointers are corrupt")
    columns = np.repeat(np.arange(1, shape[1] + 1), np.diff(starts))

    def values(section: int, length: int) -> Array:
        numbers = _numbers(lines, formats[section], length * (1 + (field == "c")))
        return numbers.view(complex) if field == "c" else numbers

    entries = np.ones(count) if field in "pq" else values(2, count)
    contents = {
        "matrix": assemble(entries, rows, columns, shape, _SYMMETRIES.get(symmetry, "general"))
    }
    if sides and sides[0].startswith("F"):  # full, not sparse, right-hand sides
        for number, side in enumerate(values(-1, shape[0] * int(sides[1])).reshape(-1, shape[0])):
            contents[f"rhs{number + 1}"] = side
    return contents


def _numbers(lines: Iterator[str], layout: str, count: int) -> Array:
    """The next `count` numbers, in columns of fixed width that may touch."""
    parts = _FORMAT.fullmatch(layout)
    if parts is None:
        raise ValueError(f"its Fortran format {layout} is not supported; write Matrix Market")
    scale, repeat, width, decimals = (int(part or 0) for part in parts.groups())
    repeat = repeat or 1
    numbers: list[float] = []
    while len(numbers) < count:
        line, expected = next(lines, "").rstrip(), min(repeat, count - len(numbers))
        words = line.split()
        if len(words) != expected:
            words = [line[at : at + width] for at in range(0, len(line), width)][:expected]
        if len(words) != expected:
            raise ValueError(f"it is truncated: a section has fewer than its {count} numbers")
        for word in words:
            # Fortran implies a missing point, and scales only numbers that have no exponent.
            shift = decimals * ("." not in word)
            if scale and not re.search(r"[\d.][ED+-]", word, re.I):
                shift += scale
            numbers.append(real_number(word) / 10.0**shift)
    return np.array(numbers)
