"""Small files in the form of each database's export."""

import contextlib
import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mwcis import InputError, bio
from mwcis.bio.inputs.network.read import Network

OMNIPATH = """\
,source,target,source_genesymbol,target_genesymbol,is_directed,is_stimulation,is_inhibition,\
consensus_stimulation,consensus_inhibition,references,dorothea_level
1,P1,P2,A,B,1,1,0,0,0,SIGNOR:11;TRRUST:11;HPRD:12,A;D
2,P1,P3,A,C,1,1,1,0,1,,B
3,P1,P4,A,D,1,1,1,0,0,NA,D
4,P5,P1,E,A,0,0,0,0,0,,
5,COMPLEX:P1_P2,P3,A_B,C,1,0,0,0,0,,C
"""
REACTOME = """\
Gene1\tGene2\tAnnotation\tDirection\tScore
A\tB\tpredicted\t-\t0.6
A\tC D\tinhibited by\t|-\t1.0
B\tE\tactivate; inhibited by\t|->\t1.0
"""
SIGNOR = """\
pathway_id\tentitya\ttypea\tida\tentityb\tidb\teffect\tpmid\tdirect
X\tERK1/2\tproteinfamily\tSIGNOR-PF1\tA\tP1\tdown-regulates quantity by destabilization\t11\tf
X\tA\tprotein\tP1\tB\tP2\tform complex\t12\tt
"""
STRING = """\
#node1\tnode2\tnode1_string_id\tnode2_string_id\thomology\tcombined_score
A\tB\t9606.P1\t9606.P2\t0\t0.700
B\tA\t9606.P2\t9606.P1\t0\t0.700
B\tC\t9606.P2\t9606.P3\t1\t0.699
"""
STRING_DOWNLOAD = "protein1 protein2 combined_score\nA B 700\nB C 699\n"
PATHWAY_COMMONS = """\
PARTICIPANT_A\tINTERACTION_TYPE\tPARTICIPANT_B\tINTERACTION_PUBMED_ID\tPATHWAY_NAMES
B\tin-complex-with\tA\t11;12\t
C\tcontrols-expression-of\tA\t\tSome pathway

PARTICIPANT\tPARTICIPANT_TYPE\tPARTICIPANT_NAME
A\tProteinReference\tA_HUMAN
"""
TRRUST = "A\tB\tRepression\t22909821;1234567\r\nA\tC\tUnknown\t17157788\r\n"

