"""The manual's examples run as written, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from matplotlib import pyplot

import mwcis
from mwcis import methods
from mwcis.bio.demo import write_study
from mwcis.cli import main

PROJECT = Path(__file__).parent.parent
PAGES = {path.name: path for path in [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]}
TEXTS = {name: path.read_text("utf-8") for name, path in PAGES.items()}
# The reference's plain blocks are signatures, and its examples are doctests.
SCRIPTS = [
    pytest.param(block, id=name)
    for name, text in TEXTS.items()
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    if name != "api.md"
]
# Other pages' commands are synopses, or need a cluster or a file of a special form.
COMMANDS = [
    command
    for name in ("README.md", "samples.md", "study.md")
    for command in re.findall(
        r"(?:^ *|`)mwcis ((?:find|solve) \S+\.tsv [^`\n]*)", TEXTS[name], re.M
    )
]


@pytest.fixture
def files(tmp_path, monkeypatch):
    """A small study under the names that the manual uses."""
    monkeypatch.chdir(tmp_path)
    rng, genes = np.random.default_rng(0), [f"G{i}" for i in range(60)]
    edges = pd.DataFrame({"source": genes[:-1], "target": genes[1:]})
    edges.assign(sign=1).to_csv("network.tsv", sep="\t", index=False)
    edges.assign(weight=rng.normal(size=59)).to_csv("edges.tsv", sep="\t", index=False)
    results = pd.DataFrame({"gene": genes, "logFC": rng.normal(size=60), "pvalue": rng.random(60)})
    results.to_csv("results.csv", index=False)
    shutil.copy("results.csv", "expression.csv")
    samples = pd.Index([f"s{i}" for i in range(12)], name="sample")
    matrix = pd.DataFrame(rng.normal(8, size=(60, 12)), pd.Index(genes, name="gene"), samples)
    matrix.to_csv("matrix.tsv", sep="\t")
    pd.Series(["tumour", "normal"] * 6, samples, name="group").to_csv("groups.csv")
    pd.Series([f"p{i // 2}" for i in range(12)], samples, name="block").to_csv("patients.csv")


@pytest.mark.parametrize("script", SCRIPTS)
def test_python_examples_run(script, files):
    """An example that is out of date raises."""
    if "mwcis-demo" in script:
        write_study(Path("mwcis-demo"))
    known = dict(methods.METHODS)
    names = {"mwcis": mwcis, "G": nx.les_miserables_graph()}
    try:
        exec(script, names)
    finally:
        pyplot.close("all")
        methods.METHODS.clear()
        methods.METHODS.update(known)


@pytest.mark.parametrize("command", COMMANDS)
def test_commands_run(command, files):
    done = CliRunner().invoke(main, shlex.split(command))
    assert done.exit_code == 0, done.output
    assert "proved optimal" in done.stdout


def anchors(text):
    headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", TEXTS[name]):
        target = PAGES[name].parent / file if file else PAGES[name]
        assert target.exists(), file
        assert not anchor or anchor in anchors(target.read_text("utf-8")), f"{file}#{anchor}"
