"""The command's arguments and help. This module imports nothing slow, so it repeats some lists of names."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from typing import Any

FLOW_METHODS = ("auto", "frank", "laminar")
TSP_METHODS = (
    *("auto", "eppstein", "iwama-nakashima", "liskiewicz-schuster", "xiao-nagamochi"),
    *("matching", "decomposition"),
)
FORMATS = (
    *("csv", "tsv", "edgelist", "graphml", "gml", "dimacs", "mtx", "tntp", "hcp"),
    *("graph6", "sparse6", "digraph6"),
)

_EXIT_CODES = "exit codes: 0 solved, 1 infeasible, 2 bad input, 3 time limit"
_SUMMARIES = {
    "orient": "direct every edge so that each node can reach every other, at least cost",
    "dicut": "make the cheapest arcs two-way so that each node can reach every other",
    "one-way": "turn the two-way streets of a street network into one-way streets",
    "fas": "remove the cheapest arcs that leave a planar digraph without a cycle",
    "tsp": "find the cheapest tour of a graph whose nodes have up to three neighbours",
    "verify": "recheck a result saved with -o RESULT.json against its input",
}
_EXAMPLES = {
    "orient": ["orient examples/town.csv --piecewise", "orient aisles.csv -k 2 --cost effort -o new.csv"],
    "dicut": ["dicut examples/town.graphml --cost length --plot town.png", "dicut roads.csv -o result.json"],
    "one-way": [
        "one-way examples/town.graphml --cost traffic -o plan.geojson",
        "one-way city.graphml --streets highway=residential,living_street --reversible",
    ],
    "fas": ["fas examples/town.csv --cost length", "fas grid.csv --only-changes -o removed.csv"],
    "tsp": ["tsp examples/cubic.csv", "tsp hard.s6 --time-limit 60 --workers 4"],
    "verify": ["verify roads.csv result.json"],
}
_STREAM_EXAMPLE = "  nauty-geng -c -d3 -D3 14 | subflow tsp -"


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib import metadata

        try:
            print("subflow", metadata.version("submodular-flows"))
        except metadata.PackageNotFoundError:
            print("subflow (not installed)")
        parser.exit()


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    """Return the arguments, or print help or a complaint and raise SystemExit."""
    examples = "\n".join(f"  subflow {examples[0]}" for examples in _EXAMPLES.values())
    parser = argparse.ArgumentParser(
        prog="subflow",
        description="Orient, repair and tour networks, exactly. 'subflow COMMAND --help' tells more.",
        epilog=f"examples:\n{examples}\n{_STREAM_EXAMPLE}\n\n{_EXIT_CODES}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    # What the subcommands without these options mean.
    parser.set_defaults(k=1, keep_cost=None, piecewise=False, forced=None, streets=None, reversible=None)
    parser.set_defaults(workers=1, scheduler=None)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands")
    for name, summary in _SUMMARIES.items():
        examples = "\n".join(f"  subflow {example}" for example in _EXAMPLES[name])
        codes = _EXIT_CODES.replace("solved", "valid").replace("infeasible", "rejected")
        command = commands.add_parser(
            name,
            help=summary,
            usage=f"subflow {name} FILE {'RESULT.json ' * (name == 'verify')}[options]",
            prog=f"subflow {name}",
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=f"examples:\n{examples}\n\n{codes if name == 'verify' else _EXIT_CODES}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        command.add_argument(
            "file", metavar="FILE", help="a graph file, perhaps gzipped; - for standard input"
        )
        if name == "verify":
            _add_verifying(command)
        else:
            _add_problem(command, name)
            _add_solving(command, name)
            _add_output(command)
        _add_reading(command)
    arguments = parser.parse_args(argv)
    if arguments.command is None:
        parser.print_help(sys.stderr)
        parser.exit(2)
    return arguments


def _add_problem(parser: argparse.ArgumentParser, job: str) -> None:
    add = parser.add_argument_group("the problem").add_argument
    meaning = {
        "orient": "of reversing an edge from the way the file lists it; inf forbids it (default: 1)",
        "dicut": "of making an arc two-way (default: 1)",
        "one-way": "of closing an arc's direction, such as its traffic",
        "fas": "of removing an arc (default: 1)",
        "tsp": "of an edge (default: the file's weights, or else 1)",
    }
    add("--cost", metavar="COLUMN", help=f"the cost {meaning[job]}")
    if job == "orient":
        add("--keep-cost", metavar="COLUMN", help="the cost of leaving an edge as listed (default: 0)")
        add("-k", type=_positive, default=1, help="leave K arc-disjoint routes between any two nodes")
        add("--piecewise", action="store_true", help="leave bridges and dead ends two-way; allow islands")
    elif job == "dicut":
        add("-k", type=_positive, default=1, help="choose K arcs in every one-way cut")
        add("--piecewise", action="store_true", help="repair each island by itself")
    elif job == "tsp":
        add("--forced", metavar="COLUMN", help="the tour must use the edges that have 1, true or yes here")
    elif job == "one-way":
        choice: dict[str, Any] = {"metavar": "COLUMN=A,B", "action": "append"}
        add("--streets", **choice, help="change only two-way streets with one of these values (default: all)")
        add(
            "--reversible",
            **choice,
            nargs="?",
            const="all",
            help="let all or these one-way streets be turned",
        )
        add(
            "--trips",
            type=_natural,
            default=1000,
            metavar="N",
            help="trips sampled for detours (default: 1000)",
        )


def _add_solving(parser: argparse.ArgumentParser, job: str) -> None:
    add = parser.add_argument_group("solving").add_argument
    methods = TSP_METHODS if job == "tsp" else FLOW_METHODS
    add("--method", choices=methods, default="auto", metavar="M", help=f"one of {', '.join(methods)}")
    add("--time-limit", type=_seconds, metavar="S", help="give up on a graph after S seconds")
    if job == "tsp":
        add("--workers", type=_positive, default=1, metavar="N", help="search with N threads")
        add("--scheduler", metavar="ADDRESS", help="search on the Dask cluster with this scheduler")


def _add_output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add(
        "-o",
        "--output",
        metavar="OUT",
        help="write the changed network as .csv, .tsv, .graphml or .geojson, or a result to verify as .json",
    )
    add("--only-changes", action="store_true", help="write only the edges that change to OUT")
    add("--plot", metavar="IMAGE", help="draw the answer as .png, .svg or .pdf (needs Matplotlib)")
    add("--json", action="store_true", help="print one JSON object for each graph instead of a summary")


def _add_verifying(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("result", metavar="RESULT.json", help="what -o saved; it remembers the options")
    add(
        "--quick",
        action="store_true",
        help="skip claims that only a new search can check: optimal tours, infeasibility",
    )
    add(
        "--method",
        choices=TSP_METHODS + FLOW_METHODS[1:],
        default="auto",
        metavar="M",
        help="for such a search",
    )
    add("--time-limit", type=_seconds, metavar="S", help="give up such a search after S seconds")
    add("--json", action="store_true", help="print one JSON object for each graph instead of a summary")


def _add_reading(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading FILE (needed only where it does not speak for itself)")
    add = group.add_argument
    add("--format", choices=FORMATS, metavar="F", help=f"one of {', '.join(FORMATS)}")
    add("--source", metavar="COLUMN", help="the column where edges start, by name or number from 1")
    add("--target", metavar="COLUMN", help="the column where edges end")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the table has a header")
    add("--delimiter", type=_delimiter, metavar="C", help="a character, 'tab' or 'space'")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, '.' or ','")
    add("--encoding", metavar="NAME", help="a code page such as cp1251")
    add("--nodes", metavar="TABLE", help="coordinates for pictures and GeoJSON: columns id, x, y")
    add = group.add_mutually_exclusive_group().add_argument
    add(
        "--directed",
        action="store_const",
        const=True,
        help="take each edge as an arc in its listed direction",
    )
    add(
        "--undirected", dest="directed", action="store_const", const=False, help="ignore the arcs' directions"
    )


def _natural(text: str, least: int = 0) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10 and int(text) >= least):
        raise argparse.ArgumentTypeError(f"expected a whole number from {least} to 999999999, not {text!r}")
    return int(text)


def _positive(text: str) -> int:
    return _natural(text, 1)


def _seconds(text: str) -> float:
    try:
        if float(text) >= 0:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a number of seconds, 0 or more, not {text!r}")


def _delimiter(text: str) -> str:
    return {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)
