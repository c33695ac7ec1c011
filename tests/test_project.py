"""The docs' examples and links, and the public names."""

import doctest
import importlib
import inspect
import pkgutil
import re
import shlex
import shutil
from pathlib import Path

import pytest

from benchmarks import report
from subflow_cli.main import main

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PACKAGES = ["subflow", "orientation", "dicut", "cubic_tsp"]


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


@pytest.mark.parametrize("package", PACKAGES)
def test_public_names_are_documented(package, beside_examples):
    module, reference = importlib.import_module(package), (ROOT / "docs" / "api.md").read_text("utf-8")
    for name in module.__all__:
        assert f"`{package}.{name}" in reference
        public = getattr(module, name)
        page = name if inspect.ismodule(public) else package
        assert f"::: {package}.{name}\n" in (ROOT / "docs" / "reference" / f"{page}.md").read_text("utf-8")
        assert public.__doc__
        for test in doctest.DocTestFinder().find(public):
            assert doctest.DocTestRunner().run(test).failed == 0


def test_listed_signatures_are_the_real_ones():
    listed = re.findall(r"`(\w+\.[\w.]+)(\(.*?\))`", (ROOT / "docs" / "api.md").read_text("utf-8"))
    assert len(listed) > 20
    for name, parameters in listed:
        real = inspect.signature(pkgutil.resolve_name(name))
        bare = [parameter.replace(annotation=real.empty) for parameter in real.parameters.values()]
        assert parameters == str(inspect.Signature(bare)).replace("'", '"'), name


def test_the_site_lists_every_page():
    listed = re.findall(r"[\w/-]+\.md", (ROOT / "mkdocs.yml").read_text("utf-8"))
    pages = [page.relative_to(ROOT / "docs").as_posix() for page in (ROOT / "docs").rglob("*.md")]
    assert sorted(listed) == sorted(pages)


def test_the_readme_has_the_measured_headlines():
    assert report.block(report.README, "headline")[1] == report.headlines(), "run python -m benchmarks.report"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages_are_short_and_filled(page):
    text = page.read_text("utf-8")
    assert text.count("\n") <= (120 if page.name == "README.md" else 200)
    assert not re.findall(r"<!-- ([\w-]+) -->\s*<!-- /", text), "a benchmark has not filled its table"
    machine = report.block(report.DOCS / "benchmarks.md", "machine")[1].strip()
    assert (machine in text) == (page.name == "benchmarks.md"), "only one page names the machine"
