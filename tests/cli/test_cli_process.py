"""The command as a process: start-up, pipes, terminals and Ctrl-C."""

import os
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from subflow_cli.main import main

ROOT = Path(__file__).resolve().parents[2]
COMMAND = [sys.executable, "-m", "subflow_cli"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


def test_help_has_examples_and_imports_nothing_heavy():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, cwd=ROOT
    )
    assert run.returncode == 0 and b"subflow dicut examples/" in run.stdout
    assert b"argparse" in run.stderr
    assert not any(name in run.stderr for name in (b"numpy", b"scipy", b"networkx", b"tqdm"))


@posix
def test_a_closed_pipe_ends_it_quietly(tmp_path):
    (tmp_path / "many.g6").write_text("C~\n" * 100_000)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "tsp", tmp_path / "many.g6", "--json"], cwd=ROOT, **pipes) as process:
        assert b'"optimal"' in process.stdout.readline()
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (141, b"")


@posix
def test_a_terminal_shows_progress_and_ctrl_c_stops_the_search(tmp_path, capsys):
    import pty
    import termios

    n = 1001  # the generalized Petersen graph GP(n, 2) has no tour, which branching cannot show in time
    rows = (f"a{i},a{(i + 1) % n}\na{i},b{i}\nb{i},b{(i + 2) % n}\n" for i in range(n))
    (tmp_path / "hard.csv").write_text("".join(rows))
    line = [*COMMAND, "tsp", tmp_path / "hard.csv", "--method", "eppstein", "-o", tmp_path / "r.json"]
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))

    def read_until(word):
        seen = b""
        while word not in seen:
            assert select.select([screen], [], [], 60)[0], seen
            seen += os.read(screen, 4096)
        return seen

    def default_interrupts():  # a test runner in the background passes on SIG_IGN
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    process = subprocess.Popen(
        line, stdout=terminal, stderr=terminal, cwd=ROOT, preexec_fn=default_interrupts
    )
    try:
        read_until(b"[00:")
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in read_until(b"interrupted")
        assert process.wait(60) == 130
    finally:
        process.kill()
        os.close(screen)
        os.close(terminal)
    assert not (tmp_path / "r.json").exists()
    assert main([*map(str, line[len(COMMAND) :]), "--time-limit", "0.7"]) == 3
    assert capsys.readouterr().err == ""  # no terminal, no bar
