"""The shared graph, costs and errors, and the submodular-flow core.

Only the names in ``__all__`` are public; the submodules may change between releases.
"""

from subflow.errors import Infeasible, VerificationError
from subflow.files import FileError, read_graph, read_graphs

__all__ = [
    "FileError",
    "Infeasible",
    "VerificationError",
    "read_graph",
    "read_graphs",
]
