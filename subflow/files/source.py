"""From a path or a stream to text: gzip, encodings, line ends and the limits on size, for every format."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
import tempfile
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import IO, Any, cast

from subflow.files import limits
from subflow.files.listing import FileError, NotationError, quote

File = str | os.PathLike[str] | IO[Any]

_CHUNK = 2**16  # bytes read or unpacked at a time: a pipe's capacity
_UTF16_SAMPLE = 200  # bytes whose zeros betray UTF-16 without a byte-order mark
_HEAD = 2**13  # bytes that decide the format and the encoding
_MARKS = {  # UTF-32 comes first: its little-endian mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FOREIGN = {
    b"PK\x03\x04": "a zip archive or a spreadsheet workbook; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet workbook; save the sheet as CSV",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"\x1f\x8b": "gzipped twice; unpack it once",
}
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding\s*=\s*["']([\w.-]+)""")
_CONTROL = [chr(code) for code in (*range(0x09), *range(0x0E, 0x1C))]


class Source:
    """An open input, to be read once with `text`, `blocks`, `content` or `on_disk`."""

    def __init__(self, stream: IO[Any], encoding: str | None, name: str, path: Path | None = None) -> None:
        self.name = name
        self.path = path  # None for standard input and open files
        if isinstance(stream, io.TextIOBase):
            encoding = "utf-8"
        start, chunks = _peek(_read(stream), 2)
        self._is_packed = start.startswith(b"\x1f\x8b")
        start, self._chunks = _peek(_unpack(chunks) if self._is_packed else chunks, _HEAD)
        self.start = start[:_HEAD]  # the first bytes, unpacked
        self._encoding = encoding or _marked_encoding(start)

    @cached_property
    def head(self) -> str:
        """The beginning of the text. Raises if the input is known not to be text."""
        for signature, what in _FOREIGN.items():
            if self.start.startswith(signature):
                raise FileError(f"this is {what}")
        try:
            b"\n\n\n\n".decode(self._encoding or "utf-8", "replace")
            return _tidy(self._decoder().decode(self.start))
        except (LookupError, UnicodeError):
            raise FileError(f"cannot read text in the encoding {quote(self._encoding)}") from None

    def text(self) -> str:
        """Return all of the text, with `\\n` line ends."""
        _refuse_binary(self.head)
        text = _tidy(_decode(self.content(), self._encoding))
        _refuse_binary(text)
        return text

    def content(self) -> bytearray:
        """Return all of the bytes, unpacked."""
        raw = bytearray()
        for chunk in self._chunks:
            raw += chunk
            _check_bytes(len(raw))
        return raw

    @contextmanager
    def on_disk(self, suffix: str) -> Iterator[Path]:
        """Give the input as an absolute path that ends in `suffix`, for a library that opens files itself.

        That is the file itself where possible, and otherwise a temporary copy.
        """
        path = self.path
        if path and not self._is_packed and path.name.lower().endswith(suffix) and path.is_file():
            _check_bytes(path.stat().st_size)
            yield path.absolute()
            return
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, f"input{suffix}")
            copy.write_bytes(self.content())
            yield copy

    def blocks(self) -> Iterator[list[str]]:
        """Yield the lines of an ASCII format, as many at a time as have arrived, in bounded memory."""
        _ = self.head  # for its checks
        decoder = io.IncrementalNewlineDecoder(self._decoder(), translate=True)
        pending: list[str] = []
        length = 0
        for chunk in chain(self._chunks, [b""]):
            *complete, rest = decoder.decode(chunk, final=not chunk).replace("\ufeff", "").split("\n")
            if complete:
                complete[0] = "".join(pending) + complete[0]
                yield complete
                pending, length = [], 0
            pending.append(rest)
            length += len(rest)
            if length > limits.MAX_LINE:
                raise FileError(f"a line is past the limit of {limits.MAX_LINE:,} characters")
        yield ["".join(pending).rstrip("\x1a")]

    def _decoder(self) -> codecs.IncrementalDecoder:
        return codecs.getincrementaldecoder(self._encoding or "utf-8")("replace")


def name_of(file: object) -> str:
    """Return what messages call an input."""
    if isinstance(file, str | os.PathLike):
        return "standard input" if file == "-" else os.fspath(file)
    return str(getattr(file, "name", "the input"))


