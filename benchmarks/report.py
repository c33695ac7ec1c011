"""Markdown tables, and the way they get into the docs."""

from __future__ import annotations

import os
import platform
from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent / "docs"


def row(cells: Iterable[object]) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def table(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    return "\n".join([row(header), row(["---"] * len(header)), *map(row, rows)])


def machine() -> str:
    """The processor and interpreter of this run."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.processor()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"


def publish(page: str | Path, name: str, markdown: str) -> None:
    """Replace what stands between ``<!-- name -->`` and ``<!-- /name -->`` on a page of docs/."""
    path = DOCS / Path(page).name
    before, opening, rest = path.read_text("utf-8").partition(f"<!-- {name} -->")
    _, closing, after = rest.partition(f"<!-- /{name} -->")
    if not closing:
        raise ValueError(f"{path} has no <!-- {name} --> ... <!-- /{name} --> block")
    draft = path.with_suffix(".tmp")
    draft.write_text(f"{before}{opening}\n{markdown.strip()}\n{closing}{after}", "utf-8")
    draft.replace(path)
