"""Numbers as files spell them. Python's `int` and `float` accept too much (`1_0`) and too little (`1,5`)."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from subflow.files.listing import FileError, quote

Number = int | float

_MAX_LENGTH = 400  # enough to write out any double
_INTEGER = re.compile(r"[+-]?[0-9]+")
_REAL = re.compile(
    r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?|inf|infinity|nan)", re.I | re.A
)
_LEADING_ZERO = re.compile(r"0[0-9]+")
_SPACES = " \u00a0\u202f\u2009'\u2019"  # these group digits under either decimal mark
_OTHER_MARK = {".": ",", ",": "."}
_GROUPED = {  # in threes, or in twos before the last three as in India
    mark: re.compile(
        rf"[+-]?[1-9][0-9]{{0,2}}([{_SPACES}{other}])(?:(?:[0-9]{{3}}\1)*|(?:[0-9]{{2}}\1)+)[0-9]{{3}}"
        rf"(?:[{mark}][0-9]*)?"
    )
    for mark, other in _OTHER_MARK.items()
}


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
    columns: dict[str, list[str]], lines: Sequence[int], delimiter: str, decimal: str | None
) -> dict[str, Sequence[object]]:
    """Turn each column that holds nothing but numerals into numbers. Empty cells stay empty strings.

    A column's decimal mark is the one under which all of it can be read. Where both serve but disagree
    (`1,234`), the other columns decide, then the delimiter's custom; failing that it is an error.
    """
    readings = {name: _readings(cells, decimal) for name, cells in columns.items()}
    proven = {mark for found in readings.values() if len(found) == 1 for mark in found}
    converted: dict[str, Sequence[object]] = {}
    for name, cells in columns.items():
        found = readings[name]
        if not found:
            converted[name] = cells
            continue
        values = next(iter(found.values()))
        if len(found) == 2 and found["."] != found[","]:
            doubt = next(cell for cell in values if [values[cell]] != [found[","][cell]])
            custom = {",": "," in doubt and delimiter == ";", ".": "." in doubt and delimiter != ";"}
            marks = proven or {mark for mark, usual in custom.items() if usual}
            if len(marks) != 1:
                raise FileError(
                    f"{quote(doubt)} in column {quote(name)} may be {found['.'][doubt]} or "
                    f"{found[','][doubt]}; say which with decimal='.' or decimal=','",
                    lines[cells.index(doubt)],
                )
            values = found[next(iter(marks))]
        converted[name] = [values.get(cell, "") for cell in cells]
    return converted


def _readings(cells: list[str], decimal: str | None) -> dict[str, dict[str, Number]]:
    """For each decimal mark under which the whole column is numeric, map its cells to their values."""
    distinct = [cell for cell in dict.fromkeys(cells) if cell]
    if any(map(_LEADING_ZERO.fullmatch, distinct)):  # codes such as 007 are text
        return {}
    readings = {}
    for mark in decimal or ".,":
        values = {}
        for cell in distinct:
            if (value := parse_local(cell, mark)) is None:
                break
            values[cell] = (
                math.nan if value != value else value
            )  # one NaN object, equal to itself in a dictionary
        else:
            readings[mark] = values
    return readings
