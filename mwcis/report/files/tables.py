"""An analysis as tables for spreadsheets, and as gene lists for enrichment tools."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from mwcis.bio.analysis import Analyses, Analysis, Module
from mwcis.bio.stats.enrichment import COLUMNS
from mwcis.formats.wording import printable
from mwcis.report.content.names import module_name
from mwcis.report.content.regulators import direction, title

Row = Mapping[Any, Any]

# A spreadsheet evaluates a cell that starts with one of the first four, even inside quotes.
# The apostrophe is marked too, so that taking one off always gives the name back.
MARKED_STARTS = ("=", "+", "-", "@", '"', "'")
# The heading of the names of the cells or samples.
ACTIVITIES_CORNER = "activities"
QUALITY = ("value", "bound", "gap", "status")
TEST = ("p_value", "verdict", "shuffles", "undecided", "agreement")


def modules_tsv(analysis: Analysis) -> str:
    names = QUALITY + TEST + ("regulator", "statistic") * (analysis.regulators is not None)
    names += ("name",) * bool(analysis.gene_sets) + ("support",) * (analysis.regulators is not None)
    names += ("doubt",) * any(module.doubt for module in analysis.modules)
    rows = [[{"size": len(m.genes)} | {n: getattr(m, n) for n in names}] for m in analysis.modules]
    return _by_module(rows)


def genes_tsv(analysis: Analysis) -> str:
    return _by_module(map(gene_rows, analysis.modules))


def edges_tsv(analysis: Analysis) -> str:
    # Without edges, result.json does not show whether the network had placeholders.
    header = analysis.modules[0].edges.columns.drop("placeholder", errors="ignore")
    return _by_module((module.edges.to_dict("records") for module in analysis.modules), header)


def enrichment_tsv(analysis: Analysis) -> str:
    terms = (m.enrichment for m in analysis.modules)
    return _by_module(([] if t is None else t.to_dict("records") for t in terms), COLUMNS)


def _by_module(tables: Iterable[Iterable[Row]], header_if_empty: Iterable[str] = ()) -> str:
    """The rows of each module in turn, after its number."""
    rows = [{"module": number, **row} for number, table in enumerate(tables, 1) for row in table]
    header = list(rows[0]) if rows else ["module", *header_if_empty]
    return _tsv(header, (map(row.get, header) for row in rows))


def frame_tsv(frame: pd.DataFrame) -> str:
    """An index that has names comes first."""
    rows = frame.reset_index(drop=not any(frame.index.names), allow_duplicates=True).to_dict(
        "split"
    )
    return _tsv(rows["columns"], rows["data"])


def activities_tsv(activities: pd.DataFrame) -> Iterator[str]:
    """Line by line, and to six digits, since there may be a million cells."""
    yield _tsv([ACTIVITIES_CORNER, *activities.columns], ())[:-1]
    numbers = "\t%.6g" * activities.shape[1]
    for name, row in zip(activities.index, activities.to_numpy(), strict=True):
        yield _tsv([str(name)], ())[:-1] + (numbers % tuple(row.tolist())).replace("nan", "NA")


def comparisons_tsv(analyses: Analyses, folders: Mapping[str, str]) -> str:
    names, rows = ("regulator", "name", "status", "p_value", "verdict"), []
    for each in analyses.names:
        first = analyses[each].modules[0] if each in analyses else None
        values = [getattr(first, name, None) for name in names]
        rows.append([each, folders.get(each), *values, analyses.errors.get(each)])
        rows[-1] += [first and direction(first), first and first.support]
    return _tsv(["comparison", "folder", *names, "error", "direction", "support"], rows)


def sweep_tsv(analysis: Analysis) -> str:
    rows = (
        [size, *(getattr(module, name) for name in QUALITY), gene]
        for size, module in analysis.sweep.items()
        for gene in sorted(module.genes)
    )
    return _tsv(["size", *QUALITY, "gene"], rows)


def modules_gmt(analysis: Analysis) -> str:
    lines = (
        [module_name(number), _description(module), *map(_text, sorted(module.genes))]
        for number, module in enumerate(analysis.modules, 1)
    )
    return "".join("\t".join(line) + "\n" for line in lines)


def _description(module: Module) -> str:
    return "; ".join(filter(None, [module.verdict or "not tested", title(module)]))


def background_list(analysis: Analysis) -> str:
    return "".join(f"{_text(gene)}\n" for gene in sorted(analysis.background))


def gene_rows(module: Module) -> list[Row]:
    changes = module.changes.assign(root=module.changes.index.isin(module.roots))
    if module.measure != "log2fc":  # Programs read the column by its name, so it stays.
        changes["measure"] = module.measure
    return list(changes.reset_index().to_dict("records"))


def _tsv(header: list[str], rows: Iterable[Iterable[object]]) -> str:
    table = io.StringIO()
    writer = csv.writer(table, delimiter="\t", lineterminator="\n")
    writer.writerows(map(_cell, row) for row in (header, *rows))
    return table.getvalue()


def _cell(value: object) -> str:
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, list):
        return _text(";".join(value))
    if isinstance(value, bool):
        return str(value).upper()
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "NA"
    if isinstance(value, float) and math.isinf(value):
        return "Inf" if value > 0 else "-Inf"
    return str(value)


def _text(text: str) -> str:
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(MARKED_STARTS) else text
