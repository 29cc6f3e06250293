from fractions import Fraction
from itertools import combinations

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mwcis import InputError, bio
from mwcis.bio.inputs.genes.gene_sets import read_gmt
from mwcis.bio.inputs.resources.collections import Collection
from mwcis.bio.stats.enrichment import Enrichment
from mwcis.formats.decode import Document

UNIVERSE = frozenset("abcdefghi")
genes = st.frozensets(st.sampled_from("abcdefghiXY"))


@given(genes, st.dictionaries(st.sampled_from("STUV"), genes))
def test_p_values_match_enumeration(module, sets):
    terms = Enrichment([Collection("own", sets, False)], UNIVERSE).of(module)
    own = module & UNIVERSE
    draws = list(map(set, combinations(UNIVERSE, len(own))))
    expected = {
        name: Fraction(sum(len(draw & members) >= len(own & members) for draw in draws), len(draws))
        for name, members in sets.items()
        if len(own & members) >= max(2, len(module) / 4)
    }
    assert dict(zip(terms["name"], terms["p_value"], strict=True)) == pytest.approx(expected)
    assert terms["p_value"].is_monotonic_increasing
    assert (terms["padj"] >= terms["p_value"] * (1 - 1e-12)).all()


def test_near_duplicates_join_the_best_of_them():
    sets = {"best": "abc", "copy": "abch", "apart": "dei"}
    collection = Collection("own", {name: frozenset(sets[name]) for name in sets}, False)
    terms = Enrichment([collection], UNIVERSE).of(frozenset("abcde")).set_index("name")
    assert terms["group"].to_dict() == {"best": "best", "copy": "best", "apart": "apart"}


@pytest.mark.parametrize(("size", "kept"), [(8, "234"), (15, "4"), (60, "4")])
def test_a_term_needs_enough_genes(size, kept):
    names = list(map(str, range(100)))
    collection = Collection("own", {str(n): frozenset(names[:n]) for n in range(1, 5)}, False)
    enrichment = Enrichment([collection], frozenset(names))
    terms = enrichment.of(frozenset(names[:size]))
    assert sorted(terms["name"]) == list(kept)


@pytest.mark.parametrize(
    ("key", "name"),
    [
        ("HALLMARK_TNFA_SIGNALING_VIA_NFKB", "TNFA signaling via NFKB"),
        ("HALLMARK_P53_PATHWAY", "p53 pathway"),
        ("GOBP_MRNA_EXPORT_FROM_NUCLEUS", "mRNA export from nucleus"),
        ("GOBP_CELL_CYCLE_G2_M_PHASE_TRANSITION", "Cell cycle G2 M phase transition"),
        ("WP_IL_6_SIGNALING_PATHWAY", "IL 6 signaling pathway"),
        ("Signaling by WNT", "Signaling by WNT"),
    ],
)
def test_only_a_public_identifier_is_put_in_words(key, name):
    for is_public in True, False:
        collection = Collection("sets", {key: frozenset("abcde")}, is_public)
        (term,) = Enrichment([collection], UNIVERSE).of(frozenset("ab")).itertuples()
        assert (term.name, term.id) == (name if is_public else key, key)


def test_the_universe_is_the_measured_genes_of_the_network():
    network = pd.DataFrame({"source": list("abcdefg"), "target": list("bcdefgh")})
    analysis = bio.find_modules(
        *(network, ["a", "b"], 2),
        scoring="nodes",
        permutations=0,
        background=list("abcdez"),
        gene_sets={"set": ["A", "b", "h", "z"]},
    )
    (term,) = analysis.modules[0].enrichment.itertuples()
    assert (term.genes, term.size, term.p_value) == (["a", "b"], 2, pytest.approx(1 / 10))
    assert analysis.modules[0].name is None


def test_a_gmt_from_a_spreadsheet_is_read():
    text = b'\xef\xbb\xbf"a, b"\t\tX\tY\t\t\r\n\r\nempty\t\r\nc\tnote\t Z \r\n'
    assert read_gmt(Document("a.gmt", text)) == {"a, b": {"X", "Y"}, "empty": set(), "c": {"Z"}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"a,,X,Y\n", "line 1: .* tabs"),
        (b"a\t\tX\na\t\tY\n", "line 2: .* again"),
        (b"a\tX\n", "no gene"),
    ],
)
def test_a_faulty_gmt_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        read_gmt(Document("a.gmt", text))
