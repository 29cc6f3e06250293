"""A message names a keyword in Python, and the flag on the command line."""

import ast
import inspect
import re
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import mwcis
from mwcis import bio
from mwcis.cli import main
from mwcis.cli.flags import as_flag

PACKAGE = Path(mwcis.__file__).parent
LIBRARY = {
    path: ast.parse(path.read_text("utf-8"))
    for path in PACKAGE.rglob("*.py")
    if path.parent.name != "cli"
}


def test_no_text_of_the_library_holds_a_flag():
    texts = [
        (path.name, node.value)
        for path, tree in LIBRARY.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]
    assert len(texts) > 1000
    assert [found for found in texts if re.search(r"(^|[\s(])--[a-z]", found[1])] == []


def test_each_keyword_that_a_message_names_is_a_flag():
    named = {
        node.args[0].value
        for tree in LIBRARY.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "keyword"
        if isinstance(node.args[0], ast.Constant)
    }
    context = click.Context(main)
    commands = [main.get_command(context, name) for name in main.list_commands(context)]
    flags = {flag for command in commands for option in command.params for flag in option.opts}
    assert {as_flag(name, ...) for name in named} <= flags
    calls = bio.find_modules, bio.activities, mwcis.solve
    assert named - {"out", "scores"} <= {x for f in calls for x in inspect.signature(f).parameters}


def test_one_fault_is_told_in_both_languages(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("network.txt").write_text("A activates B\n")
    Path("columns=x --sheet.csv").write_text("gene,outcome,p\nA,-1,0.1\nB,1,0.1\n")
    files = ["network.txt", "columns=x --sheet.csv"]
    told = CliRunner().invoke(main, ["find", *files]).stderr
    with pytest.raises(mwcis.InputError) as caught:
        bio.find_modules(*files)
    assert "Add --column log2fc=NAME," in told
    assert "Add columns={'log2fc': 'NAME'}," in str(caught.value)
    assert files[1] in told
    assert files[1] in str(caught.value)


def test_a_value_is_quoted_for_the_shell():
    assert as_flag("compare", "day 1:$(x)") == "--compare 'day 1:$(x)'"