@contextmanager
def open_source(file: object, encoding: str | None) -> Iterator[Source]:
    """Open a path, `"-"` or a file object, and put its name on any `FileError` raised meanwhile."""
    with naming(name_of(file)):
        if isinstance(file, str) and file == "-":
            yield Source(getattr(sys.stdin, "buffer", sys.stdin or io.BytesIO()), encoding, name_of(file))
        elif isinstance(file, str | os.PathLike):
            with open(file, "rb") as stream:
                yield Source(stream, encoding, name_of(file), Path(file))
        elif hasattr(file, "read"):
            yield Source(cast(IO[Any], file), encoding, name_of(file))
        else:
            raise TypeError(f"expected a path, '-', an open file or a DataFrame, not {type(file).__name__}")


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the input's name on any `FileError` raised meanwhile."""
    try:
        yield
    except FileError as error:
        error.file = error.file or name
        raise


def _check_bytes(size: int) -> None:
    if size > limits.MAX_BYTES:
        raise FileError(f"the file is past the limit of {limits.MAX_BYTES:,} bytes")


def _read(stream: IO[Any]) -> Iterator[bytes]:
    read = getattr(stream, "read1", stream.read)  # read1 does not wait for a pipe to fill the chunk
    while chunk := read(_CHUNK):
        yield chunk.encode("utf-8", "replace") if isinstance(chunk, str) else chunk


def _peek(chunks: Iterator[bytes], size: int) -> tuple[bytes, Iterator[bytes]]:
    """Return at least `size` bytes, if there are so many, and the whole stream again."""
    start = b""
    while len(start) < size and (chunk := next(chunks, b"")):
        start += chunk
    return start, chain([start] if start else [], chunks)


def _unpack(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Decompress gzip members a chunk at a time, so that a bomb is noticed before it goes off."""
    member = zlib.decompressobj(wbits=31)
    packed = unpacked = 0
    held: list[bytes] = []  # while the data looks like a bomb, nobody gets to spend time on it
    for data in chunks:
        packed += len(data)
        while data:
            if member.eof:
                if not (data := data.lstrip(b"\0")):
                    break
                member = zlib.decompressobj(wbits=31)
            try:
                piece = member.decompress(data, _CHUNK)
            except zlib.error as error:
                raise FileError(f"the gzip data is damaged ({error})") from None
            data = member.unused_data if member.eof else member.unconsumed_tail
            unpacked += len(piece)
            held.append(piece)
            if unpacked <= limits.MAX_UNPACKING_RATIO * (packed - len(data)):
                yield from filter(None, held)
                held = []
            elif unpacked > limits.MAX_FREE_UNPACKING:
                raise FileError(
                    f"the gzip data grows past the limit of {limits.MAX_UNPACKING_RATIO} times its size; "
                    "if you trust it, unpack it first"
                )
    if not member.eof:
        raise FileError("the gzip data is cut short")
    yield from filter(None, held)


def _marked_encoding(start: bytes) -> str | None:
    """Return the encoding that the first bytes show or declare; None stands for UTF-8 or a code page."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    sample = start[:_UTF16_SAMPLE]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    # Delimiters and digits have a zero byte in any script: many zeros, and nearly all on one side.
    if max(even, odd) > 4 * min(even, odd) and 10 * max(even, odd) > len(sample):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = _XML_ENCODING.match(start)
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


def _decode(raw: bytearray, encoding: str | None) -> str:
    try:
        return raw.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = _tidy(raw[: error.start].decode(encoding or "utf-8", "replace")).count("\n") + 1
    if encoding or raw.startswith(codecs.BOM_UTF8):
        raise NotationError(
            f"this is not {encoding or 'UTF-8'} text", "name the right one with encoding=...", line
        )
    for number, row in enumerate(raw.splitlines(), 1):
        # Were both read as a code page, one label would silently become two nodes.
        if not row.isascii() and row.decode("utf-8", "ignore").encode() == row:
            raise NotationError(
                f"this line is not UTF-8, but line {number} is",
                "save the file in one encoding, or name it with encoding=...",
                line,
            )
    # Every byte keeps a character of its own, so labels stay distinct even if the code page is another.
    page = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
    text = raw.decode("latin-1").translate(page)
    _refuse_binary(text)
    warnings.warn(
        f"line {line} is not UTF-8, so the file was read as Windows-1252; "
        "if names look wrong, give the code page with encoding=...",
        UnicodeWarning,
        stacklevel=2,
    )
    return text


def _tidy(text: str) -> str:
    """Drop byte-order marks (joined files have several) and the DOS end mark, and unify line ends."""
    return text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _refuse_binary(text: str) -> None:
    if places := [place for place in map(text.find, _CONTROL) if place >= 0]:  # faster than one pattern
        raise FileError(
            f"the control character {text[min(places)]!r} shows that this is not a text file",
            text.count("\n", 0, min(places)) + 1,
        )
