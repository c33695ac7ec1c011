"""`subflow one-way`."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from orientation import Detour, Detours, OneWayPlan, plan_one_way, trips_between
from orientation.one_way.grid import STEPS, grid_cells, require_cells
from orientation.one_way.task import LENGTH, read_lengths
from subflow.errors import require
from subflow.files.listing import Listing, quote
from subflow.files.streets import read_streets
from subflow.plotting import figure
from subflow.streets.attributes import words
from subflow.streets.pairing import NO_MATE
from subflow_cli.changes import Change, changed_network
from subflow_cli.console import Exit, amount, complain, count
from subflow_cli.jobs.base import Job, Settings
from subflow_cli.jobs.shared import column_like_length, listed, marked, street_choice
from subflow_cli.task import Options, Task


class OneWay(Job[OneWayPlan]):
    def pose(self, file: str, listing: Listing, options: Options) -> Task:
        """Each undirected edge is a two-way street."""
        directed = listing.directed if options.directed is None else options.directed
        return Task(file, listing, options, directed=directed is not False)

    def solve(self, task: Task, settings: Settings) -> OneWayPlan:
        options, flags = task.options, settings.flags
        _check_outputs(task, flags.get("moves"), flags.get("plot_detours"))
        demand, fault = _demand(task, flags.get("between")), _length_fault(task)
        if fault and (options.length or options.minimize == "travel" or demand):
            raise fault
        if fault:  # a gap in lengths that nobody asked for costs the report and the search, but not the plan
            complain("note", f"travel is ignored and no detours are reported: {fault}")
        return plan_one_way(
            task.graph,
            task.costs(options.cost),
            streets=street_choice(task, options.streets, default=True),
            reversible=street_choice(task, options.reversible, default=False),
            minimize="cost" if fault else options.minimize,
            length=LENGTH if fault else _length(task),
            demand=demand,
            effort=flags.get("effort", 1),
            seed=flags.get("seed", 0),
            workers=settings.workers,
            **settings.common(),
        )

    def restore(self, task: Task, data: dict[str, Any]) -> OneWayPlan:
        streets, options = read_streets(task.graph), task.options
        plan = OneWayPlan.from_data(streets, task.costs(options.cost), data)
        # The plan is proved for the question that it states, which must be the one that the options ask.
        mate = streets.mate
        chosen = streets.select(street_choice(task, options.streets, default=True), "streets")
        turning = streets.select(street_choice(task, options.reversible, default=False), "reversible")
        turning = turning & (mate == NO_MATE)
        planned = plan.closed | plan.is_one_way | plan.is_two_way
        require(
            np.array_equal(planned, (chosen | chosen[mate]) & (mate != NO_MATE))
            and data["reversible"] == np.flatnonzero(turning).tolist(),
            "the solution is for another choice of streets than its options make",
        )
        all_tie = options.minimize is None and options.cost is None and not turning.any()
        require(
            all_tie or plan.minimize == (options.minimize or "cost"), "the solution has another objective"
        )
        require("zones" in data or not streets.zones.any(), "the solution ignores the zones")
        if plan.minimize == "travel":
            require(data.get("length", LENGTH) == _length(task), "the solution is for other lengths")
        return plan

    def status(self, task: Task, result: OneWayPlan) -> str:
        """Where travel is only the default, every plan has the least cost."""
        return "feasible" if task.options.minimize == "travel" else "optimal"

    def exit_code(self, task: Task, result: OneWayPlan) -> Exit:
        return Exit.SOLVED

    def proved(self, task: Task, result: OneWayPlan) -> str | None:
        if result.minimize == "cost":
            return super().proved(task, result)
        return (
            "no trip is lost, and each chosen street is one-way if it can be. "
            f"Its {_stretch(result)} is not claimed to be least"
        )

    def details(self, task: Task, result: OneWayPlan) -> dict[str, Any]:
        return {"one_way": result.one_way, "reversed": _reversed(result), "two_way": result.two_way}

    def headline(self, task: Task, result: OneWayPlan) -> str:
        if result.minimize == "cost":
            return super().headline(task, result)
        search = (
            "heuristic search" if result.stats.finished else "heuristic search, cut short by the time limit"
        )
        return f"{_travel(task, result)} ({search}; {result.stats.seconds:.2f} s)"

    def summary(self, task: Task, result: OneWayPlan) -> list[str]:
        lines = [_bound(result), *_worst(task, result)] if result.minimize == "travel" else []
        if lines and _length(task) not in task.columns and (name := column_like_length(task)):
            lines.insert(0, f"Each edge counted 1. To plan by length instead, give --length {quote(name)}.")
        if result.minimize == "travel" and task.options.cost:
            lines.append(f"It costs {amount(result.cost)} ({task.options.cost}), which was not minimised.")
        if grid_cells(task.graph) is None:
            lines += listed("Make {} one-way", "street", _named(task, result))
        else:
            lines.append(f"Make {count(len(result.one_way), 'step')} one-way (--moves or --plot gives them).")
        if result.reversed.any():
            lines += listed("Reverse {}", "one-way street", _reversed(result))
        if result.two_way:
            lines.append(f"{count(len(result.two_way), 'street')} must stay two-way.")
        return lines + _zones(result)

    def report(self, task: Task, result: OneWayPlan, settings: Settings) -> tuple[dict[str, Any], list[str]]:
        fields: dict[str, Any] = {"minimize": result.minimize}
        trips, lines = settings.flags["trips"], []
        if result.minimize == "cost":
            if not trips or _length_fault(task):
                return fields, []
            lines = [f"{_travel(task, result)}; --minimize travel plans for that.", *_worst(task, result)]
        if settings.flags["json"]:  # the bound takes time, and not every summary shows it
            fields |= {
                "stretch": _finite(result.stretch),
                "least_stretch": _finite(result.least_stretch),
                "sampled": result.sampled,
                "worst_detours": [asdict(detour) for detour in result.worst_detours],
                "unrouted": [[*pair, number] for pair, number in result.unrouted.items()],
            }
        if result.minimize == "travel":
            fields["finished"] = bool(result.stats.finished)
        if trips:
            detours = result.detours(trips, length=_length(task))
            fields["detours"] = asdict(detours)
            lines.append(_spread(detours) if result.minimize == "travel" else str(detours))
        if result.unrouted:
            lines.append(
                f"Trips that had no route before, and do not count: {sum(result.unrouted.values()):,.10g}"
            )
        return fields, lines

    def network(self, task: Task, result: OneWayPlan, only_changes: bool) -> Listing:
        if not task.directed:
            forward, backward = result.is_one_way.reshape(2, -1)
            changes = marked(forward, Change.ONE_WAY) | marked(backward, Change.REVERSED)
            return changed_network(task.listing, changes, only_changes, two_way=True)
        changes = marked(result.closed, Change.REMOVED) | marked(result.reversed, Change.REVERSED)
        return changed_network(
            task.listing, changes | marked(result.is_one_way, Change.ONE_WAY), only_changes
        )

    def further_file(self, task: Task, result: OneWayPlan, flag: str, path: str) -> bytes:
        if flag == "plot_detours":
            return figure.render(lambda ax: result.plot(ax, show="detours"), _suffix(path))
        moves = sorted(result.moves().items())
        if _suffix(path) == "json":
            cells = [{"row": row, "column": column, "moves": letters} for (row, column), letters in moves]
            return json.dumps({"steps": STEPS, "cells": cells}).encode() + b"\n"
        rows = [[*cell, *(int(letter in letters) for letter in STEPS)] for cell, letters in moves]
        header: list[Any] = ["row", "column", "north", "east", "south", "west"]
        return "".join(",".join(map(str, row)) + "\n" for row in [header, *rows]).encode()


def _check_outputs(task: Task, moves: str | None, picture: str | None) -> None:
    """Raise now what `further_file` would raise after the search."""
    if moves:
        if _suffix(moves) not in ("csv", "json"):
            raise ValueError(f"{moves}: the name of --moves must end in .csv or .json")
        require_cells(task.graph)
    if picture:
        figure.check_format(_suffix(picture))
        if fault := _length_fault(task):
            raise fault


def _suffix(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


def _length(task: Task) -> str:
    """The column of lengths as the file spells it, or the default."""
    return task.column(task.options.length) if task.options.length else task.find(LENGTH) or LENGTH


def _length_fault(task: Task) -> Exception | None:
    try:
        read_lengths(read_streets(task.graph), _length(task))
    except (ValueError, TypeError) as error:
        return error
    return None


def _demand(task: Task, between: list[str] | None) -> Any:
    if not between:
        return task.options.demand
    if task.options.demand or len(between) > 2:
        raise ValueError("give --demand, or --between once or twice")
    nodes = {str(node): node for node in task.graph.nodes}
    lists = [
        list(nodes) if names == "all" else [name.strip() for name in names.split(",")] for names in between
    ]
    if unknown := [name for names in lists for name in names if name not in nodes]:
        raise task.error(f"--between names {quote(unknown[0])}, which is not a node; list nodes, or say all")
    return trips_between(*([nodes[name] for name in names] for names in lists))


def _reversed(plan: OneWayPlan) -> list[Any]:
    """In their old direction."""
    return [(v, u) for u, v, *_ in plan.reversed_arcs]


def _named(task: Task, plan: OneWayPlan) -> list[Any]:
    """The streets made one-way, each with its name after its second end."""
    column, rows = task.find("name"), task.graph.data
    if column is None or rows is None:
        return plan.one_way
    names = (
        words(rows[arc % len(rows)].get(column)) - {""} for arc in np.flatnonzero(plan.is_one_way).tolist()
    )
    return [(u, f"{v}  {quote(min(name))}" if name else v) for (u, v, *_), name in zip(plan.one_way, names)]


def _zones(plan: OneWayPlan) -> list[str]:
    """A model's connectors are seldom streets, so say if they have changed."""
    zones, graph = plan._task.zones, plan._task.graph
    if not zones.any():
        return []
    line = f"No trip passes through a zone ({count(int(zones.sum()), 'node')})."
    if connectors := int((plan.closed & (zones[graph.tail] | zones[graph.head])).sum()):
        line += f" The plan makes {count(connectors, 'connector')} one-way; --streets can leave those out."
    return [line]