EXPECTED = {
    OMNIPATH: [
        ["A", "B", 1, True, "11;12"],
        ["A", "C", -1, True, ""],
        ["A", "D", -1, True, ""],
        ["A", "D", 1, True, ""],
        ["A", "E", 0, False, ""],
        ["A_B", "C", 0, True, ""],
    ],
    REACTOME: [
        ["A", "B", 0, False, ""],
        ["B", "E", 1, True, ""],
        ["C D", "A", -1, True, ""],
        ["E", "B", -1, True, ""],
    ],
    SIGNOR: [["A", "B", 0, True, "12"], ["ERK1/2", "A", -1, True, "11"]],
    STRING: [["A", "B", 0, False, ""], ["B", "C", 0, False, ""]],
    STRING_DOWNLOAD: [["A", "B", 0, False, ""], ["B", "C", 0, False, ""]],
    PATHWAY_COMMONS: [["A", "B", 0, False, "11;12"], ["C", "A", 0, True, ""]],
    TRRUST: [["A", "B", -1, True, "1234567;22909821"], ["A", "C", 0, True, "17157788"]],
}


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    path = tmp_path_factory.mktemp("databases") / "network"

    def save(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.mark.parametrize("text", EXPECTED, ids=lambda text: text[:15])
def test_exports_are_read_unedited(save, text):
    network = bio.read_network(save(text))
    assert network.to_numpy().tolist() == EXPECTED[text]
    assert bio.read_network(save(network.to_csv(index=False))).equals(network)


@pytest.mark.parametrize("text", [STRING, TRRUST], ids=["string", "trrust"])
def test_a_title_is_skipped(save, text):
    assert bio.read_network(save("My network\n\n" + text)).to_numpy().tolist() == EXPECTED[text]


@pytest.mark.parametrize(
    ("arrow", "expected"),
    [
        ("->", [["A", "B", 1]]),
        ("-|", [["A", "B", -1]]),
        ("<-", [["B", "A", 1]]),
        ("|-", [["B", "A", -1]]),
        ("<->", [["A", "B", 1], ["B", "A", 1]]),
        ("|-|", [["A", "B", -1], ["B", "A", -1]]),
        ("|->", [["A", "B", 1], ["B", "A", -1]]),
        ("<-|", [["A", "B", -1], ["B", "A", 1]]),
        ("-", [["A", "B", 0]]),
    ],
)
def test_each_mark_of_an_arrow_acts_on_its_side(save, arrow, expected):
    network = bio.read_network(save(f"Gene1\tGene2\tDirection\tScore\nA\tB\t{arrow}\t1.0\n"))
    assert network[["source", "target", "sign"]].to_numpy().tolist() == expected


def test_each_kind_of_identifier_is_offered_with_one_account(save, caplog):
    caplog.set_level("INFO")
    network = Network(save(OMNIPATH))
    network.log_summary()
    namings = network.namings()
    assert [(description, merged.network["source"][0]) for description, merged in namings] == [
        ("'source_genesymbol' and 'target_genesymbol'", "A"),
        ("'source' and 'target'", "COMPLEX:P1_P2"),
    ]
    assert caplog.text.count("interactions among") == 1
    assert "the consensus settles 1 of 2 conflicts" in caplog.text


def test_naming_one_end_picks_the_other_of_its_kind(save):
    network = bio.read_network(save(OMNIPATH), columns={"target": "target_genesymbol"})
    assert set(network["source"]) == {"A", "A_B"}


def test_a_gap_in_one_kind_of_identifier_drops_the_row_with_a_warning(save, caplog):
    network = bio.read_network(save(OMNIPATH.replace("P1,P2,A,B", "P1,P2,A,")))
    assert "B" not in set(network["target"])
    assert "lost 1 row to an empty name" in caplog.text


@pytest.mark.parametrize(
    ("text", "minimum", "targets"),
    [
        (OMNIPATH, "A", {"B"}),
        (OMNIPATH, "b", {"B", "C"}),
        (REACTOME, 0.9, {"A", "B", "E"}),
        (STRING, 0.7, {"B"}),
        (STRING, "700", {"B"}),
        (STRING.replace("0.699", "8.8"), 0.7, {"B", "C"}),
        (STRING_DOWNLOAD, "0.7", {"B"}),
        (STRING_DOWNLOAD, 700, {"B"}),
    ],
)
def test_confidence_filter(save, text, minimum, targets):
    assert set(bio.read_network(save(text), min_confidence=minimum)["target"]) == targets


@pytest.mark.parametrize(
    ("text", "minimum", "message"),
    [
        (OMNIPATH, 0.5, "holds levels from A"),
        (STRING, "B", "holds numbers"),
        (STRING, 0.9, "no row with 'combined_score' at 0.9.*'0.700'"),
    ],
)
def test_a_confidence_that_does_not_fit_is_refused(save, text, minimum, message):
    with pytest.raises(InputError, match=message):
        bio.read_network(save(text), min_confidence=minimum)


@given(
    text=st.sampled_from([*EXPECTED, "A pp B C\nD\nB inhibits E\n"]),
    start=st.integers(0, 400),
    length=st.integers(0, 400),
    insert=st.binary(max_size=3) | st.text('\t\n,;"#-|>01 ', max_size=3).map(str.encode),
    columns=st.dictionaries(
        st.sampled_from(["source", "target", "sign", "confidence", "references"]),
        st.sampled_from([1, 2, 3, 4, "none", "source"]),
        max_size=3,
    ),
    minimum=st.sampled_from([None, None, 0.5, "B"]),
)
def test_damage_raises_only_input_error(save, text, start, length, insert, columns, minimum):
    content = text.encode()
    start %= len(content)
    path = save(content[:start] + insert + content[start + length :])
    with contextlib.suppress(InputError):
        network = bio.read_network(path, columns=columns, min_confidence=minimum)
        assert bio.read_network(network).equals(network)


def test_a_truncated_archive_is_never_a_shorter_network(save):
    archive = gzip.compress(REACTOME.encode())
    for length in range(len(archive)):
        with pytest.raises(InputError):
            bio.read_network(save(archive[:length]))
