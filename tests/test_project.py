"""The docs' examples and links, the public names, and the direction of imports."""

import doctest
import importlib
import re
import shlex
import shutil
from pathlib import Path

import pytest

from subflow_cli.main import main

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MAY_IMPORT = {
    "subflow": set(),
    "orientation": {"subflow"},
    "dicut": {"subflow", "orientation"},
    "cubic_tsp": {"subflow"},
}


def blocks(page):
    return re.findall(r"^```(python|console)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.fixture
def beside_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples_run(page, beside_examples):
    names = {}
    for language, text in blocks(page):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
        for command in re.findall(r"^\$ subflow (.*)", text, re.M):
            assert main(shlex.split(command, comments=True)) == 0, command


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.S)
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in headings]


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_public_names_are_documented(package, beside_examples):
    module, reference = importlib.import_module(package), (ROOT / "docs" / "api.md").read_text("utf-8")
    for name in module.__all__:
        assert f"`{package}.{name}" in reference
        public = getattr(module, name)
        assert public.__doc__
        for test in doctest.DocTestFinder().find(public):
            assert doctest.DocTestRunner().run(test).failed == 0


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_point_one_way(package):
    barred = ({*MAY_IMPORT, "subflow_cli", "benchmarks"} - {package}) - MAY_IMPORT[package]
    if package == "cubic_tsp":
        barred |= {"subflow.engines", "subflow.frank", "subflow.laminar", "subflow.general"}
    for path in (ROOT / package).rglob("*"):
        if path.suffix in (".py", ".pyx", ".pxd", ".pxi"):
            for imported in re.findall(r"^\s*(?:from|c?import) ([\w.]+)", path.read_text("utf-8"), re.M):
                assert not any(f"{imported}.".startswith(f"{name}.") for name in barred), path
