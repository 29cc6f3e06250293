"""Archives, standard input and the limits."""

import bz2
import gzip
import io
import lzma
import random
import tarfile
import tracemalloc
import zipfile

import pytest

from mwcis import InputError
from mwcis.formats import decode, limits, unpack
from mwcis.formats.decode import load

CONTENT = b"".join(b"a%d,b,%d\n" % (i, i * i) for i in range(40))


def zipped(content, names=("edges.csv",)):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        for name in names:
            writer.writestr(name, content)
    return archive.getvalue()


STREAMS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress}
ARCHIVES = {**STREAMS, "zip": zipped}


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.setattr(unpack, "CHUNK_BYTES", 64)
    monkeypatch.setattr(decode, "START_BYTES", 64)
    monkeypatch.setattr(limits, "KEPT_WHILE_CHECKING", 128)

    def read(content):
        path = tmp_path / "file"
        path.write_bytes(content)
        return load(path).content

    return read


@pytest.mark.parametrize("kind", ARCHIVES)
def test_an_archive_gives_its_content(read, kind):
    assert read(ARCHIVES[kind](CONTENT)) == CONTENT
    assert read(gzip.compress(ARCHIVES[kind](CONTENT))) == CONTENT


@pytest.mark.parametrize("kind", ARCHIVES)
def test_a_truncated_archive_is_never_a_shorter_file(read, kind):
    archive = ARCHIVES[kind](CONTENT)
    for length in range(6, len(archive)):
        with pytest.raises(InputError, match="incomplete archive"):
            read(archive[:length])


@pytest.mark.parametrize("kind", STREAMS)
def test_every_stream_of_an_archive_must_be_whole(read, kind):
    stream = STREAMS[kind](CONTENT)
    damaged = b"?" + STREAMS[kind](random.Random(0).randbytes(300_000))[1:]
    assert read(stream * 2) == CONTENT * 2
    for second in [
        damaged,
        b"?" + stream[1:],
        *(stream[:length] for length in range(1, len(stream), 7)),
    ]:
        with pytest.raises(InputError, match="incomplete archive"):
            read(stream + second)


@pytest.mark.parametrize("kind", ARCHIVES)
def test_a_changed_byte_never_changes_the_content(read, kind):
    archive = ARCHIVES[kind](CONTENT)
    for place in range(6, len(archive)):
        try:
            content = read(archive[:place] + bytes([archive[place] ^ 0x55]) + archive[place + 1 :])
        except InputError:
            continue
        assert content == CONTENT


def test_an_archive_of_several_files_is_refused(read):
    assert read(zipped(CONTENT, ["a.csv", "__MACOSX/._a.csv"])) == CONTENT
    with pytest.raises(InputError, match=r"2 files \('a', 'b'\)"):
        read(zipped(CONTENT, "ab"))
    with pytest.raises(InputError, match="tar archive"):
        read(gzip.compress(tarfile.TarInfo("edges.csv").tobuf() + CONTENT))


def test_layers_of_compression_are_limited(read, monkeypatch):
    monkeypatch.setattr(unpack, "MOST_LAYERS", 1)
    with pytest.raises(InputError, match="layers"):
        read(gzip.compress(gzip.compress(CONTENT)))


@pytest.mark.parametrize("compress", [bytes, *ARCHIVES.values()])
@pytest.mark.parametrize(
    ("limit", "allowed", "extra", "message"),
    [
        ("MOST_ROWS", b"a\n" * 1000, b"a\n", "more than 1,000 rows"),
        ("MOST_ROWS", b"a\r" * 1000, b"a\r", "more than 1,000 rows"),
        ("MOST_ROWS", b"a\r\n" * 1000, b"a\r\n", "more than 1,000 rows"),
        ("MOST_BYTES", b"abc\n" * 250, b"a", "more than 1,000 bytes"),
        ("LONGEST_LINE", b"a\n" + b"b" * 1000, b"b\n", "line 2: more than 1,000 bytes in one line"),
    ],
    ids=["LF", "CR", "CRLF", "bytes", "line"],
)
def test_limits(read, monkeypatch, compress, limit, allowed, extra, message):
    monkeypatch.setattr(limits, limit, 1000)
    assert read(compress(allowed)) == allowed
    with pytest.raises(InputError, match=message):
        read(compress(allowed + extra))


@pytest.mark.parametrize("kind", ARCHIVES)
def test_only_a_small_content_may_be_far_larger_than_its_archive(read, monkeypatch, kind):
    monkeypatch.setattr(limits, "BYTES_ALWAYS_UNPACKED", 200_000)
    assert len(read(ARCHIVES[kind](b"#\n" * 100_000))) == 200_000
    varied = random.Random(0).randbytes(200_001)
    assert read(ARCHIVES[kind](varied)) == varied
    with pytest.raises(InputError, match="more than 200 times its size"):
        read(ARCHIVES[kind](b"#\n" * 100_001))


def test_a_refusal_does_not_hold_the_content(read, monkeypatch):
    monkeypatch.setattr(unpack, "CHUNK_BYTES", 10_000)
    monkeypatch.setattr(limits, "MOST_BYTES", 5_000_000)
    archive = gzip.compress(b"a,b,1\n" * 1_000_000)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="the limit"):
            read(archive)
        assert tracemalloc.get_traced_memory()[1] < 2_500_000
    finally:
        tracemalloc.stop()


def test_standard_input_may_be_compressed(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(CONTENT))))
    document = load("-")
    assert (document.name, document.content) == ("Standard input", CONTENT)


def test_the_name_does_not_decide_the_compression(tmp_path):
    for content in CONTENT, bz2.compress(CONTENT), zipped(CONTENT, ["edges.gz"]):
        (tmp_path / "edges.gz").write_bytes(content)
        assert load(tmp_path / "edges.gz").content == CONTENT


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-32"])
@pytest.mark.parametrize("plain_lines", range(0, 400, 67))
def test_the_encoding_is_found_however_late_it_shows(tmp_path, monkeypatch, encoding, plain_lines):
    monkeypatch.setattr(unpack, "CHUNK_BYTES", 64)
    monkeypatch.setattr(decode, "ENCODING_SAMPLE_CHUNKS", 2)
    text = "ab\n" * plain_lines + "é,€,µ1\n" * 100
    (tmp_path / "file").write_bytes(text.encode(encoding))
    assert load(tmp_path / "file").text == text


def test_utf16_without_a_mark_needs_its_name():
    content = "a,é\n".encode("utf-16-le")
    with pytest.raises(InputError, match="`encoding`, such as utf-16-le"):
        _ = decode.Document("file", content).text
    assert decode.Document("file", content, decode.Dialect(encoding="utf-16-le")).text == "a,é\n"


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: No such file"):
        load(tmp_path / "absent.csv")
