"""Run the three jobs and the command from an installed copy. Start it outside the checkout."""

import subprocess
import sys
import sysconfig
from pathlib import Path

import networkx as nx

import cubic_tsp
import dicut
import orientation
import subflow

for package in (subflow, orientation, dicut, cubic_tsp):
    folder = Path(package.__file__).parent
    assert "site-packages" in folder.parts, f"{folder} is not an installed copy"
    assert (folder / "py.typed").exists()

arcs = [(0, 1), (1, 2), (0, 2)]
for result, cost in [
    (orientation.orient(arcs, 1, [2, 2, 3]), 3),
    (dicut.min_dicut_cover(arcs, [2, 2, 5], method="frank"), 4),
    (cubic_tsp.solve_cubic_tsp(nx.dodecahedral_graph()), 20),
]:
    assert result.cost == cost
    assert result.verify()

town = Path(__file__).resolve().parent.parent / "examples" / "town.graphml"
command = Path(sysconfig.get_path("scripts")) / "subflow"
sys.exit(subprocess.run([command, "dicut", town, "--cost", "length"]).returncode)
