"""Lists of genes below titles, without genes, and past the limit."""

import pandas as pd
import pytest

from mwcis import InputError
from mwcis.bio.inputs.expression.gene_lists import names_in
from mwcis.bio.inputs.measurements import read_comparisons
from mwcis.bio.inputs.options import ReadOptions
from mwcis.formats.limits import MOST_COLUMNS


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "list").write_text(text)
        (found,) = read_comparisons(tmp_path / "list", ReadOptions(), every=False).values()
        return found.genes

    return read


@pytest.mark.parametrize("title", ["Table S2\n", "Hits, up in KO\nMay 2024\n\n", "My gene list,\n"])
@pytest.mark.parametrize(
    "rows",
    [
        '"","x"\n"1","MYC"\n"2","JUN"\n"3","FOS"\n',
        ",0\n0,MYC\n1,JUN\n2,FOS\n",
        "Gene\nMYC\nJUN\nFOS\n",
    ],
)
def test_a_list_below_titles(read, title, rows):
    assert read(title + rows) == ["MYC", "JUN", "FOS"]


@pytest.mark.parametrize(
    "text",
    [
        '"","x"\n"1",""\n"2",""\n',
        '"","gene"\n"1",NA\n"2",NA\n',
        ",0\n0,\n1,\n",
        '"x"\n"1" NA\n"2" NA\n',
    ],
)
def test_row_numbers_are_no_genes(read, text):
    with pytest.raises(InputError, match="no gene names"):
        read(text)


def test_numbers_alone_are_genes(read):
    assert read("x\n1\n2\n3\n") == ["1", "2", "3"]


def test_too_long_a_line_gets_the_remedy_for_a_list(read):
    with pytest.raises(InputError, match="one name on each line"):
        read(",".join(f"G{i}" for i in range(MOST_COLUMNS + 1)))


@pytest.mark.parametrize("dtype", [object, "string", "category", "Int64", float])
def test_a_missing_value_of_any_type_is_no_gene(dtype):
    genes = pd.Series([7157, None, 4193], dtype=object).astype(dtype)
    assert names_in(genes, "The list") == ["7157", "4193"]


def test_names_as_bytes_are_text():
    assert names_in(pd.Index([b"MYC", b"JUN"]), "The list") == ["MYC", "JUN"]
