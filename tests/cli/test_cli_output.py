"""What -o and --plot write, read back by other programs' parsers."""

import csv
import json
import os
import sys
from pathlib import Path

import networkx as nx
import pytest

from subflow import read_graph

ODD = ["=1+1", "<b>&amp;", "@SUM(A1)", '-2,"x"', "-5", "007", "Köln"]


def rows(name):
    with open(name, newline="", encoding="utf-8-sig") as stream:
        return list(csv.DictReader(stream))


@pytest.mark.parametrize("suffix", ["csv", "tsv", "graphml"])
@pytest.mark.parametrize("job", ["orient --piecewise", "dicut", "fas"])
def test_the_written_network_needs_no_further_change(subflow, job, suffix):
    assert subflow(f"{job} town.graphml --cost length --json -o new.{suffix}").record["cost"] > 0
    assert subflow(f"{job} new.{suffix} --cost length --json").record["cost"] == 0


def test_each_change_is_marked_and_parallel_arcs_survive(subflow):
    Path("g.csv").write_text("u,v,c,Source\na,b,1,survey\na,b,2,\nb,c,3,\n")
    subflow("orient g.csv --piecewise --cost c -o new.csv")
    assert [(r["source"], r["target"], r["c"], r["subflow_change"]) for r in rows("new.csv")] == [
        ("b", "a", "1", "reversed"),
        ("a", "b", "2", "kept"),
        ("b", "c", "3", "two-way"),
        ("c", "b", "3", "two-way"),
    ]
    assert rows("new.csv")[0]["edge_Source"] == "survey"
    Path("g.csv").write_text("a,b,1\nb,a,2\n")
    subflow("fas g.csv --cost weight --only-changes -o new.csv")
    assert rows("new.csv") == [{"source": "a", "target": "b", "weight": "1", "subflow_change": "removed"}]


def test_a_tour_is_written_in_order(subflow):
    record = subflow("tsp cubic.csv --json -o tour.csv").record
    tour = rows("tour.csv")
    assert [row["source"] for row in tour] + [tour[-1]["target"]] == record["tour"]
    assert sum(float(row["weight"]) for row in tour) == pytest.approx(record["cost"])
    assert [int(row["subflow_step"]) for row in tour] == list(range(1, len(tour) + 1))


def test_text_stays_text(subflow):
    graph = nx.MultiDiGraph()
    nx.add_cycle(graph, ODD, **{"=name": "+cmd", "height": -1.5})
    for i, node in enumerate(ODD):
        graph.nodes[node].update(x=i, y=0)
    nx.write_graphml(graph, "g.graphml")
    for suffix in ("csv", "graphml", "geojson"):
        assert subflow(f"orient g.graphml -o new.{suffix}").code == 0
    assert [row["source"] for row in rows("new.csv")] == [
        "'=1+1",
        ODD[1],
        "'@SUM(A1)",
        "'" + ODD[3],
        *ODD[4:],
    ]
    assert (rows("new.csv")[0]["'=name"], rows("new.csv")[0]["height"]) == ("'+cmd", "-1.5")
    assert list(read_graph("new.csv")) == list(nx.read_graphml("new.graphml")) == ODD
    assert [f["properties"]["source"] for f in json.loads(Path("new.geojson").read_text())["features"]] == ODD


@pytest.mark.parametrize("job", ["dicut", "one-way --reversible", "orient --piecewise"])
def test_osmnx_loads_the_graphml_and_geometry_follows_each_arc(subflow, job):
    osmnx = pytest.importorskip("osmnx")
    subflow(f"{job} -o new.graphml town.graphml")
    graph = osmnx.load_graphml("new.graphml")
    assert nx.is_strongly_connected(graph) or job.startswith("one-way")
    assert graph.graph["crs"] == read_graph("town.graphml").graph["crs"]
    for u, _, data in graph.edges(data=True):
        if "geometry" in data:
            assert data["geometry"].coords[0] == (graph.nodes[u]["x"], graph.nodes[u]["y"])
        if data["subflow_change"] in ("one-way", "two-way"):
            assert data["oneway"] == (data["subflow_change"] == "one-way")


