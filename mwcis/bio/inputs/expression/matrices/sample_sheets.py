"""Each sample's group, block and covariates, from a sheet, a .cls file or a mapping."""

import os
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from mwcis.bio.inputs.expression.matrices.annotated_matrices import as_gct, geo_notes, is_geo
from mwcis.bio.inputs.expression.matrices.controls import control_among
from mwcis.bio.inputs.expression.matrices.covariates import (
    Covariate,
    heading_and_kind,
    read_covariate,
)
from mwcis.bio.inputs.expression.matrices.groups import (
    MOST_NAMED,
    NO_LABEL,
    Comparison,
    Labels,
    control_named,
    name_among,
    pair_named,
    spelled_alike,
)
from mwcis.bio.inputs.expression.matrices.sample_names import SampleNames
from mwcis.bio.inputs.expression.matrices.sheet_layouts import (
    LABEL_KEYS,
    find_rows,
    holds_samples,
    turned,
)
from mwcis.errors import InputError, keyword
from mwcis.formats.decode import Dialect, Document, FilePath, load
from mwcis.formats.tables.read import frame_table, read_table
from mwcis.formats.tables.table import Columns, Table, key
from mwcis.formats.tables.workbook import read_sheet
from mwcis.formats.wording import column_keyword, count, sample
from mwcis.notes import logger

log = logger(__name__)

LabelSource: TypeAlias = FilePath | Mapping[Any, Any] | pd.Series | pd.DataFrame

ROLES = ("group", "block")
CLS_START = re.compile(r"\s*\d+[ \t]+\d+[ \t]+1[ \t]*\n\s*#")


class Sheet(NamedTuple):
    table: Table
    # By column: each sample's cell in it. The column of the samples' names is not among them.
    columns: dict[int, Labels]
    rows: dict[str, int]

    def headed(self, name: str) -> int | None:
        header = self.table.header
        if (found := name_among(name, header)) or key(name) in map(key, filter(None, header)):
            return self.table.column(found or name)
        return None

    def without(self, headings: Sequence[str]) -> "Sheet":
        taken = set(map(self.headed, headings))
        return self._replace(columns={i: c for i, c in self.columns.items() if i not in taken})

    def covariate(self, heading: str, kind: str | None) -> Covariate:
        if (column := self.headed(heading)) is None:
            raise InputError(
                f"The covariate {heading!r} is not a heading in {self.table.name}. Add its "
                f"column, or choose among {self.titles()}."
            )
        cells = self.named(heading).of_sample
        labels = {name: cell for name, cell in cells.items() if cell.lower() not in NO_LABEL}
        return read_covariate(self.table, column, self.rows, labels, kind)

    def named(self, name: str | int) -> Labels:
        name = name_among(str(name), self.table.header) or name
        if (column := self.table.column(name)) not in self.columns:
            raise InputError(
                f"{self.table.name}: {self.table.title(column)} is empty or names the samples. "
                f"Choose one of {self.titles()}."
            )
        return self.columns[column]

    def titles(self) -> str:
        return ", ".join(map(self.table.title, self.columns))

    def only(self, role: str, *tests: Callable[[Labels], object]) -> Labels:
        """The one column with a heading for the role, or else the one that passes a test."""
        columns, header = self.columns, self.table.header
        headed = [i for i in columns if key(header[i]) in LABEL_KEYS[role]]
        candidates = headed or [i for i in columns if _divides(columns[i])]
        for test in (lambda _: True, *tests):
            if len(found := [i for i in candidates if test(columns[i])]) == 1:
                log.info("%s: took %s for the %ss", self.table.name, self.table.title(*found), role)
                return columns[found[0]]
        raise InputError(
            f"{self.table.name} does not show which column is for {keyword(role + 's')}: it has "
            f"{self.titles() or 'only the names'}. Give it two columns, the sample and its {role}, "
            f"or add {column_keyword(**{role: 'NAME'})}."
        )


