"""result.json is written and read by one schema."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

from mwcis import InputError, bio
from mwcis.bio.results.serialization import from_json, full_json

RELEASED = Path(__file__).parents[2] / "released"


def released(name):
    return json.loads((RELEASED / f"{name}.json").read_bytes())


def opened(record):
    return from_json(json.dumps(record).encode(), "bad.json")


@pytest.mark.parametrize("scoring", ["consistent", "regulators"])
def test_the_schema_has_every_key_that_is_written(scoring):
    genes = [f"G{i}" for i in range(60)]
    network = pd.DataFrame({"source": ["G0"] * 20 + ["G1"] * 39, "target": genes[1:], "sign": 1})
    table = pd.DataFrame({"gene": genes, "logFC": [3] * 20 + [0.1, -0.1] * 20})
    table["pvalue"] = [1e-6] * 20 + [0.5] * 40
    options = {"gene_sets": {"first": genes[:20]}, "stability": 2, "permutations": 9, "jobs": 1}
    text = full_json(bio.find_modules(network, table, 4, scoring=scoring, **options))
    assert full_json(from_json(text.encode(), "")) == text


def test_keys_of_a_later_version_are_passed_over():
    record = released("0.1_table")
    expected = full_json(opened(record))
    for part in record, record["modules"][0], record["modules"][0]["changes"][0]:
        part["later"] = 1
    assert full_json(opened(record)) == expected


def test_a_path_that_is_not_utf_8_comes_back():
    record = released("0.1_table")
    record["inputs"][0]["path"] = "caf\udce9.tsv"
    assert json.loads(full_json(opened(record)))["inputs"] == record["inputs"]


def test_an_old_ranked_list_is_known_by_its_lack_of_p_values():
    record = released("0.1_table")
    for change in record["modules"][0]["changes"]:
        change.update(p=None, padj=None)
    assert [module.measure for module in opened(record).modules] == ["statistic", "log2fc"]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda r: r.update(format=2, modules="changed"), "Upgrade mwcis"),
        (lambda r: r.update(format=0), "$.format"),
        (lambda r: r.update(format="1"), "$.format"),
        (lambda r: r.pop("background"), "`background`"),
        (lambda r: r.update(modules=[]), "$.modules"),
        (lambda r: r.update(shuffle=None), "no `shuffle`"),
        (lambda r: r.update(shuffle="cards"), "`shuffle` cannot be 'cards'"),
        (lambda r: r["settings"].update(k=[3]), "$.settings.k"),
        (lambda r: r["modules"][1].update(value=float("nan")), "$.modules[1].value"),
        (lambda r: r["modules"][1].update(value=1e200), "$.modules[1].value"),
        (lambda r: r["modules"][0].update(status="<i>"), "$.modules[0].status"),
        (lambda r: r["modules"][0].update(p_value=None), "`p_value` - at `$.modules[0]"),
        (lambda r: r["modules"][0].update(regulator="Z"), "`regulator` is not"),
        (lambda r: r["modules"][0].update(shuffles=2**70), "$.modules[0].shuffles"),
        (lambda r: r.update(gene_sets=["go"]), "no `enrichment`"),
        (lambda r: r["modules"][0]["changes"].pop(), "genes - at `$.modules[0]"),
        (lambda r: r["modules"][0]["changes"][1].update(listed=True), "have ['listed']"),
        (lambda r: r["sweep"][0]["edges"][0].update(source="Z"), "genes - at `$.sweep[0]"),
    ],
)
def test_a_damaged_or_newer_result_is_refused(damage, message):
    record = released("0.1_table")
    damage(record)
    with pytest.raises(InputError, match=re.escape(message)):
        opened(record)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda r: r["table"]["p"].pop(), "uneven columns"),
        (lambda r: r["table"]["gene"].__setitem__(0, r["table"]["gene"][1]), "repeats a gene"),
        (lambda r: r["table"]["p"].__setitem__(0, -1), "$.table.p[0]"),
        (lambda r: r["samples"]["values"].pop(), "no matrix"),
        (lambda r: r.update(regulators=[]), "`regulators` lacks"),
        (lambda r: r.update(error=1), "$.error"),
    ],
)
def test_a_damaged_comparison_is_named(damage, message):
    record = released("0.2_contrasts")
    name, comparison = next(iter(record["contrasts"].items()))
    damage(comparison)
    with pytest.raises(InputError, match=f"{re.escape(message)}.*in the comparison '{name}'"):
        opened(record)
