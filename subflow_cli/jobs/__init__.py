"""Each subcommand's link to the library: how it is solved, restored from saved data, and told."""

from typing import Any

from subflow_cli.jobs.base import Job, Search
from subflow_cli.jobs.flows import Dicut, Feedback, OneWay, Orient
from subflow_cli.jobs.tsp import Tsp

__all__ = ["JOBS", "Search"]

JOBS: dict[str, Job[Any]] = {
    "orient": Orient(),
    "dicut": Dicut(),
    "one-way": OneWay(),
    "fas": Feedback(),
    "tsp": Tsp(),
}
