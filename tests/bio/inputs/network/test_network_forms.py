"""One small network, in the forms in which other tools hand it over."""

from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest

from mwcis import InputError, bio
from mwcis.formats.graphs.read import read_scored

SIGNED = [("JUN", "TP53", -1), ("MYC", "CCND1", 1), ("MYC", "CDKN1A", -1), ("TP53", "BAX", 1)]
ARCS = [(u, v) for u, v, _ in SIGNED]
UNSIGNED = [(u, v, 0) for u, v in ARCS]
GENES = sorted({gene for arc in ARCS for gene in arc})
TARGETS = {"JUN": ["TP53"], "MYC": ["CCND1", "CDKN1A"], "TP53": ["BAX"]}
WORDS = {1: "activation", -1: "inhibition"}
MARKS = {1: "+", -1: "-"}


@pytest.fixture
def read(tmp_path):
    def read(rows, **options):
        path = tmp_path / "network"
        lines = (row if isinstance(row, str) else "\t".join(map(str, row)) for row in rows)
        path.write_text("\n".join(lines) + "\n")
        network = bio.read_network(path, **options)
        assert bio.read_network(network).equals(network)
        return network

    return read


def arcs(network):
    assert network["directed"].all()
    return links(network)


def links(network):
    return list(zip(network["source"], network["target"], network["sign"], strict=True))


@pytest.mark.parametrize("header", [[], [("TF", "target", "y")], [("from", "to", "weight")]])
@pytest.mark.parametrize("pairs", [list(permutations(GENES, 2)), list(product(TARGETS, GENES))])
def test_the_zeros_of_a_gold_standard_are_no_edges(read, header, pairs):
    assert arcs(read(header + [(*pair, int(pair in ARCS)) for pair in pairs])) == UNSIGNED


@pytest.mark.parametrize(("heading", "size"), [("sign", 1), ("weight", 0.5)])
def test_nor_are_those_of_a_matrix_in_long_form(read, heading, size):
    signs = {(u, v): sign * size for u, v, sign in SIGNED}
    rows = [(*pair, signs.get(pair, 0)) for pair in product(GENES, GENES)]
    assert arcs(read([("tf", "target", heading), *rows])) == SIGNED


@pytest.mark.parametrize(
    ("heading", "yes", "no"),
    [
        ("Label", 1, 0),
        ("interacts", "yes", "no"),
        ("negated", "False", "True"),
        ("Negative", "-", "true"),
        ("outcome", "found", "no interaction"),
        ("qualifier", "", "NOT"),
    ],
)
def test_a_denied_row_is_no_edge(read, heading, yes, no):
    rows = [("tf", "target", heading, "mor"), *((u, v, yes, s) for u, v, s in SIGNED)]
    rows.append(("BAX", "JUN", no, 1))
    assert arcs(read(rows)) == SIGNED
    assert len(read(rows, columns={"filter": "none"})) == 5


def test_a_stray_cell_lets_no_denied_row_pass(read):
    rows = [*((*arc, 1) for arc in ARCS), ("BAX", "JUN", 0), ("Total", "", 4)]
    with pytest.raises(InputError, match="line 7: 'label' is '4'"):
        read([("tf", "target", "label"), *rows])


@pytest.mark.parametrize("minus", ["(1)", "1-"])
def test_an_accountants_minus_is_not_lost(read, minus):
    with pytest.raises(InputError, match=r"line 3: .* not a sign"):
        read([("tf", "target", "mor"), ("A", "B", 1), ("B", "C", minus)])


def test_a_denial_in_sif(read):
    rows = [(u, WORDS[s], v) for u, v, s in SIGNED] + [("BAX", "does not activate", "JUN")]
    assert arcs(read(rows)) == SIGNED


@pytest.mark.parametrize(("header", "name"), [([], 3), ([("tf", "target", "y")], "y")])
def test_unexplained_flags_are_asked_about(read, header, name):
    rows = [*header, *((*arc, 1) for arc in ARCS), ("BAX", "JUN", 0)]
    with pytest.raises(InputError, match=f"no interaction.*'filter': {name!r}"):
        read(rows)
    assert len(read(rows, columns={"filter": name})) == 4
    assert len(read(rows, columns={"filter": "none"})) == 5


def test_a_gold_standard_in_words(read):
    assert arcs(read([(*pair, pair in ARCS) for pair in permutations(GENES, 2)])) == UNSIGNED


def test_a_weight_of_one_does_not_hide_the_signs(read):
    with pytest.raises(InputError, match=r"no sign column.*'beta'"):
        read([("tf", "target", "weight", "beta"), *((u, v, 1, s / 2) for u, v, s in SIGNED)])


