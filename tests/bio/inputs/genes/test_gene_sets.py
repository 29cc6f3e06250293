from itertools import zip_longest

import pytest

from mwcis import InputError
from mwcis.bio.inputs.genes import gene_sets
from mwcis.bio.inputs.resources.cache import Cache
from mwcis.bio.inputs.resources.collections import read_collection
from mwcis.bio.inputs.resources.library import Library
from mwcis.formats.decode import Document

SETS = {"growth": ["MYC", "E2F1", "CDK4"], "death": ["BAX", "FAS", "BID", "MYC"], "rest": ["RB1"]}
GENES = {gene for genes in SETS.values() for gene in genes}


def lines(*description):
    return [[name, *description, *genes] for name, genes in SETS.items()]


def columns(*description):
    return list(zip_longest(*lines(*description), fillvalue=""))


PAIRS = [[name, gene] for name in SETS for gene in SETS[name]]
LAYOUTS = [
    *(form(*note) for form in (lines, columns) for note in ([], ["NA"], [""], ["a note"])),
    [[name, name, *genes] for name, genes in SETS.items()],
    [[i or "", *row] for i, row in enumerate(columns())],
    lines('"two\nlines\tand a tab"'),
    [["Signatures"], *columns("na")],
    PAIRS,
    [pair[::-1] for pair in PAIRS],
    [["gs_cat", "gs_name", "gene_symbol"], *(["H", *pair] for pair in PAIRS)],
]


def read(rows, genes=GENES, delimiter="\t"):
    text = "".join(delimiter.join(map(str, row)) + "\n" for row in rows)
    return gene_sets.read_gene_sets(Document("sets.txt", text.encode()), genes)


@pytest.mark.parametrize("rows", LAYOUTS)
@pytest.mark.parametrize("genes", [GENES, {"7157"}], ids=["known", "unknown"])
@pytest.mark.parametrize("delimiter", "\t,;")
def test_every_layout_gives_the_same_sets(rows, genes, delimiter):
    assert read(rows, genes, delimiter) == {name: set(each) for name, each in SETS.items()}


def test_sets_may_be_named_for_genes():
    rows = [["MYC", "MYC", "CDK4", "BAX"], ["E2F1", "E2F1", "RB1", "MYC"], ["RB1", "RB1", "FAS"]]
    assert read(rows) == {"MYC": {"CDK4", "BAX"}, "E2F1": {"RB1", "MYC"}, "RB1": {"FAS"}}


def test_the_padding_of_columns_is_no_gene():
    rows = [[cell or "NA" for cell in row] for row in columns()]
    assert read(rows) == {name: set(each) for name, each in SETS.items()}


@pytest.mark.parametrize("noun", gene_sets.LIMITS)
def test_limits(monkeypatch, noun):
    monkeypatch.setitem(gene_sets.LIMITS, noun, 2)
    with pytest.raises(InputError, match=f"more than 2 {noun}"):
        read(lines("na"))


def test_a_missing_value_in_a_dict_is_no_gene():
    found = read_collection({"set": ["MYC", None, float("nan")]}, None, Library(Cache()))
    assert found.sets == {"set": {"MYC"}}
