"""Where a sample sheet has its header and its samples, and which row is whose."""

from collections.abc import Sequence
from itertools import zip_longest

from mwcis.bio.inputs.expression.matrices.groups import MOST_NAMED
from mwcis.bio.inputs.expression.matrices.sample_names import SampleNames, resembling
from mwcis.errors import InputError, keyword
from mwcis.formats.tables.rows import Row, trimmed
from mwcis.formats.tables.table import HEADER_SEARCH_ROWS, Table, key, keys_of
from mwcis.formats.wording import sample

SAMPLE_KEYS = ("sample", "samples", "sampleid", "samplename", "id", "name")
LABEL_KEYS = {
    "group": ("group", "groups", "condition", "class", "phenotype", "treatment"),
    "block": ("block", "blocks", "pair", "batch", "patient", "subject", "donor"),
}
HEADINGS = frozenset({*SAMPLE_KEYS, *LABEL_KEYS["group"], *LABEL_KEYS["block"]})


def holds_samples(top: Table, names: SampleNames) -> int:
    """For a workbook's sheets: 2 if a column names samples, 1 if a row does, and else 0."""
    if len(_naming_column(top, names)[1]) > 1:
        return 2
    return int(any(len(names.alike(row.cells)) > 1 for row in top.top(HEADER_SEARCH_ROWS)))


def find_rows(
    table: Table, names: SampleNames, samples: Sequence[str], matrix: str
) -> tuple[Table, int, dict[str, int]]:
    """The sheet with a header, its column of names, and the row of each sample that it lists."""
    table = _with_header(_upright(table, names), names)
    if len(table.filled_columns()) < 2:
        raise InputError(f"{table.name} needs two columns: the sample and its label.")
    naming, spelled = _naming_column(table, names)
    listed = table.names(naming)
    if not spelled:
        raise InputError(
            f"{table.name} lists samples like {sample(listed)}, but {matrix} has columns like "
            f"{sample(samples)}. Write each sample as the heading of its one column. If the "
            "matrix has a row for each sample, transpose it."
        )
    rows: dict[str, int] = {}
    for row, name in enumerate(spelled.get(name, name) for name in listed):
        if not _is_another_run(table, rows.setdefault(name, row), row):
            raise table.error(row, f"the sample {name!r} is listed again. Give it one row.")
    faults, unlisted = [], sorted(set(samples) - rows.keys())
    if unknown := sorted(set(listed) - spelled.keys()):
        faults.append(f"The matrix has no sample {sample(unknown, MOST_NAMED)}.")
    if forgotten := unlisted if unknown else resembling(unlisted, rows):
        faults.append(f"No row is given for {sample(forgotten, MOST_NAMED)}.")
    if faults:
        raise InputError(
            f"{table.name} does not fit {matrix}. {' '.join(faults)} Spell each sample alike in "
            "both, and remove the rows of samples that the matrix lacks. To leave one of its "
            "samples out, give it a group of its own and add "
            f"{keyword('compare')}."
        )
    return table, naming, rows


def turned(name: str, rows: Sequence[Row]) -> Table:
    """Rows become columns. Titles are left out, which are shorter."""
    width = max((len(trimmed(row.cells)) for row in rows), default=0)
    lines = [row.cells for row in rows if 2 * len(trimmed(row.cells)) > width]
    if not lines:
        raise InputError(f"{name} has no notes on its samples. Give a sheet of samples and labels.")
    if len(lines[0]) == width - 1:  # R writes no cell above its row names.
        lines[0] = ["", *lines[0]]
    columns = enumerate(zip_longest(*lines, fillvalue=""), 1)
    kept = [Row(number, list(cells)) for number, cells in columns if any(cells)]
    return Table.of_rows(name, kept, row_word="column")


def _naming_column(table: Table, names: SampleNames) -> tuple[int, dict[str, str]]:
    """The column that names most samples, and the sample for each of its cells that names one."""
    width = len(table.header) or int(table.filled_widths().max(initial=0))
    cells = [table.texts(column) for column in range(width)]
    is_headed = [key(name) in SAMPLE_KEYS for name in table.header or [""] * width]
    pairs = list(map(names.alike, cells))
    if max(map(len, pairs), default=0) < 2:
        for column, own in enumerate(cells):
            # Row numbers would be found in names such as mouse_1.
            has_heading = is_headed[column] or not keys_of(own).isdisjoint(SAMPLE_KEYS)
            if has_heading or not all(cell.isdigit() for cell in own[1:]):
                pairs[column] = max(pairs[column], names.within(own), key=len)
    best = max(range(width), key=lambda column: (len(pairs[column]), is_headed[column]), default=0)
    return best, pairs[best] if pairs else {}


def _upright(table: Table, names: SampleNames) -> Table:
    """With a row for each sample, also if it has a column for each."""
    header = [Row(0, list(table.header))] if table.header else []
    down = max(len(_naming_column(table, names)[1]), 2)
    for place, row in enumerate([*header, *table.top(HEADER_SEARCH_ROWS)]):
        if len(row.cells) > down and down < max(
            len(names.alike(row.cells)), len(names.within(row.cells))
        ):
            if len(table) > MOST_NAMED:
                raise InputError(
                    f"{table.name} has a column for each sample and {len(table):,} rows, as a "
                    "matrix has. Give a sheet with two columns: the sample and its label."
                )
            return turned(table.name, [*header, *table.top(len(table))][place:])
    return table


def _with_header(table: Table, names: SampleNames) -> Table:
    """The header is above the first sample, and what is above the header is a title."""
    if table.header:
        return table
    naming, spelled = _naming_column(table, names)
    first = next((i for i, cell in enumerate(table.texts(naming)) if cell in spelled), 1)
    above, body = table.top(first), table.at(slice(first, None))
    if not len(body):
        return table.with_names([""] * int(table.filled_widths().max()))
    width = int(body.filled_widths().max())
    labels = {cell for column in range(width) for cell in body.texts(column) if cell}
    headed = [i for i, row in enumerate(above) if not HEADINGS.isdisjoint(keys_of(row.cells))]
    # A row that shares a label with those below is a sample whose name is misspelled.
    others = [i for i, row in enumerate(above) if labels.isdisjoint(row.cells)]
    place = max(headed or others, default=-1)
    if place < 0 or (not headed and len(above[place].cells) < width - 1):
        return table.at(slice(place + 1, None)).with_names([""] * width)
    return table.at(slice(place, None)).with_header(above[place].cells.__eq__, named_rows=True)


def _is_another_run(table: Table, first: int, row: int) -> bool:
    """Whether two rows of a sample differ only where all rows do, as in the name of a file."""
    return first == row or all(
        (cells := table.cells(column)).codes[first] == cells.codes[row]
        or cells.tally().max() == 1
        or key(heading) == "lane"
        for column, heading in enumerate(table.header)
    )