class SampleSheets:
    """`samples` are in the order of the columns of `matrix`."""

    def __init__(
        self,
        samples: Sequence[str],
        matrix: str,
        columns: Columns,
        titles: Mapping[str, str] | None = None,
        covariates: Sequence[str] = (),
    ) -> None:
        self.samples, self.matrix, self.columns = samples, matrix, columns
        self.names = SampleNames(samples, titles or {})
        self.of_groups: Sheet | None = None
        # By the heading of each covariate, whether it was said to be a factor or numeric.
        self.kinds = dict(map(heading_and_kind, covariates))

    def groups(self, source: Any, compare: Comparison | None, dialect: Dialect) -> Labels:
        if not isinstance(sheet := self._read(source, "groups", dialect), Sheet):
            return sheet
        self.of_groups = sheet
        if isinstance(source, pd.DataFrame):
            for heading in self.kinds.keys() & set(source.select_dtypes("category")):
                self.kinds[heading] = self.kinds[heading] or "factor"

        def is_meant(labels: Labels) -> object:
            names = sorted(set(labels.of_sample.values()))
            if compare is None:
                return control_among(names)
            return pair_named(compare, names) or control_named(compare, names)

        return self._column(sheet, "group", is_meant)

    def blocks(self, source: Any, groups: Labels, dialect: Dialect) -> Labels:
        """`source` may also be a heading in the sheet of the groups."""
        is_word = isinstance(source, str) and not os.path.exists(source)
        if is_word and self.of_groups:
            if self.of_groups.headed(source) is not None:
                return self.of_groups.named(source)
            raise InputError(
                f"{keyword('blocks', source)} is neither a file nor a heading in "
                f"{groups.name}. Give a path, or one of {self.of_groups.titles()}."
            )
        sheet = self._read(source, "blocks", dialect)
        if not isinstance(sheet, Sheet):
            return sheet
        return self._column(sheet, "block", lambda labels: _crosses(labels, groups))

    def covariates(self) -> list[Covariate]:
        """From the sheet of the groups, once that is read."""
        if (sheet := self.of_groups) is not None:
            return [sheet.covariate(*each) for each in self.kinds.items()]
        if self.kinds:
            raise InputError(
                f"A .cls file has no covariates. Give {keyword('groups')} a sheet with a row for "
                f"each sample, and columns for its group and for {sample(self.kinds)}."
            )
        return []

    def suggest_blocks(self, groups: Labels) -> None:
        if "block" in self.columns:
            raise InputError(
                f"{column_keyword(block=self.columns['block'])} needs a sheet of blocks. "
                f"Give {keyword('blocks', self.columns['block'])} in its place."
            )
        if (sheet := self.of_groups) is None:
            return
        for column, labels in sheet.without(list(self.kinds)).columns.items():
            if _divides(labels) and _crosses(labels, groups) and sheet.table.header[column]:
                log.info(
                    "  if %s marks pairs or batches, add %s",
                    *(sheet.table.title(column), keyword("blocks", sheet.table.header[column])),
                )

    def _column(self, sheet: Sheet, role: str, test: Callable[[Labels], object]) -> Labels:
        if role in self.columns:
            return sheet.named(self.columns[role])
        if not (sheet := sheet.without(list(self.kinds))).columns and self.kinds:
            raise InputError(
                f"{sheet.table.name} has no column for the {role}s, apart from the covariates "
                f"{sample(self.kinds)}. Add one, or name fewer in {keyword('covariates')}."
            )
        return (
            next(iter(sheet.columns.values()))
            if len(sheet.columns) == 1
            else sheet.only(role, test)
        )

    def _read(self, source: LabelSource, option: str, dialect: Dialect) -> Sheet | Labels:
        samples = self.samples
        if isinstance(source, Mapping):
            source = pd.Series(list(source.values()), index=list(source), dtype=object)
        if isinstance(source, pd.Series):
            # Mere positions must not pass for the numbers in the samples' names.
            heading = "" if isinstance(source.index, pd.RangeIndex) else "sample"
            source = pd.DataFrame({heading: list(source.index), "label": source.to_numpy()})
        if isinstance(source, pd.DataFrame):
            is_numbered = pd.api.types.is_integer_dtype(source.index)
            if is_numbered and len(self.names.alike(list(map(str, source.index)))) < len(source):
                source = source.reset_index(drop=True)
            elif is_numbered and source.shape[1] == 1:
                source = source.set_axis(source.index.astype(str))
            table = frame_table(source, f"The table of {option}")
        elif not isinstance(source, str | os.PathLike):
            raise InputError(
                f"{keyword(option)} cannot be a {type(source).__name__}. Pass a path, or a dict "
                "from each sample's name to its label."
            )
        elif (document := load(source, dialect)).kind == "workbook":
            table = read_sheet(document, None, lambda top: holds_samples(top, self.names))
        elif is_geo(document):
            table = turned(document.name, geo_notes(document))
        elif CLS_START.match(document.start) or document.name.lower().endswith(".cls"):
            return _by_position(document, samples, self.matrix)
        else:
            table = read_table(document)
        if gct := as_gct(table):
            table = turned(table.name, gct.sample_notes)
        table, naming, rows = find_rows(table, self.names, samples, self.matrix)
        if option == "groups" and (others := [name for name in samples if name not in rows]):
            log.warning(
                "Left out %s of %s that %s does not name: %s.",
                *(count(len(others), "column"), self.matrix, table.name, sample(others, 20)),
            )
        columns = {}
        for column in table.filled_columns():
            if column != naming:
                cells = table.texts(column)
                labels = spelled_alike({name: cells[row] for name, row in rows.items()})
                columns[column] = Labels(table.name, labels)
        return Sheet(table, columns, rows)


