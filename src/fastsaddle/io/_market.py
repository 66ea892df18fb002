"""Matrix Market files.

SciPy's `mmread` stops at the first character it does not know, so it takes 1D3 and 1,5 for 1.
NumPy's `loadtxt` is strict, and reads the entries here.
"""

import io
import re

import numpy as np

from .._base.types import Array
from ._contents import Contents, check_shape
from ._text import real_number
from ._triangle import MIRRORS, assemble

_BANNER = re.compile(r"\s*%%? ?MatrixMarket(.*)", re.I)
_CONTENT_LINE = re.compile(r"^[ \t]*([^%\s][^%\n]*).*", re.M)
_VALUES_PER_ENTRY = {"real": 1, "double": 1, "integer": 1, "unsigned-integer": 1}
_VALUES_PER_ENTRY |= {"complex": 2, "pattern": 0}
_BANNER_WORDS = (
    ("matrix", "vector"),
    ("coordinate", "array"),
    tuple(_VALUES_PER_ENTRY),
    ("general", *MIRRORS),
)


def recognises(text: str) -> bool:
    return _BANNER.match(text) is not None


def parse(text: str) -> Contents:
    kind, layout, field, symmetry = _banner(text)
    axes, sparse = 1 + (kind == "matrix"), layout == "coordinate"
    sizes, start = _sizes(text, axes + sparse)
    shape = (sizes[0], sizes[1] if axes == 2 else 1)
    if sparse:
        count = sizes[-1]
    elif symmetry == "general":
        count = shape[0] * shape[1]
    else:
        count = shape[0] * (shape[0] + (-1 if symmetry == "skew-symmetric" else 1)) // 2
    check_shape(shape, count)
    indices, parts = axes * sparse, _VALUES_PER_ENTRY[field]
    if not indices + parts:
        raise ValueError("its banner declares an array without values")
    places, values = _entries(text, start, indices, parts)
    if len(places) != count:
        raise ValueError(
            f"its header promises {count} entries, but it holds {len(places)}"
            + "; it may be truncated" * (len(places) < count)
        )
    values = np.ascontiguousarray(values) if parts else np.ones(count)
    values = (values.view(complex) if parts == 2 else values).ravel()
    if sparse:
        rows = places[:, 0]
        columns = places[:, 1] if axes == 2 else np.ones_like(rows)
    elif symmetry == "general":
        return {"": values.reshape(shape, order="F")}
    else:
        columns, rows = np.add(np.triu_indices(shape[0], int(symmetry == "skew-symmetric")), 1)
    return {"": assemble(values, rows, columns, shape, symmetry)}


def _banner(text: str) -> list[str]:
    banner = _BANNER.match(text)
    words = banner[1].lower().split() if banner else []
    if len(words) < len(_BANNER_WORDS):
        raise ValueError("its banner needs four words, such as 'matrix coordinate real general'")
    for word, known in zip(words, _BANNER_WORDS, strict=False):
        if word not in known:
            raise ValueError(f"its banner has {word[:40]!r} in place of {' or '.join(known)}")
    return words[: len(_BANNER_WORDS)]


def _sizes(text: str, count: int) -> tuple[list[int], int]:
    """The numbers on the size line, and where that line ends."""
    line = _CONTENT_LINE.search(text)
    if line is None:
        raise ValueError("it is truncated before the line of sizes")
    words = line[1].split()
    if len(words) != count or not all(word.isdecimal() for word in words):
        raise ValueError(f"its line of sizes must hold {count} whole numbers, not {line[1][:60]!r}")
    return [int(word) for word in words], line.end()


def _entries(text: str, start: int, indices: int, parts: int) -> tuple[Array, Array]:
    """Indices and values, as many as the file really holds, so a false header allocates nothing."""
    if not _CONTENT_LINE.search(text, start):
        return np.empty((0, indices), np.int64), np.empty((0, parts))
    body = text[start:].encode().replace(b"D", b"e").replace(b"d", b"e")
    try:
        table = np.loadtxt(io.BytesIO(body), comments="%", ndmin=2)
    except ValueError:
        table = None
    if table is None or table.shape[1] != indices + parts:
        table = _entries_by_line(text, start, indices + parts)
    places = table[:, :indices]
    if not (np.abs(places) < 2**53).all() or (places != np.rint(places)).any():
        raise ValueError("it has an index that is not a whole number within its shape")
    return places.astype(np.int64), table[:, indices:]


def _entries_by_line(text: str, start: int, width: int) -> Array:
    """The slow way, which knows rarer spellings and names the line at fault."""
    numbers: list[float] = []
    for line in _CONTENT_LINE.finditer(text, start):
        try:
            words = line[1].split()
            if len(words) != width:
                raise ValueError(f"expected {width} numbers, found {line[1][:60]!r}")
            numbers += map(real_number, words)
        except ValueError as error:
            number = text.count("\n", 0, line.start()) + 1
            advice = "; Matrix Market takes decimal points and no commas" * ("," in line[1])
            raise ValueError(f"line {number}: {error}{advice}") from None
    return np.reshape(numbers, (-1, width))