def test_scores_for_every_pair_need_a_threshold(read):
    pairs = permutations([f"G{i}" for i in range(40)], 2)
    rows = [("TF", "target", "importance"), *((*p, 1 / i) for i, p in enumerate(pairs, 1))]
    with pytest.raises(InputError, match=r"every pair.*min_confidence"):
        read(rows)
    assert len(read(rows, min_confidence=0.1, columns={"confidence": "importance"})) == 10


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("a_is_acting", "t", "f"),
        ("b_is_acting", 0, 1),
        ("reversed", "no", "yes"),
        ("direction", "forward", "reverse"),
        ("Direction", "A->B", "B->A"),
        ("direction", "->", "<-"),
        ("actor", "A", "B"),
        ("regulator", "{}", "{}"),
    ],
)
def test_the_acting_side(read, heading, first, second):
    rows = [(u, v, s, str(first).format(u)) for u, v, s in SIGNED[:2]]
    rows += [(v, u, s, str(second).format(u)) for u, v, s in SIGNED[2:]]
    assert arcs(read([("protein_a", "protein_b", "sign", heading), *rows])) == SIGNED


def test_strings_actions(read):
    network = read(
        [
            ("item_id_a", "item_id_b", "mode", "action", "is_directional", "a_is_acting", "score"),
            ("A", "B", "expression", "inhibition", "t", "f", 900),
            ("B", "A", "expression", "inhibition", "t", "t", 900),
            ("C", "A", "binding", "", "f", "f", 900),
            ("C", "D", "ptmod", "", "t", "t", 900),
            ("D", "E", "activation", "activation", "t", "t", 200),
        ],
        min_confidence=0.7,
    )
    assert links(network) == [("A", "C", 0), ("B", "A", -1), ("C", "D", 0)]
    assert network["directed"].tolist() == [False, True, True]


@pytest.mark.parametrize("cells", [{1: 0.4, -1: -2.5}, {1: "0,4", -1: "-2,5"}])
def test_signed_numbers_are_used_or_asked_about(read, cells):
    rows = [(u, v, cells[s]) for u, v, s in SIGNED]
    assert arcs(read([("tf", "target", "MoA"), *rows])) == SIGNED
    with pytest.raises(InputError, match=r"no sign column.*'beta'"):
        read([("tf", "target", "beta"), *rows])
    assert arcs(read([("tf", "target", "beta"), *rows], columns={"sign": "beta"})) == SIGNED


@pytest.mark.parametrize(("heading", "words"), [("mode", ["on", "off"]), ("kind", "AR")])
def test_a_few_unknown_words_are_asked_about(read, heading, words):
    with pytest.raises(InputError, match=f"no sign column.*'{heading}'"):
        read([("tf", "target", heading), *((u, v, words[s < 0]) for u, v, s in SIGNED)])


@pytest.mark.parametrize("form", ["{}({})", "{}_({})", "{}_direct_{}/+_(12g)", "{}_{}_+"])
def test_a_regulons_suffix_is_its_sign(read, form):
    rows = [(form.format(u, MARKS[s]), v) for u, v, s in SIGNED]
    assert arcs(read([("regulon", "gene"), *rows])) == arcs(read(rows)) == SIGNED


def test_other_suffixes_go_and_a_chemical_keeps_its_charge(read):
    assert arcs(read([("tf", "gene"), *((f"{u}_extended (9g)", v) for u, v in ARCS)])) == UNSIGNED
    rows = [("NAD(+)", "SIRT1", 1), ("PKC", "1,2-diacylglycerol", 1), ("SIRT1", "TP53", -1)]
    assert arcs(read(rows)) == rows


@pytest.mark.parametrize(
    "join", [", ".join, ";".join, "|".join, " ".join, str, lambda g: str([(x, 0.5) for x in g])]
)
def test_several_targets_in_a_cell(read, join):
    rows = [(tf, join(genes)) for tf, genes in TARGETS.items()]
    assert arcs(read([("TF", "TargetGenes"), *rows])) == UNSIGNED


def test_a_row_for_each_regulator(read):
    aracne = [(tf, *(c for g in genes for c in (g, 0.3))) for tf, genes in TARGETS.items()]
    assert arcs(read(aracne)) == UNSIGNED
    assert arcs(read([">  Input file\tx.exp", ">  MI threshold\t0.1", *aracne])) == UNSIGNED
    assert arcs(read([(tf, "na", *genes) for tf, genes in TARGETS.items()])) == UNSIGNED
    assert arcs(read(["A\tB\tC\tD", "B\tC"])) == [(*pair, 0) for pair in ["AB", "AC", "AD", "BC"]]


def test_an_adjacency_matrix_is_named(read):
    rows = [(u, *(int((u, v) in ARCS) for v in GENES)) for u in GENES]
    with pytest.raises(InputError, match="adjacency matrix"):
        read([("", *GENES), *rows])


@pytest.mark.parametrize(
    "header", [("TFs", "Targets"), ("Upstream", "Downstream"), ("Driver gene", "Affected gene")]
)
def test_headings_say_who_acts_in_either_order(read, header):
    rows = [(*header, "score"), *((*arc, 0.5) for arc in ARCS)]
    assert arcs(read(rows)) == arcs(read([(v, u, x) for u, v, x in rows])) == UNSIGNED
    assert arcs(read([header, *ARCS])) == UNSIGNED


