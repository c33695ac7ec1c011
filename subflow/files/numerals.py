"""Numbers as files spell them. Python's `int` and `float` accept too much (`1_0`) and too little (`1,5`)."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress

from subflow.arrays import Integers
from subflow.files._cells import short_numerals
from subflow.files.columns import Column
from subflow.files.listing import FileError, NotationError, quote

Number = int | float

_MAX_LENGTH = 400  # enough to write out any double
_INTEGER = re.compile(r"[+-]?[0-9]+")
_REAL = re.compile(
    r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?|inf|infinity|nan)", re.I | re.A
)
_LEADING_ZERO = re.compile(r"\n0[0-9]+\n")
_SPACES = " \u00a0\u202f\u2009'\u2019"  # these group digits under either decimal mark
_OTHER_MARK = {".": ",", ",": "."}
_GROUPED = {  # in threes, or in twos before the last three as in India
    mark: re.compile(
        rf"[+-]?[1-9][0-9]{{0,2}}([{_SPACES}{other}])(?:(?:[0-9]{{3}}\1)*|(?:[0-9]{{2}}\1)+)[0-9]{{3}}"
        rf"(?:[{mark}][0-9]*)?"
    )
    for mark, other in _OTHER_MARK.items()
}
_SIMPLE_LETTERS = dict.fromkeys(b"0123456789-.,\n")
_NOT_SIMPLY_GROUPED = {  # in a text with a line end on both sides of each cell
    mark: re.compile(rf"\n(?!\Z|-?(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other}][0-9]{{3}})+)(?:[{mark}][0-9]*)?\n)")
    for mark, other in _OTHER_MARK.items()
}
_SIMPLE_LENGTH = 300  # no double overflows with so few digits


def parse_number(text: str) -> Number | None:
    """Return the value of a plain numeral, or None. Integers stay exact."""
    if len(text) > _MAX_LENGTH:
        return None
    if _INTEGER.fullmatch(text):
        return int(text)
    if not _REAL.fullmatch(text):
        return None
    value = float(text)
    return None if math.isinf(value) and "inf" not in text.lower() else value  # 1e999 is not a ban


def number(text: str, what: str, line: int) -> Number:
    """Return a numeral's value, or raise."""
    value = parse_number(text)
    if value is None:
        raise FileError(f"{what} is {quote(text)}, which is not a number", line)
    return value


def natural(text: str, what: str, line: int) -> int:
    """Return the value of a count or a node's number, or raise."""
    if not (text.isascii() and text.isdigit() and len(text) <= _MAX_LENGTH):
        raise FileError(f"{what} is {quote(text)}, which is not a whole number of 0 or more", line)
    return int(text)


def parse_local(text: str, mark: str) -> Number | None:
    """Return the value of a numeral with this decimal mark and perhaps grouped digits, or None."""
    if _OTHER_MARK[mark] not in text and (value := parse_number(text.replace(mark, "."))) is not None:
        return value  # the usual case, without the slow pattern
    text = text.replace("\u2212", "-")
    if grouped := _GROUPED[mark].fullmatch(text):
        text = text.replace(grouped[1], "")
    elif _OTHER_MARK[mark] in text:
        return None
    return parse_number(text.replace(mark, "."))


def is_numeral(text: str) -> bool:
    """Say whether a cell is a number under either decimal mark."""
    return parse_local(text, ".") is not None or parse_local(text, ",") is not None


def convert_columns(
    columns: dict[str, Column], lines: Sequence[int] | Integers, delimiter: str, decimal: str | None
) -> dict[str, Column]:
    """Turn each compact column of text that holds nothing but numerals into numbers, and "" into None.

    A column's decimal mark is the one under which all of it can be read. Where both serve but disagree
    (`1,234`), the other columns decide, then the delimiter's custom; failing that it is an error.
    """
    filled = {name: list(filter(None, column.values)) for name, column in columns.items()}
    readings = {name: _readings(cells, decimal) for name, cells in filled.items()}
    proven = {mark for found in readings.values() if len(found) == 1 for mark in found}
    converted = {}
    for name, column in columns.items():
        found = readings[name]
        values: list[object] = list(next(iter(found.values()), filled[name]))
        if len(found) == 2 and found["."] != found[","]:
            doubt, *meanings = next(x for x in zip(filled[name], found["."], found[","]) if x[1:2] != x[2:])
            custom = {",": "," in doubt and delimiter == ";", ".": "." in doubt and delimiter != ";"}
            marks = proven or {mark for mark, usual in custom.items() if usual}
            if len(marks) != 1:
                raise NotationError(
                    f"{quote(doubt)} in column {quote(name)} may be {meanings[0]} or {meanings[1]}",
                    "say which with decimal='.' or decimal=','",
                    int(lines[list(column).index(doubt)]),
                )
            values = list(found[next(iter(marks))])
        if len(values) < len(column.values):
            values.insert(column.values.index(""), None)
        converted[name] = Column(values, column.codes)
    return converted


def _readings(cells: list[str], decimal: str | None) -> dict[str, list[Number]]:
    """For each decimal mark under which all the cells are numerals, return their values."""
    short = short_numerals(cells)
    if short is not None and float not in map(type, short):
        return dict.fromkeys(decimal or ".,", short)
    if short is None and not all(map(is_numeral, cells[:1])):
        return {}
    text = "\n".join(["", *cells, ""])
    if short is None and (text.count("\n") > len(cells) + 1 or _LEADING_ZERO.search(text)):
        return {}  # codes such as 007 are text
    is_simple = short is not None or (
        not text.translate(_SIMPLE_LETTERS) and max(map(len, cells)) <= _SIMPLE_LENGTH
    )
    readings: dict[str, list[Number]] = {}
    for mark in decimal or ".,":
        values = short if short and mark == "." else _read_at_once(text, mark) if is_simple else None
        if values is not None or (values := _read_one_by_one(cells, mark)) is not None:
            readings[mark] = values
    return readings


def _read_at_once(text: str, mark: str) -> list[Number] | None:
    """Read the lines of a text of digits, signs and marks, if they are numerals of the commonest kinds."""
    other = _OTHER_MARK[mark]
    if other not in text or not _NOT_SIMPLY_GROUPED[mark].search(text):
        with suppress(ValueError):
            cells = text.replace(other, "").replace(mark, ".").split()
            return [float(cell) if "." in cell else int(cell) for cell in cells]
    return None


def _read_one_by_one(cells: list[str], mark: str) -> list[Number] | None:
    values = []
    for cell in cells:
        if (value := parse_local(cell, mark)) is None:
            return None
        values.append(math.nan if value != value else value)  # one NaN object, equal to itself in a list
    return values