def test_geojson_is_in_degrees_even_from_a_projected_graph(subflow):
    osmnx = pytest.importorskip("osmnx")
    osmnx.save_graphml(osmnx.project_graph(osmnx.load_graphml("town.graphml")), "projected.graphml")
    starts = []
    for name in ("town", "projected"):
        subflow(f"dicut {name}.graphml --cost length -o {name}.geojson")
        features = json.loads(Path(f"{name}.geojson").read_text())["features"]
        starts.append({f["properties"]["source"]: f["geometry"]["coordinates"][0] for f in features})
    for node, data in read_graph("town.graphml").nodes(data=True):
        assert starts[0][node] == [float(data["x"]), float(data["y"])] == pytest.approx(starts[1][node])


def test_geojson_takes_coordinates_from_a_table(subflow):
    Path("g.csv").write_text("u,v,c\na,b,inf\n")
    assert "--nodes" in subflow("dicut g.csv -o g.geojson").err
    Path("n.csv").write_text("id,lon,lat\na,1,2\nb,3,4\n")
    subflow("dicut g.csv --nodes n.csv -o g.geojson")
    features = json.loads(Path("g.geojson").read_text())["features"]
    assert [f["geometry"]["coordinates"] for f in features] == [[[1, 2], [3, 4]], [[3, 4], [1, 2]]]
    assert features[0]["properties"]["c"] == "inf"  # JSON has no such number
    assert "is the input" in subflow("dicut g.csv --nodes n.csv -o n.csv").err


@pytest.mark.skipif(os.name == "nt", reason="links need privileges")
def test_the_input_is_never_overwritten(subflow, monkeypatch):
    before = Path("town.csv").read_bytes()
    os.symlink("town.csv", "soft.png")
    os.link("town.csv", "hard.csv")
    with open("town.csv") as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        for line in (
            "town.csv -o ./town.csv",
            "town.csv --plot soft.png",
            "town.csv -o hard.csv",
            "- -o town.csv",
        ):
            run = subflow(f"dicut {line}")
            assert run.code == 2 and "is the input" in run.err
    assert Path("town.csv").read_bytes() == before


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_earlier_file(subflow, monkeypatch, failure):
    def fail(_):
        raise failure

    Path("new.csv").write_text("earlier")
    before = sorted(os.listdir())
    monkeypatch.setattr(os, "fsync", fail)
    assert subflow("dicut town.csv -o new.csv").code == (2 if isinstance(failure, OSError) else 130)
    assert (Path("new.csv").read_text(), sorted(os.listdir())) == ("earlier", before)


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("dicut town.csv -o new.xlsx", 2),
        ("dicut town.csv -o nowhere/new.csv", 2),
        ("dicut town.csv -o new.csv --plot new.doc", 2),
        ("dicut town.csv --only-changes", 2),
        ("orient town.csv -k 9 -o new.csv", 1),
        ("tsp two.g6 -o new.csv", 2),
    ],
)
def test_nothing_is_written(subflow, line, code):
    Path("two.g6").write_text("C~\nC~\n")
    assert subflow(line).code == code
    assert not list(Path().glob("new*"))


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("dicut town.graphml", 0),
        ("one-way town.graphml", 0),
        ("tsp cubic.csv", 0),
        ("orient town.csv -k 9", 1),
    ],
)
def test_pictures(subflow, line, code):
    pytest.importorskip("matplotlib")
    assert subflow(f"{line} --plot picture.svg").code == code
    assert 'id="legend_1"' in Path("picture.svg").read_text(encoding="utf-8")


def test_an_arc_keeps_its_key_unless_that_is_taken(subflow):
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from([("a", "b", -1), ("a", "b", -2), ("b", "a", 3)])
    nx.write_graphml(graph, "g.graphml")
    subflow("dicut g.graphml --cost weight -o new.graphml")
    back = read_graph("new.graphml")["b"]["a"]
    assert {key: data["weight"] for key, data in back.items()} == {0: 3, 1: -2, 2: -1}


@pytest.mark.parametrize(("column", "grade"), [("id", "3"), ("osmid", "-3")])
def test_a_grade_is_a_slope_only_in_osmnx_data(subflow, column, grade):
    Path("g.csv").write_text(f'u,v,{column},grade,geometry\na,b,1,3,"LINESTRING (0 0, 1 1)"\n')
    subflow("dicut g.csv -o new.csv")
    added = rows("new.csv")[1]
    assert (added["source"], added["grade"], added["geometry"]) == ("b", grade, "LINESTRING (1 1, 0 0)")
