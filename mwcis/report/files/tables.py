"""An analysis as tables for spreadsheets, and as gene lists for enrichment tools."""

import csv
import io
import math
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from mwcis.bio.analysis import Analyses, Analysis, Module
from mwcis.bio.stats.enrichment import COLUMNS
from mwcis.formats.wording import printable
from mwcis.report.content.names import module_name

# A spreadsheet evaluates a cell that starts with one of the first four, even inside quotes.
# The apostrophe is marked too, so that taking one off always gives the name back.
MARKED_STARTS = ("=", "+", "-", "@", '"', "'")
QUALITY = ("value", "bound", "gap", "status")
TEST = ("p_value", "verdict", "shuffles", "undecided", "agreement")


def modules_tsv(analysis: Analysis) -> str:
    names = QUALITY + TEST + ("regulator", "statistic") * (analysis.regulators is not None)
    names += ("name",) * bool(analysis.gene_sets)
    return _tsv(
        ["module", "size", *names],
        (
            [number, len(module.genes), *(getattr(module, name) for name in names)]
            for number, module in enumerate(analysis.modules, 1)
        ),
    )


def genes_tsv(analysis: Analysis) -> str:
    rows = [
        {"module": number, **row}
        for number, module in enumerate(analysis.modules, 1)
        for row in gene_rows(module)
    ]
    return _tsv(list(rows[0]), ([row.get(name) for name in rows[0]] for row in rows))


def edges_tsv(analysis: Analysis) -> str:
    edges = [
        {"module": number, **edge}
        for number, module in enumerate(analysis.modules, 1)
        for edge in module.edges.to_dict("records")
    ]
    # Without edges, result.json does not show whether the network had placeholders.
    names = analysis.modules[0].edges.columns.drop("placeholder", errors="ignore")
    header = list(map(str, edges[0])) if edges else ["module", *names]
    return _tsv(header, (list(map(edge.get, header)) for edge in edges))


def regulators_tsv(regulators: pd.DataFrame) -> str:
    rows = regulators.reset_index(allow_duplicates=True).to_dict("split")
    return _tsv(list(map(_text, rows["columns"])), rows["data"])


def enrichment_tsv(analysis: Analysis) -> str:
    return _tsv(
        ["module", *COLUMNS],
        (
            [number, *(term | {"genes": ";".join(term["genes"])}).values()]
            for number, module in enumerate(analysis.modules, 1)
            if module.enrichment is not None
            for term in module.enrichment.to_dict("records")
        ),
    )


def comparisons_tsv(analyses: Analyses, folders: Mapping[str, str]) -> str:
    names = "regulator", "name", "status", "p_value", "verdict"
    first = {name: analysis.modules[0] for name, analysis in analyses.items()}
    return _tsv(
        ["comparison", "folder", *names, "error"],
        (
            [
                *(comparison, folders.get(comparison)),
                *(getattr(first.get(comparison), name, None) for name in names),
                analyses.errors.get(comparison),
            ]
            for comparison in analyses.names
        ),
    )


def sweep_tsv(analysis: Analysis) -> str:
    return _tsv(
        ["size", *QUALITY, "gene"],
        (
            [size, *(getattr(module, name) for name in QUALITY), gene]
            for size, module in analysis.sweep.items()
            for gene in sorted(module.genes)
        ),
    )


def modules_gmt(analysis: Analysis) -> str:
    lines = (
        [module_name(number), _description(module), *map(_text, sorted(module.genes))]
        for number, module in enumerate(analysis.modules, 1)
    )
    return "".join("\t".join(line) + "\n" for line in lines)


def _description(module: Module) -> str:
    return "; ".join(filter(None, [module.verdict or "not tested", printable(module.name or "")]))


def background_list(analysis: Analysis) -> str:
    return "".join(f"{_text(gene)}\n" for gene in sorted(analysis.background))


def gene_rows(module: Module) -> list[Mapping[Any, Any]]:
    changes = module.changes.assign(root=module.changes.index.isin(module.roots))
    if module.measure != "log2fc":  # Programs read the column by its name, so it stays.
        changes["measure"] = module.measure
    return list(changes.reset_index().to_dict("records"))


def _tsv(header: list[str], rows: Iterable[list[Any]]) -> str:
    table = io.StringIO()
    writer = csv.writer(table, delimiter="\t", lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(_cell, row) for row in rows)
    return table.getvalue()


def _cell(value: object) -> str:
    if isinstance(value, str):
        return _text(value)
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
