"""Reading graphs from files, and writing them. docs/formats.md describes the formats."""

from subflow.files.listing import FileError
from subflow.files.reading import read_graph, read_graphs

__all__ = ["FileError", "read_graph", "read_graphs"]