def mitab_row(u, v, width, taxon=9606, kind="-", negative="-"):
    cells = [f"uniprotkb:{u}1", f"uniprotkb:{v}1", "-", "-"]
    cells += [f"uniprotkb:{gene}(gene name)" for gene in (u, v)]
    cells += ["-", "Anon (2020)", "pubmed:1", "taxid:9606(human)", f"taxid:{taxon}", kind]
    return [*cells, *["-"] * 23, negative, *["-"] * 10][:width]


@pytest.mark.parametrize("width", [15, 36, 42, 46])
def test_mitab_without_a_header(read, width):
    rows = [mitab_row("A", "B", width), mitab_row("B", "C", width)]
    rows.append(mitab_row("C", "D", width, taxon=10090))
    rows.append(mitab_row("C", "E", width, kind='psi-mi:"MI:0208"(genetic interaction)'))
    rows += [mitab_row("C", "F", width, negative="true")] * (width > 15)
    assert links(read(rows)) == [("A", "B", 0), ("B", "C", 0)]


def test_biogrid_keeps_the_physical_rows_of_one_organism(read, caplog):
    sides = [f"{name} Interactor {s}" for name in ("Official Symbol", "Organism ID") for s in "AB"]
    rows = [
        ("#BioGRID Interaction ID", *sides, "Experimental System Type"),
        (1, "A", "B", 9606, 9606, "physical"),
        (2, "B", "C", 9606, 9606, "physical"),
        (3, "C", "D", 9606, 9606, "genetic"),
        (4, "C", "E", 9606, 10090, "physical"),
    ]
    assert links(read(rows)) == [("A", "B", 0), ("B", "C", 0)]
    assert "1 row of genetic" in caplog.text
    assert "other organisms ('10090')" in caplog.text
    assert len(read(rows, columns={"filter": "none"})) == 4


def test_kgmls_missing_interaction_is_no_edge(read):
    entries = [
        f'<entry id="{g}" type="gene" name="hsa:{g}"><graphics name="{g}"/></entry>' for g in "ABC"
    ]
    relation = '<relation entry1="A" entry2="{}"><subtype name="activation"/>{}</relation>'
    missing = relation.format("C", '<subtype name="missing interaction"/>')
    network = read(["<pathway>", *entries, relation.format("B", ""), missing, "</pathway>"])
    assert arcs(network) == [("A", "B", 1)]


def test_cytoscape_2_numbers_its_nodes_downwards(read):
    nodes = '<node label="A" id="-1"/><node label="B" id="-2"/>'
    network = read([f'<graph directed="1">{nodes}<edge source="-1" target="-2"/></graph>'])
    assert arcs(network) == [("A", "B", 0)]


def test_a_weight_of_one_beside_a_direction_is_no_activation(read):
    assert links(read([("A", "B", 1, "U"), ("C", "B", 1, "D")])) == [("A", "B", 0), ("C", "B", 0)]


def test_a_frame_saved_with_its_index_and_numbered_columns(tmp_path):
    pd.DataFrame([("p", "q", 1.5), ("q", "r", -2)]).to_csv(path := tmp_path / "graph.csv")
    listing = read_scored(path)
    assert (list(listing.nodes), listing.weights.tolist()) == (["p", "q", "r"], [1.5, -2])


def test_unknown_flags_beside_other_columns(read):
    def rows(*headings, others=()):
        flags = [(u, v, s, i > 0, *(f(i) for f in others)) for i, (u, v, s) in enumerate(SIGNED)]
        return [("tf", "target", "mor", *headings), *flags]

    for doubtful in rows("validated"), rows("validated", "replicated", others=[lambda i: i > 1]):
        with pytest.raises(InputError, match=r"no interaction.*'filter': 'validated'"):
            read(doubtful)
        assert arcs(read(doubtful, columns={"filter": "validated"})) == SIGNED[1:]
        assert arcs(read(doubtful, columns={"filter": "none"})) == SIGNED
    assert arcs(read(rows("curated"))) == SIGNED
    assert arcs(read(rows("TRRUST", "HTRI", others=[lambda i: i < 2]))) == SIGNED


@pytest.mark.parametrize("collect", [list, set, tuple, np.array, pd.array, pd.Index, pd.Series])
def test_a_cell_of_a_frame_gives_all_its_targets(collect):
    targets = [f"G{i}" for i in range(1500)]
    cells = np.empty(2, object)
    cells[0], cells[1] = collect(targets), collect(["G1"])
    network = bio.read_network(pd.DataFrame({"tf": ["A", "B"], "targets": cells}))
    assert network["source"].tolist() == ["A"] * len(targets) + ["B"]
    assert network["target"].tolist() == [*sorted(targets), "G1"]


@pytest.mark.parametrize(
    ("cell", "references"),
    [
        ((456, 123), "123;456"),
        (("123",), "123"),
        ("[123, 456]", "123;456"),
        ("c(123, 456)", "123;456"),
        ("[]", ""),
        ("Smith (2001)", "Smith (2001)"),
    ],
)
def test_references_as_a_program_prints_them(cell, references):
    frame = pd.DataFrame({"source": ["A"], "target": ["B"], "pmid": [cell]})
    assert bio.read_network(frame)["references"].tolist() == [references]
