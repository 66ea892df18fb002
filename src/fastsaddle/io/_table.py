"""Vectors as plain text or CSV: one row, one column, or columns under a header."""

import csv
import re
from contextlib import suppress

import numpy as np

from .._base.types import Array
from ._contents import Contents
from ._text import real_number

_COMMENT = re.compile(r"(?:%|#(?!N/A|NV$|[A-Z/0]+[!?]|#+$)).*")  # but no spreadsheet error
_DATA = re.compile(r"""[\s"',;(\[]*(?:[+-]?[.,]?\d|[+-]?(?:nan|inf|infinity|n/?a)\b|#)""", re.I)
_DAMAGED_DATA = re.compile(r'\d\.\d|^""$')  # under a header, no second header
_ONE_NUMBER = re.compile(r"[+-]?\d+(?:,\d+)?(?:[ed][+-]?\d+)?", re.I)
_NO_TWO_COLUMNS = re.compile(r"^[^,]*$|,0\d|^-0,|,\d+[ed]", re.I)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(?:,\d{3})+")


def parse(text: str) -> Contents:
    stripped = (_COMMENT.sub("", line).strip(" ") for line in text.split("\n"))
    lines = {at: line for at, line in enumerate(stripped, 1) if line.strip(",; \t")}
    header = ""
    for at, line in list(lines.items()):
        if _DATA.match(line) and (header or line != ",0"):  # pandas' header for a bare column
            break
        before_data = _DATA.match(next((later for n, later in lines.items() if n > at), ""))
        if header and before_data and _DAMAGED_DATA.search(line):
            break
        header = lines.pop(at)
    if not lines:
        raise ValueError("it holds no line of numbers")
    header = "" if header.startswith("sep=") else header
    separator = _separator(list(lines.values()), header)
    rows = {at: _cells(line, separator) for at, line in lines.items()}
    names = _cells(header, separator)
    for at, row in rows.items():
        if lines[at].endswith(separator) and len(row) < len(names):
            raise ValueError(f"line {at}: the cell under {names[len(row)]!r} is empty")
    table = _numbers(rows)
    width = table.shape[1]
    if len(names) == width and len(set(names)) == width:
        columns = dict(zip(names, table.T, strict=True))
        if width > 1 and "" in columns and (np.diff(columns[""]) == 1).all():
            del columns[""]  # the row numbers that pandas and R write
        return columns
    if min(table.shape) > 1:
        raise ValueError(
            f"it has {len(table)} rows of {width} numbers, not a vector; "
            "keep one column, or give each a header and choose by name"
        )
    return {"": table}


def _separator(lines: list[str], header: str) -> str:
    """What stands between cells; a blank stands for any white space."""
    body = "\n".join(lines)
    if ";" in body:
        return ";"
    if "," not in body or (re.search(r"\d[ \t]+[+-]?\d", body) and ", " not in body):
        return "\t" if "\t" in header and "\t" in body else " "
    if "," in header or not all(_ONE_NUMBER.fullmatch(line.strip()) for line in lines):
        return ","
    if header or any(map(_NO_TWO_COLUMNS.search, lines)):
        return ";"
    raise ValueError(
        f"{lines[0][:40]!r} may be two numbers or one with a decimal comma; "
        "use decimal points, or add a header row"
    )


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in line.split()]
    cells = next(csv.reader([line.rstrip(separator)], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _numbers(rows: dict[int, list[str]]) -> Array:
    cells = [cell for row in rows.values() for cell in row]
    commas = [cell for cell in cells if "," in cell]
    if commas and (all(map(_THOUSANDS.fullmatch, commas)) or any("." in cell for cell in cells)):
        raise ValueError(
            f"the comma in {commas[0][:40]!r} may mark decimals or thousands; "
            "use decimal points and no commas in numbers"
        )
    width = len(next(iter(rows.values())))
    numbers: list[complex] = []
    for at, row in rows.items():
        try:
            if len(row) != width:
                raise ValueError(f"it has {len(row)} cells, but the lines before have {width}")
            numbers += map(_number, row)
        except ValueError as error:
            raise ValueError(f"line {at}: {error}") from None
    return np.reshape(numbers, (-1, width))


def _number(cell: str) -> complex:
    word = cell.replace(",", ".")
    try:
        return real_number(word)
    except ValueError:
        # Without the imaginary unit, brackets are a spreadsheet's minus sign, which complex drops.
        if word.rstrip(")").endswith(("i", "j")):
            with suppress(ValueError):
                return complex(word.replace("i", "j").replace("+-", "-"))
        raise ValueError(f"{cell[:40]!r} is not a number") from None