def _divides(labels: Labels) -> bool:
    """Neither one label for all samples, nor one for each."""
    return 1 < len(set(labels.of_sample.values())) < len(labels.of_sample)


def _crosses(labels: Labels, groups: Labels) -> bool:
    """Whether each label occurs in several groups."""
    pairs = {(label, groups.of_sample.get(name)) for name, label in labels.of_sample.items()}
    return min(Counter(label for label, _ in pairs).values()) > 1


def _by_position(document: Document, samples: Sequence[str], matrix: str) -> Labels:
    name = document.name
    if not CLS_START.match(document.text):
        raise InputError(
            f"{name} is not a .cls file of classes. Give it three lines, such as '6 2 1', "
            "'# normal tumour' and '0 0 0 1 1 1', or give a sheet of samples and labels."
        )
    counts, names, *rest = [line for line in document.text.split("\n") if line.strip()]
    classes, labels = names.strip().removeprefix("#").split(), " ".join(rest).split()
    sample_count, class_count, _ = counts.split()
    if [sample_count, class_count] != [str(len(labels)), str(len(classes))]:
        raise InputError(
            f"{name} announces {sample_count} samples in {class_count} classes, but has "
            f"{count(len(labels), 'label')} and names {len(classes)}. Correct its first line, "
            "or complete the others."
        )
    if len(labels) != len(samples):
        raise InputError(
            f"{name} has {count(len(labels), 'label')}, but {matrix} has "
            f"{count(len(samples), 'column')} of numbers: {sample(samples, MOST_NAMED)}. "
            "Give one label for each sample, and remove the columns that are not samples."
        )
    named = _class_names(labels, classes, name)
    return Labels(name, dict(zip(samples, named, strict=True)), tuple(classes))


def _class_names(labels: list[str], classes: list[str], name: str) -> list[str]:
    used = list(dict.fromkeys(labels))
    if all(named := [name_among(label, classes) or "" for label in labels]):
        return named
    # GSEA gives the first name to the first label that appears, and GenePattern to the label 0.
    if not any(used == [str(first + i) for i in range(len(classes))] for first in (0, 1)):
        raise InputError(
            f"{name} names the classes {sample(classes)}, but its labels appear in the order "
            f"{sample(used)}, so it is not sure which is which. Write the names of the classes "
            "in place of the labels on its last line."
        )
    return [classes[used.index(label)] for label in labels]
