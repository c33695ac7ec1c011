"""Runs the other TSP solvers, each in a process of its own: OR-Tools and HiGHS can clash in one.

A process loads its solver and the graph, says so, and starts its clock when it is told to go.
"""

from __future__ import annotations

import math
import multiprocessing
import os
import shutil
import subprocess
import time
from multiprocessing.connection import Connection, wait
from typing import NamedTuple

import networkx as nx
import numpy as np

CUBHAMG = shutil.which("nauty-cubhamg") or shutil.which("cubhamg")
WEIGHTED = ("HiGHS", "CP-SAT")
ALL = (*WEIGHTED, "cubhamg")


class Finish(NamedTuple):
    peer: str
    seconds: float
    cost: float  # infinite if there is no tour


def race(peers: tuple[str, ...], edges: np.ndarray, weights: np.ndarray, limit: float) -> Finish | None:
    """The first peer to prove its answer within the limit. They run side by side, one to a core."""
    best, cores = None, _cores()
    for start in range(0, len(peers), len(cores)):
        heat = dict(zip(peers[start : start + len(cores)], cores))
        best = _heat(heat, edges, weights, best.seconds if best else limit) or best
    return best


def cubhamg(text: bytes, limit: float | None = None) -> tuple[int, float]:
    """How many of these graph6 or sparse6 graphs have no tour, and the seconds, less those of start-up."""
    seconds = []
    for given in (b"C~\n", text):
        start = time.perf_counter()
        done = subprocess.run([CUBHAMG], input=given, capture_output=True, check=True, timeout=limit)
        seconds.append(time.perf_counter() - start)
    return done.stdout.count(b"\n"), seconds[1] - seconds[0]


def sparse6(edges: np.ndarray) -> bytes:
    graph = nx.empty_graph(edges.max() + 1)
    graph.add_edges_from(edges.tolist())
    return nx.to_sparse6_bytes(graph, header=False)


def _cores() -> list[int]:
    return sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else [0]


def _heat(cores: dict[str, int], edges: np.ndarray, weights: np.ndarray, limit: float) -> Finish | None:
    if "cubhamg" in cores:
        others = {peer: core for peer, core in cores.items() if peer != "cubhamg"}
        best = _heat(others, edges, weights, limit) if others else None
        try:
            without, seconds = cubhamg(sparse6(edges), (best.seconds if best else limit) + 0.05)
        except subprocess.TimeoutExpired:
            return best
        finish = Finish("cubhamg", seconds, math.inf if without else int(edges.max() + 1))
        return finish if seconds < (best.seconds if best else limit) else best
    context, processes = multiprocessing.get_context("spawn"), {}
    try:
        for peer, core in cores.items():
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(peer, core, edges, weights, theirs))
            process.start()
            processes[ours] = process
            theirs.close()
        for pipe in processes:
            pipe.recv()
        for pipe in processes:
            pipe.send("go")
        finishes = [pipe.recv() for pipe in wait(list(processes), limit)]
        return min(finishes, key=lambda finish: finish.seconds, default=None)
    finally:
        for process in processes.values():
            process.kill()
            process.join()


def _serve(peer: str, core: int, edges: np.ndarray, weights: np.ndarray, pipe: Connection) -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {core})
    if peer == "HiGHS":
        from benchmarks.subtour_milp import solve
    else:
        solve = _circuit
    triangle = np.array([(0, 1), (1, 2), (0, 2)])
    solve(triangle, np.ones(3, int), 10)  # loads everything
    pipe.send("ready")
    pipe.recv()
    start = time.perf_counter()
    cost = solve(edges, weights, 3600)
    pipe.send(Finish(peer, time.perf_counter() - start, cost))


def _circuit(edges: np.ndarray, weights: np.ndarray, limit: float) -> float | None:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    arcs = [(u, v, model.new_bool_var("")) for a, b in edges.tolist() for u, v in ((a, b), (b, a))]
    model.add_circuit(arcs)
    lengths = np.repeat(weights, 2).tolist()
    if len(set(lengths)) > 1:
        model.minimize(cp_model.LinearExpr.weighted_sum([arc[2] for arc in arcs], lengths))
        solver.parameters.linearization_level = 2  # brings in its subtour cuts
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, limit
    status = solver.solve(model)
    if status == cp_model.OPTIMAL:
        return sum(length for arc, length in zip(arcs, lengths) if solver.value(arc[2]))
    return math.inf if status == cp_model.INFEASIBLE else None
