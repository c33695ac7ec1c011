import json
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

from subflow_cli.main import main

ROOT = Path(__file__).resolve().parents[2]


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def records(self):
        return [json.loads(line) for line in self.out.splitlines()]

    @property
    def record(self):
        (record,) = self.records
        return record


@pytest.fixture
def subflow(tmp_path, monkeypatch, capsys):
    """Run the command in this process, in a folder that holds a copy of the examples."""
    for name in ("town.csv", "town.graphml", "cubic.csv"):
        shutil.copy(ROOT / "examples" / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SUBFLOW_DEBUG", "")

    def run(line, *more):
        return Run(main([*line.split(), *map(str, more)]), *capsys.readouterr())

    return run
