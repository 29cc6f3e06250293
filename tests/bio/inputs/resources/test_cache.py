import hashlib
import os
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from click.testing import CliRunner

from mwcis import InputError, bio
from mwcis.bio.inputs.genes.organisms import HUMAN
from mwcis.bio.inputs.resources.cache import Cache
from mwcis.bio.inputs.resources.catalog import COLLECTRI, HGNC, resources_of
from mwcis.cli import main
from mwcis.formats.decode import Document

FILE = COLLECTRI.file
PAGE = b"<!DOCTYPE html>\n<html><body>source target</body></html>\n"


def loaded(resource=COLLECTRI):
    cache = Cache()
    return cache.load(resource), cache.sources[resource.file]


def kept(mirror):
    return sorted(path.name for path in mirror.cache.rglob("*") if path.is_file())


def test_a_second_run_neither_downloads_nor_parses(mirror):
    table, source = loaded()
    assert source["url"] == f"{mirror.url}/{FILE}"
    assert source["sha256"] == hashlib.sha256(mirror.files[FILE]).hexdigest()
    assert loaded(COLLECTRI._replace(parse=None)) == (table, source)
    assert len(mirror.requests) == 1


def test_a_packed_file_stays_packed(mirror):
    resource = resources_of(HUMAN)["string"]
    loaded(resource)
    assert (mirror.cache / resource.file).read_bytes() == mirror.files[resource.file]


def test_a_download_is_as_readable_for_others_as_any_new_file(mirror):
    loaded()
    (mirror.cache / "new").touch()
    assert (mirror.cache / FILE).stat().st_mode == (mirror.cache / "new").stat().st_mode


@pytest.mark.parametrize(
    ("faults", "cause", "requests"),
    [
        ([404] * 3, "answered 404", 3),
        ([403], "answered 403.*by hand", 1),
        ([429] * 5, "too many requests", 5),
        ([503] * 3, "answered 503", 3),
        (["cut"] * 3, "connection failed", 3),
        (["silent"] * 3, "ReadTimeout", 3),
        ([PAGE], "not the expected file", 1),
        ([b"Something is not entirely good:\nsource target\n"], "not the expected file", 1),
        ([b"source,target,weight\n"], "not the expected file", 1),
        ([b""], "not the expected file", 1),
    ],
)
def test_a_failure_is_explained_and_leaves_nothing(mirror, faults, cause, requests):
    resource = COLLECTRI._replace(timeout_seconds=0.05) if "silent" in faults else COLLECTRI
    mirror.faults[FILE] = list(faults)
    with pytest.raises(InputError, match=f"collectri from {mirror.url}/{FILE}: .*{cause}.*MIRROR"):
        loaded(resource)
    assert kept(mirror) == []
    assert "silent" in faults or len(mirror.requests) == requests


@pytest.mark.parametrize("resource", resources_of(HUMAN).values(), ids=lambda each: each.name)
@pytest.mark.parametrize("body", [PAGE, b"", b"Not found\n", b"\x00\x01\x02"])
def test_no_parser_takes_a_notice_for_its_file(resource, body):
    with pytest.raises(InputError):
        resource.parse(Document(resource.file, body))


def test_a_passing_fault_is_outlasted(mirror):
    mirror.faults[FILE] = [429, "cut"]
    loaded()
    assert (mirror.cache / FILE).read_bytes() == mirror.files[FILE]


def test_a_failed_update_keeps_the_old_file(mirror):
    before = loaded()
    mirror.faults[FILE] = [PAGE]
    assert CliRunner().invoke(main, ["data", "get", "collectri", "--update"]).exit_code == 2
    assert loaded() == before


def test_a_busy_server_is_waited_for(mirror):
    mirror.faults[FILE] = [429] * 4
    loaded()
    assert sum(mirror.waits) == 80


@pytest.mark.parametrize(
    "change", [lambda text: text[: text.index(b"AP1")], lambda text: text.replace(b"AR,", b"AX,")]
)
def test_a_download_that_changed_is_fetched_again_and_kept_aside(mirror, change):
    before, changed = loaded(), change(mirror.files[FILE])
    (mirror.cache / FILE).write_bytes(changed)
    os.utime(mirror.cache / FILE, (1e9, 1e9))
    assert loaded() == before
    assert (mirror.cache / f"{FILE}.changed").read_bytes() == changed


