"""nauty's graph6, sparse6 and digraph6: one graph to a line, decoded without a Python loop over its edges.

Each character holds six bits, plus 63. A line is an optional mark, the number of nodes, and then the edges.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from subflow.files.listing import FileError, Listing, check_size, quote

_BANNER = re.compile(r"^>>(?:graph|sparse|digraph)6<<")
_LINE = re.compile(r"[:&;]?[?-~]+")
_BITS = np.unpackbits((np.arange(256) - 63).astype(np.uint8)[:, None], axis=1)[:, 2:].astype(bool)


def looks_like_graph6(head: str) -> bool:
    """Say whether a file's beginning is in one of these formats."""
    rows = [row.strip() for row in head.split("\n") if row.strip()]
    return bool(rows) and (bool(_BANNER.match(rows[0])) or all(map(_LINE.fullmatch, rows[:10])))


def parse_graph6(lines: Iterable[str]) -> Iterator[Listing]:
    """Yield the graph of each line, on the nodes 0 to n - 1."""
    for line, row in enumerate(lines, 1):
        row = row.strip()
        if row.startswith(">"):
            row = _BANNER.sub("", row)
        if not row:
            continue
        if not _LINE.fullmatch(row):
            raise FileError(f"{quote(row)} has characters that graph6 and sparse6 never use", line)
        if row[0] == ";":
            raise FileError("incremental sparse6 is not supported; convert it with nauty's copyg -s", line)
        mark = row[0] if row[0] in ":&" else ""
        n, body = _split_size(row[len(mark) :].encode(), line)
        if mark == ":":
            check_size(n, 3 * len(body), line)
            ends = _sparse_edges(n, body)
        else:
            ends = _dense_edges(n, body, line, directed=mark == "&")
        check_size(n, len(ends), line)
        yield Listing(range(n), ends, directed=mark == "&")


def _split_size(row: bytes, line: int) -> tuple[int, NDArray[np.uint8]]:
    start, end = (2, 8) if row.startswith(b"~~") else (1, 4) if row.startswith(b"~") else (0, 1)
    if len(row) < end:
        raise FileError("the line ends within its number of nodes", line)
    n = 0
    for character in row[start:end]:
        n = 64 * n + character - 63
    return n, np.frombuffer(row, dtype=np.uint8)[end:]


def _dense_edges(n: int, body: NDArray[np.uint8], line: int, *, directed: bool) -> NDArray[np.int32]:
    """Decode the adjacency matrix: all of it by rows if directed, else its upper triangle by columns."""
    size = n * n if directed else n * (n - 1) // 2
    if len(body) != (size + 5) // 6:
        raise FileError(
            f"a graph on {n:,} nodes needs {(size + 5) // 6:,} characters of edges, not {len(body):,}", line
        )
    if len(body) > 2**20:
        check_size(n, int(np.bincount(body, minlength=256) @ _BITS.sum(axis=1)), line)
    ones = _BITS.take(body, axis=0).ravel().nonzero()[0]
    if len(ones) and ones[-1] >= size:
        raise FileError("the bits that pad the line are not zero", line)
    ends = np.empty((len(ones), 2), dtype=np.int32)
    if directed:
        ends[:, 0], ends[:, 1] = np.divmod(ones, max(n, 1))
    else:
        column_start = np.arange(n).cumsum()  # of the columns 1, 2, ...
        column = column_start.searchsorted(ones, side="right")
        ends[:, 0], ends[:, 1] = ones - column_start[column - 1], column
    return ends


def _sparse_edges(n: int, body: NDArray[np.uint8]) -> NDArray[np.int32]:
    """Decode pairs (b, x). Each adds b to the current node v, then moves v up to x or else lists x-v."""
    width = max(n - 1, 0).bit_length()
    bits = _BITS.take(body, axis=0).ravel()
    pairs = bits[: len(bits) - len(bits) % (width + 1)].reshape(-1, width + 1)
    steps = pairs[:, 0].cumsum()
    x = pairs[:, 1:] @ (1 << np.arange(width - 1, -1, -1, dtype=np.int64))
    jumps = np.maximum.accumulate(np.concatenate([[0], x - steps]))  # how far v is ahead of the steps
    v = steps + jumps[:-1]
    listed = (x <= v) & (v < n)
    return np.column_stack([x[listed], v[listed]]).astype(np.int32)