def _finite(value: float) -> float | None:
    return value if np.isfinite(value) else None


def _stretch(plan: OneWayPlan) -> str:
    return f"stretch {plan.stretch:.4f}" + ", estimated from a sample" * plan.sampled


def _travel(task: Task, plan: OneWayPlan) -> str:
    basis = _length(task) if _length(task) in task.columns else "the number of edges"
    return f"Travel {plan.stretch - 1:+.1%} by {basis}: {_stretch(plan)}"


def _bound(plan: OneWayPlan) -> str:
    least = np.floor(plan.least_stretch * 1e4 + 1e-6) / 1e4  # down, so that it stays a bound
    return f"No plan has a stretch below {least:.4f}{' on that sample' * plan.sampled}."


def _spread(detours: Detours) -> str:
    """The total and the worst of this sample would only blur the better figures above."""
    if not detours.trips:
        return str(detours)
    return (
        f"{detours.trips:,} sampled trips change in length by {detours.median - 1:+.1%} at the median, "
        f"and {detours.p95 - 1:+.0%} at the 95th percentile."
    )


def _worst(task: Task, plan: OneWayPlan) -> list[str]:
    kinds = ["Longest detour", "Greatest ratio"]
    among, cells = " in the sample" * plan.sampled, grid_cells(task.graph)

    def place(node: Any) -> str:
        """A cell's number says little without its row and column."""
        if cells is None:
            return str(node)
        row, column = cells[task.graph.index[node]]
        return f"{node} (row {row}, column {column})"

    return [f"{kind}{among}: {_trip(task, trip, place)}" for kind, trip in zip(kinds, plan.worst_detours)]


def _trip(task: Task, trip: Detour, place: Callable[[Any], str]) -> str:
    column = _length(task)
    is_map = "osmid" in task.columns or "crs" in task.listing.graph_data or "metres" in " ".join(task.reading)
    unit = " edges" if column not in task.columns else " m" if column == LENGTH and is_map else ""
    added, before, after = (
        f"{x:,.0f}" if x >= 100 else f"{x:.3g}" for x in (trip.added, trip.before, trip.after)
    )
    route = f"from {place(trip.origin)} to {place(trip.destination)}"
    return f"+{added}{unit} {route} ({before} -> {after}{unit}, {trip.ratio:,.1f} times)"
