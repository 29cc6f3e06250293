"""The manual's examples run as written, and its links lead somewhere."""

import doctest
import re
import shlex
from pathlib import Path

import networkx as nx
import pytest
from click.testing import CliRunner
from matplotlib import pyplot

import mwcis
from mwcis import bio, methods
from mwcis.bio.demo import write_study
from mwcis.cli import main

PROJECT = Path(__file__).parent.parent
PAGES = {
    path.relative_to(PROJECT).as_posix(): path
    for path in [PROJECT / "README.md", *sorted(PROJECT.glob("docs/**/*.md"))]
}
TEXTS = {name: path.read_text("utf-8") for name, path in PAGES.items()}


def blocks(language, text):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def pages_with(language):
    return [name for name, text in TEXTS.items() if blocks(language, text)]


@pytest.mark.parametrize("name", pages_with("python"))
def test_python_examples_run(name, users_files, request):
    """A page's examples go on from each other. One that is out of date raises."""
    script = "\n".join(blocks("python", TEXTS[name]))
    if "mwcis-demo" in script:
        write_study(Path("mwcis-demo"))
    if "import scanpy" in script:
        request.getfixturevalue("blood_cells")
    known = dict(methods.METHODS)
    names = {"mwcis": mwcis, "G": nx.les_miserables_graph()}
    try:
        exec(script, names)
    finally:
        pyplot.close("all")
        methods.METHODS.clear()
        methods.METHODS.update(known)


def test_the_example_of_the_nice_form_prints_what_it_shows():
    (example,) = blocks("pycon", TEXTS["docs/explanation/treewidth.md"])
    test = doctest.DocTestParser().get_doctest(example, {}, "nice", None, 0)
    assert not doctest.DocTestRunner(verbose=False).run(test).failed


# That page's example needs a cluster, which tests/runtime sets up.
@pytest.mark.parametrize("name", [name for name in pages_with("sh") if "parallel" not in name])
def test_commands_run(name, users_files):
    lines = "".join(blocks("sh", TEXTS[name]))
    commands = re.findall(r"^(?:(\w+)=(\S+) )?mwcis (.*)", lines, re.MULTILINE)
    assert commands
    for variable, value, command in commands:
        words = shlex.split(command, comments=True)
        done = CliRunner().invoke(main, words, env={variable: value} if variable else {})
        assert done.exit_code == 0, done.output
        assert "not proved" not in done.stdout


def test_the_reference_has_every_public_name():
    listed = re.findall(r"auto\w+:: (\w+)", TEXTS["docs/reference/python.md"])
    assert set(listed) >= {*mwcis.__all__, *bio.__all__}


def anchors(text):
    headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", TEXTS[name]):
        target = PAGES[name].parent / file if file else PAGES[name]
        assert target.exists(), file
        assert not anchor or anchor in anchors(target.read_text("utf-8")), f"{file}#{anchor}"
