import datetime
import io
import random
import zipfile

import openpyxl
import pytest

from mwcis import InputError, bio
from mwcis.formats import limits

RESULTS = [["gene", "logFC", "P.Value"], ["NA", -1.5, 1e-30], [7157.0, 2, 0.5]]
PATHWAYS = [["Name", "FDR", "PValue"], ["Apoptosis", 0.1, 0.01]]
SHEET = "xl/worksheets/sheet1.xml"


def book(**sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    made.save(content)
    return content.getvalue()


def edited(content, old, new):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(changed, "w") as target:
        assert old in source.read(SHEET)
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, part.replace(old, new, 1) if name == SHEET else part)
    return changed.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "results").write_bytes(content)
        return bio.read_expression(tmp_path / "results", **options)["log2fc"].to_dict()

    return read


def test_the_sheet_is_found_below_a_title_and_beside_a_margin(read):
    placed = [[None, "Table S1"], [], *([None, *row] for row in RESULTS)]
    assert read(book(Pathways=PATHWAYS, Empty=[], Genes=placed)) == {"7157": 2, "NA": -1.5}


def test_several_fitting_sheets_are_listed_and_one_is_chosen(read):
    content = book(Pathways=PATHWAYS, Early=RESULTS, Late=RESULTS[:2])
    with pytest.raises(InputError, match="`sheet` among 'Early', 'Late'"):
        read(content)
    with pytest.raises(InputError, match="no sheet 'Never'"):
        read(content, sheet="Never")
    assert read(content, sheet="late") == read(content, sheet=3) == {"NA": -1.5}


def test_a_fault_is_placed_by_sheet_and_row(read):
    with pytest.raises(InputError, match="sheet 'Genes', row 4: 'logFC' is 'up'"):
        read(book(Genes=[*RESULTS, ["A", "up", 1]]))


def test_true_numbers_and_typed_ones_share_a_column(read):
    rows = [[None, "gene", "effect", "p"], [None, "A", 1.234, "<0,001"], [None, "B", "2,5", 0.5]]
    found = read(book(Genes=rows), decimal="comma", columns={"log2fc": 3})
    assert found == {"A": 1.234, "B": 2.5}
    assert read(book(Genes=[RESULTS[0], ["A", 1.234, 1]])) == {"A": 1.234}


def test_errors_and_blank_rows_are_skipped(read):
    rows = [*RESULTS, [" "], ["A", "#DIV/0!", 0.5], ["B", None, 0.5], ["C", 0, 1]]
    assert read(book(Genes=rows)) == {"7157": 2, "NA": -1.5, "C": 0}


def test_a_date_cell_gets_a_warning(read, caplog):
    read(book(Genes=[*RESULTS, [datetime.datetime(2024, 9, 7), 1, 1]]))
    assert "into dates: '2024-09-07'" in caplog.text


def test_a_wrong_declared_size_loses_no_row(read):
    assert len(read(edited(book(Genes=RESULTS), b"A1:C3", b"A1:C2"))) == 2


def test_a_broken_sheet_is_refused(read):
    with pytest.raises(InputError, match="damaged"):
        read(edited(book(Genes=RESULTS), b"</sheetData>", b""))


def test_an_entity_is_never_expanded(read):
    content = edited(
        book(Genes=RESULTS), b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "1">]><worksheet'
    )
    with pytest.raises(InputError, match="entities"):
        read(edited(content, b"-1.5", b"&a;"))


def test_a_formatted_but_empty_cell_spans_nothing(read):
    far = b'<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
    assert len(read(edited(book(Genes=RESULTS), b"</sheetData>", far))) == 2


def test_cells_without_addresses_are_limited_too(read):
    cell = b"<c><v>1</v></c>"
    rows = b'<row>%b</row><row r="1000000">%b</row></sheetData>' % (cell * 20, cell)
    with pytest.raises(InputError, match="nearly all empty"):
        read(edited(book(Genes=RESULTS), b"</sheetData>", rows))


@pytest.mark.parametrize(("limit", "most"), [("MOST_ROWS", 1000), ("MOST_BYTES", 10_000)])
def test_the_limits_hold(read, monkeypatch, limit, most):
    monkeypatch.setattr(limits, limit, most)
    with pytest.raises(InputError, match=f"more than {most:,} .* the limit"):
        read(book(Genes=[*RESULTS, *[[]] * 1000, ["A", 1, 1]]))


def test_a_vast_and_empty_sheet_is_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "CELLS_ALWAYS_ALLOWED", 0)
    with pytest.raises(InputError, match="nearly all empty"):
        read(book(Genes=[*RESULTS * 10, {"XFD": 1}]))


def test_a_damaged_workbook_is_never_misread(read):
    content, rng = book(Genes=RESULTS), random.Random(0)
    expected = read(content)
    for at in rng.sample(range(len(content)), 40):
        with pytest.raises(InputError):
            read(content[:at])
        try:
            found = read(content[:at] + bytes([content[at] ^ 0xFF]) + content[at + 1 :])
        except InputError:
            continue
        assert found == expected


@pytest.mark.parametrize(
    ("limits_now", "message"),
    [
        ({"MOST_SHEETS": 1}, "more than 1 sheets"),
        ({"MOST_COLUMNS": 2}, "more than 2 columns"),
        ({"BYTES_ALWAYS_UNPACKED": 0, "MOST_EXPANSION": 2}, "more than 2 times its size"),
    ],
)
def test_a_costly_workbook_is_refused(read, monkeypatch, limits_now, message):
    for name, value in limits_now.items():
        monkeypatch.setattr(limits, name, value)
    with pytest.raises(InputError, match=message):
        read(book(results=RESULTS, pathways=PATHWAYS))


def test_the_sheets_share_the_allowance_of_cells(read, monkeypatch):
    monkeypatch.setattr(limits, "CELLS_ALWAYS_ALLOWED", 150_000)
    sparse = [*[[]] * 999, {100: "x"}]
    assert len(read(book(results=RESULTS, a=sparse))) == 2
    with pytest.raises(InputError, match="spans more than 150,000 cells"):
        read(book(results=RESULTS, a=sparse, b=sparse))
