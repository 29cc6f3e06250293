"""report.html: one file with nothing to fetch. It is complete without its script."""

import base64
import hashlib
import math
from collections.abc import Mapping
from functools import cache, partial
from importlib import resources
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from mwcis.bio.analysis import Analyses, Analysis
from mwcis.formats.json_text import plain
from mwcis.formats.wording import count, printable
from mwcis.report.content import (
    findings,
    genes,
    methods,
    names,
    overview,
    pathways,
    regulators,
    significance,
    sweep,
    terms,
)
from mwcis.report.figures.plot.canvas import Picture
from mwcis.report.html import linked_tables, links

# Each uses only those before it.
SCRIPTS = "choice.js", "tables.js", "viewport.js", "network.js", "pictures.js"


def report_html(
    analysis: Analysis, pictures: Mapping[str, Picture], svgs: Mapping[str, str]
) -> str:
    """Both mappings go by the stem of a picture's file."""
    return _render(
        "report.html",
        _facts(analysis, pictures)
        | {"targets": list(analysis.targets.items()), "table": _numbers(analysis)},
        svgs,
        analysis=analysis,
        run=analysis.provenance,
    )


def overview_html(
    analyses: Analyses, pictures: Mapping[str, Picture], svgs: Mapping[str, str]
) -> str:
    first = next(iter(analyses.values()))
    facts: dict[str, Any] = _facts(first, pictures) | {"targets": [], "table": None}
    return _render(
        "overview.html", facts, svgs, first=first, run=first.provenance, analyses=analyses
    )


def _facts(analysis: Analysis, pictures: Mapping[str, Picture]) -> dict[str, Any]:
    """What the script needs beside the page itself."""
    return {
        "marks": {name: picture.marks for name, picture in pictures.items()},
        "geneAddress": [links.GENE_SEARCH, links.organism_filter(analysis.organism)],
    }


def _numbers(analysis: Analysis) -> dict[str, Any] | None:
    """Of every gene, as short texts."""
    if (table := analysis.table) is None:
        return None
    columns = [
        [analysis.modules[0].measure if name == "log2fc" else name]
        + ["" if math.isnan(x) else format(x, form) for x in table[name].tolist()]
        for name, form in genes.CHANGE_FORMATS.items()
        if table[name].notna().any()
    ]
    return {
        "genes": table.index.tolist(),
        "columns": [" ".join(column) for column in columns],
        "inNetwork": "".join(["01"[flag] for flag in table["in_network"].tolist()]),
    }


def _render(template: str, facts: object, svgs: Mapping[str, str], **values: object) -> str:
    """Only the figures and our own script go in unescaped."""
    folder = resources.files("mwcis.report.html") / "templates"
    script = "\n".join(['"use strict";', *((folder / name).read_text("utf-8") for name in SCRIPTS)])
    return (
        _environment()
        .get_template(template)
        .render(
            **values,
            facts=facts,
            figures={name: Markup(svg) for name, svg in svgs.items()},
            script=Markup(script),
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
    )


@cache
def _environment() -> Environment:
    """It keeps the compiled templates."""
    environment = Environment(
        loader=PackageLoader("mwcis.report.html"),
        autoescape=True,
        finalize=_legible,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["plain"] = partial(plain, spell=printable)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals.update(
        overview=overview,
        pathways=pathways,
        terms=terms,
        findings=findings,
        genes=genes,
        methods=methods,
        names=names,
        regulators=regulators,
        significance=significance,
        tables=linked_tables,
        sweep=sweep,
        count=count,
    )
    return environment


def _legible(value: object) -> object:
    is_plain_text = isinstance(value, str) and not isinstance(value, Markup)
    return printable(str(value)) if is_plain_text else value
