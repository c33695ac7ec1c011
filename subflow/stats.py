"""What a solver reports about its own run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Stats:
    """The method that gave the answer, the seconds that the call took, and the method's counters.

    Each counter is also an attribute: ``stats.branches`` is ``stats.counters["branches"]``.
    """

    method: str
    seconds: float
    counters: Mapping[str, int] = field(default_factory=dict)

    def __getattr__(self, name: str) -> int:
        counters: Mapping[str, int] = self.__dict__.get("counters", {})  # absent while unpickling
        if name not in counters:
            raise AttributeError(f"this run has no counter {name!r}; it has {sorted(counters)}")
        return counters[name]
