"""The entry point: parse the arguments, run the subcommand, and turn every failure into a line and a code."""

from __future__ import annotations

import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress

from subflow_cli.arguments import parse_arguments
from subflow_cli.console import Exit, complain


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit code."""
    try:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            return int(_run(argv))
        finally:
            _flush()
    except KeyboardInterrupt:
        complain("stopped", "interrupted")
        return Exit.INTERRUPTED.value
    except BrokenPipeError:
        return Exit.BROKEN_PIPE.value
    except Exception as error:
        if os.environ.get("SUBFLOW_DEBUG"):
            raise
        return _explain(error).value


def _run(argv: Sequence[str] | None) -> int:
    try:
        arguments = parse_arguments(argv)
    except SystemExit as stop:  # argparse has printed the help, or what is wrong
        return int(stop.code or 0)
    # Only now come NumPy, SciPy and NetworkX, which take many times as long to import as --help to print.
    from subflow_cli import solving, verifying

    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: complain("note", message)
        return verifying.run(arguments) if arguments.command == "verify" else solving.run(arguments)


def _flush() -> None:
    """Flush now, where a failure can be handled, and leave nothing for Python to fail on as it exits."""
    if sys.stdout is None:
        return
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())
        raise


def _explain(error: Exception) -> Exit:
    if isinstance(error, OSError) and error.strerror:
        complain("error", f"{error.filename}: {error.strerror}" if error.filename else error.strerror)
    elif isinstance(error, MemoryError):
        complain("error", f"out of memory; try a smaller graph or another method. {error}".strip())
    elif isinstance(error, ValueError | TypeError | OSError | ImportError):
        complain("error", error)
    else:
        complain("internal error", f"{error!r}; please report it (SUBFLOW_DEBUG=1 shows where it happened)")
        return Exit.BUG
    return Exit.BAD_INPUT
