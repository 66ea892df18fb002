"""What a file holds: the bound on its sizes, and the choice among its objects."""

from typing import TypeAlias

from .. import _core
from .._base.types import MatrixLike

Contents: TypeAlias = dict[str, MatrixLike]  # a format without names uses ""

_HARMLESS_ORDER = 10**7
_MOST_ROWS_PER_ENTRY = 100
_RIGHT_HAND_SIDES = ("b", "rhs")
_SOLUTIONS = ("x", "x0", "sol", "solution")


def check_shape(shape: tuple[int, ...], entries: int) -> None:
    """Refuse a size that the entries do not justify: even empty rows take memory."""
    order = max(shape, default=0)
    if min((*shape, entries)) < 0:
        raise ValueError(f"it claims a negative size: shape {shape} with {entries} entries")
    if order > _core.sparse.max_order:
        raise ValueError(f"it claims shape {shape}; the limit is 2**30 - 1 rows and columns")
    if order > max(_HARMLESS_ORDER, _MOST_ROWS_PER_ENTRY * entries):
        raise ValueError(f"it claims shape {shape}, which is absurd for {entries} entries")


def choose_matrix(contents: Contents, name: str | None) -> MatrixLike:
    if name is not None:
        return _named(contents, name)
    found = [key for key, value in contents.items() if _long_axes(value) > 1]
    return _only(contents, found or [k for k in contents if contents[k].ndim == 2], "matrix")


def choose_vector(contents: Contents, name: str | None) -> MatrixLike:
    if name is not None or len(contents) == 1:
        vector = next(iter(contents.values())) if name is None else _named(contents, name)
        if _long_axes(vector) > 1:
            raise ValueError(f"it holds a matrix of shape {vector.shape}, not a vector")
        return vector
    fields = {k: k.split(".")[-1].lower() for k in contents if _long_axes(contents[k]) == 1}
    found = [key for key, field in fields.items() if field in _RIGHT_HAND_SIDES]
    if not found and len(fields) == 1:
        found = [key for key, field in fields.items() if field not in _SOLUTIONS]
        return _only(contents, found, "right-hand side")
    return _only(contents, found or list(fields), "vector")


def _long_axes(value: MatrixLike) -> int:
    return sum(length > 1 for length in value.shape)


def _named(contents: Contents, name: str) -> MatrixLike:
    if name not in contents:
        raise ValueError(f"it holds nothing named {name!r}; found {_listing(contents)}")
    return contents[name]


def _only(contents: Contents, found: list[str], kind: str) -> MatrixLike:
    if not found:
        raise ValueError(f"it holds no {kind}; found {_listing(contents)}")
    if len(found) > 1:
        choices = _listing({key: contents[key] for key in found})
        raise ValueError(f"it holds more than one {kind}; choose by name among {choices}")
    return contents[found[0]]


def _listing(contents: Contents) -> str:
    items = [f"{key or 'an unnamed array'} {value.shape}" for key, value in contents.items()]
    return ", ".join(items[:20] + ["..."] * (len(items) > 20)) or "no array of numbers"
