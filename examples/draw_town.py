"""Draw the docs' pictures of the example town: ``python examples/draw_town.py`` (needs Matplotlib)."""

from pathlib import Path

from dicut import min_dicut_cover
from orientation import plan_one_way
from subflow import read_graph

HERE = Path(__file__).parent
IMAGES = HERE.parent / "docs" / "images"


def main() -> None:
    town = read_graph(HERE / "town.graphml")
    cover = min_dicut_cover(town, "length")
    ax = cover.plot()
    ax.set_title(f"Open {cover.cost:.0f} m of one-way street both ways, and every trip has a route", size=11)
    ax.figure.savefig(IMAGES / "town.png", dpi=110)
    plan = plan_one_way(town, "traffic", streets={"highway": "residential"})
    plan.plot().figure.savefig(IMAGES / "one-way.png", dpi=110)


if __name__ == "__main__":
    main()