def test_a_changed_download_is_not_used_offline_unless_it_is_put_back(mirror):
    loaded()
    (mirror.cache / FILE).write_text("source,target,weight\nA,B,-1\n")
    mirror.files.clear()
    with pytest.raises(InputError, match="save that file as"):
        loaded()
    (mirror.cache / f"{FILE}.changed").rename(mirror.cache / FILE)
    assert loaded()[0]["sign"].to_pylist() == [-1]


def test_a_cut_reply_without_a_length_is_not_kept(mirror):
    mirror.faults[FILE] = ["no length"]
    with pytest.raises(InputError, match="ended early"):
        loaded()


def test_only_gene_sets_that_were_asked_for_end_a_run(mirror):
    del mirror.files["ReactomePathways.gmt.zip"]
    analysis = bio.find_modules("collectri", ["GENE1", "GENE2"], 3, permutations=0)
    assert list(analysis.gene_sets) == ["hallmark"]
    with pytest.raises(InputError, match="Cannot get reactome"):
        bio.find_modules("collectri", ["GENE1", "GENE2"], 3, permutations=0, gene_sets="reactome")


def test_a_file_that_is_replaced_by_hand_is_read_again(mirror):
    mirror.cache.mkdir()
    (mirror.cache / FILE).write_bytes(mirror.files.pop(FILE))
    loaded()
    (mirror.cache / FILE).write_text("source,target,weight\nA,B,-1\n")
    table, source = loaded()
    assert (table["sign"].to_pylist(), source["url"]) == ([-1], COLLECTRI.url)
    (mirror.cache / FILE).write_bytes(PAGE)
    with pytest.raises(InputError, match="Delete it"):
        loaded()


@pytest.mark.parametrize("damage", [lambda b: b[:-30], lambda b: b.replace(b"TP53", b"TP63")])
def test_a_damaged_table_is_made_again(mirror, damage):
    table, _ = loaded()
    for stored in (mirror.cache / "parsed").iterdir():
        stored.write_bytes(damage(stored.read_bytes()))
    assert loaded()[0] == table


def test_a_copied_cache_remembers_its_sources(mirror, monkeypatch):
    before = loaded()
    os.utime(shutil.copytree(mirror.cache, "copy") + f"/{FILE}", (1e9, 1e9))
    monkeypatch.setenv("MWCIS_CACHE", "copy")
    assert loaded() == before


@pytest.mark.parametrize("address", [str, lambda path: path.as_uri()])
def test_a_cache_serves_as_a_mirror(mirror, monkeypatch, address):
    table, _ = loaded()
    monkeypatch.setenv("MWCIS_MIRROR", address(mirror.cache))
    monkeypatch.setenv("MWCIS_CACHE", "second")
    assert loaded()[0] == table
    with pytest.raises(InputError, match="no such file"):
        loaded(HGNC)


def test_a_cache_that_cannot_be_made_is_explained(mirror):
    mirror.cache.write_text("a file")
    with pytest.raises(InputError, match="Set MWCIS_CACHE"):
        loaded()


def test_runs_at_once_are_safe(mirror):
    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(lambda _: loaded()[0], range(4))
    assert others == [first] * 3
    assert kept(mirror) == [FILE, f"{FILE}.arrow", f"{FILE}.json"]


def test_nothing_of_the_users_is_sent_or_recorded(mirror, monkeypatch, tmp_path):
    (tmp_path / "netrc").write_text("default login me password secret\n")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    bio.find_modules("collectri", ["GENE1", "GENE2"], 3, permutations=0)
    assert {name for name, _ in mirror.requests} <= mirror.files.keys()
    assert not any("Authorization" in headers for _, headers in mirror.requests)
    monkeypatch.setenv("MWCIS_MIRROR", mirror.url.replace("//", "//me:secret@"))
    assert "secret" not in loaded(resources_of(HUMAN)["orthologs"])[1]["url"]


@pytest.mark.parametrize(
    ("network", "organism", "genes"),
    [("collectri", "human", "GENE"), ("collectri", "mouse", "Gene"), ("string", "human", "GENE")],
)
def test_a_prefetched_network_needs_nothing_more(mirror, network, organism, genes):
    listing = CliRunner().invoke(main, ["data"]).stdout
    assert ("CC BY 4.0" in listing, mirror.requests) == (True, [])
    assert CliRunner().invoke(main, ["data", "get", network, "--organism", organism]).exit_code == 0
    mirror.files.clear()
    assert bio.find_modules(network, [f"{genes}1"], 2, permutations=0).organism == organism
