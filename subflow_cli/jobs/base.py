"""What every subcommand that solves something must be able to do."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from subflow.errors import Infeasible
from subflow.files.listing import Listing
from subflow_cli.task import Options, Task

Result = TypeVar("Result")
Failure = Infeasible | TimeoutError


@dataclass(frozen=True)
class Search:
    """The flags that decide how an answer is found, but not what it costs."""

    method: str
    time_limit: float | None
    progress: bool = False
    workers: int = 1
    executor: Executor | None = None

    def common(self) -> dict[str, Any]:
        return {"method": self.method, "time_limit": self.time_limit, "progress": self.progress}


class Job(ABC, Generic[Result]):
    needs_directions = True  # so it refuses a file that declares its edges undirected
    proves_optimality = True  # with a certificate, which a saved result holds

    def pose(self, file: str, listing: Listing, options: Options) -> Task:
        task = Task(file, listing, options, directed=True)
        directed = listing.directed if options.directed is None else options.directed
        if self.needs_directions and directed is False:
            raise task.error(
                "this needs a directed graph, and the edges are undirected; "
                "with --directed, each is an arc from its first end to its second"
            )
        return task

    def solve_each(self, tasks: Iterator[Task], search: Search) -> Iterator[tuple[Task, Result | Failure]]:
        for task in tasks:
            yield task, self.attempt(task, search)

    def attempt(self, task: Task, search: Search) -> Result | Failure:
        try:
            return self.solve(task, search)
        except (Infeasible, TimeoutError) as failure:
            return failure

    @abstractmethod
    def solve(self, task: Task, search: Search) -> Result: ...

    @abstractmethod
    def restore(self, task: Task, data: dict[str, Any]) -> Result:
        """Rebuild a result, not yet verified, from what its `to_data` gave."""

    @abstractmethod
    def details(self, task: Task, result: Result) -> dict[str, Any]:
        """The answer in the user's labels, for JSON. Saved results hold it, so it must never change."""

    @abstractmethod
    def summary(self, task: Task, result: Result) -> list[str]: ...

    @abstractmethod
    def network(self, task: Task, result: Result, only_changes: bool) -> Listing: ...
