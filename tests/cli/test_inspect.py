"""What `mwcis inspect` takes a file and its columns for."""

import re

import pytest
from click.testing import CliRunner

from mwcis.cli import main


def inspect(text, *options):
    done = CliRunner().invoke(main, ["inspect", "-", *options], text)
    assert done.exit_code == 0, done.output
    return done.stdout


def test_a_series_matrix_is_a_matrix():
    text = (
        '!Series_title\t"A study"\n!series_matrix_table_begin\n'
        "ID_REF\tGSM1\tGSM2\tGSM3\tGSM4\nA\t1.5\t2\t3\t4\nB\t2.5\t2\t3\t4\n"
        "!series_matrix_table_end\n"
    )
    assert "a matrix of samples" in inspect(text)


def test_the_columns_of_directions_and_filters_are_labelled():
    shown = inspect(
        "source,target,reversed,negated\nA,B,true,false\nB,C,false,false\nC,D,false,true\n"
    )
    assert re.search(r"reversed +direction", shown)
    assert re.search(r"negated +filter", shown)


@pytest.mark.parametrize(
    ("role", "kind"),
    [("cost", "weighted graph"), ("weight", "weighted graph"), ("confidence", "network")],
)
def test_a_role_tells_the_kind(role, kind):
    assert f"taken for a {kind}" in inspect("from,to,n\nA,B,2\nB,C,3\n", "--column", f"{role}=n")
