"""Reading result.json. Every format that was ever written has to open here."""

import json
import math
import os
from typing import Any, get_args

import numpy as np
import pandas as pd

from mwcis.bio.analysis import Analyses, Analysis, Module
from mwcis.bio.results.provenance import Provenance
from mwcis.bio.results.shapes import Damage, Nullable, check, require
from mwcis.bio.stats.enrichment import COLUMNS as TERM_TYPES
from mwcis.bio.stats.nulls import NULLS
from mwcis.bio.study.scoring.base import Mixture
from mwcis.errors import InputError
from mwcis.formats import decode
from mwcis.result import FORMAT, Status

RESULT = "result.json"
# JSON has no infinity. In the table of all genes, this stands for it.
ENDLESS = 1e100

SIGN = (1, -1, 0)
NUMBER = Nullable(float)
CHANGE = {
    "gene": str,
    "log2fc": NUMBER,
    "p": NUMBER,
    "padj": NUMBER,
    "score": float,
    "connector": bool,
    "activity": SIGN,
}
OPTIONAL_CHANGE = {
    "listed": bool,
    "regulator": bool,
    "direction": SIGN,
    "stability": NUMBER,
    "null_stability": NUMBER,
}
REGULATOR = {
    "gene": str,
    "evidence": float,
    "direction": SIGN,
    "activity": float,
    "p_value": float,
    "padj": float,
    "targets": int,
    "changed": int,
    "agreeing": int,
    "log2fc": NUMBER,
}
TERM = TERM_TYPES | {"genes": [str]}
SOURCE = dict.fromkeys(["name", "file", "url", "sha256", "date", "licence", "citation"], str)
FIT = {"uniform": float, "shape": float, "fdr": float, "histogram": [int]}
TABLE = {"gene": [str], "log2fc": [NUMBER], "p": [NUMBER], "padj": [NUMBER], "in_network": [bool]}
SAMPLES = {"genes": [str], "names": [str], "groups": [str], "values": [[float]]}
# The keys that a file may lack, each with its shape and the value that it then has.
OPTIONAL_RUN: dict[str, tuple[Any, Any]] = {
    "planted": (Nullable([str]), None),
    "comparison": (Nullable([str]), None),
    "steps_down": (bool, False),
    "regulators": (Nullable([REGULATOR]), None),
    "fit": (Nullable(FIT), None),
    "network": (Nullable(str), None),
    "organism": (Nullable(str), None),
    "gene_sets": ([str], []),
    "sources": ([SOURCE], []),
    "contrast": (Nullable(str), None),
    "table": (Nullable(TABLE), None),
    "samples": (Nullable(SAMPLES), None),
    "targets": ([{"regulator": str, "targets": [str]}], []),
}
EDGE = {
    "source": str,
    "target": str,
    "sign": SIGN,
    "directed": bool,
    "agreement": SIGN,
    "weight": float,
    "references": str,
}
PLACEHOLDER = {"placeholder": bool}
MODULE = {
    "genes": [str],
    "value": float,
    "bound": NUMBER,
    "gap": NUMBER,
    "status": get_args(Status),
    "p_value": NUMBER,
    "verdict": ("significant", "not significant", "inconclusive", None),
    "shuffles": int,
    "undecided": int,
    "null_values": [NUMBER],
    "roots": [str],
    "changes": [CHANGE],
    "edges": [EDGE],
}
SETTINGS = {
    "k": [Nullable(int)],
    "max_overlap": int,
    "permutations": int,
    "include": [str],
    "exclude": [str],
    "rooted": bool,
    "roots": [str],
    "keep_unmeasured": bool,
}
RUN = {
    "version": str,
    "seed": int,
    "settings": SETTINGS,
    "inputs": [{"role": str, "path": str, "sha256": str}],
    "account": [{"level": ("info", "warning"), "message": str}],
    "scoring": str,
    "shuffle": (*NULLS, None),
    "agreement": NUMBER,
    "resolves": int,
    "modules": [MODULE],
    "sweep": [MODULE],
    "background": [str],
}


def load(path: str | os.PathLike[str]) -> Analysis | Analyses:
    """Open what `Analysis.save` or the command ``find`` wrote, with any version.

    Parameters
    ----------
    path : str or path
        The folder, or its ``result.json``.

    Returns
    -------
    Analysis, or Analyses if the folder holds several comparisons
    """
    is_folder = isinstance(path, str | os.PathLike) and os.path.isdir(os.path.expanduser(path))
    return read_result(decode.load(os.path.join(path, RESULT) if is_folder else path))


def brief_json(found: Analysis | Analyses, planted: frozenset[str] | None = None) -> str:
    """What ``find --json`` prints."""
    from mwcis.report import records

    return records.brief_json(found, planted)


def read_result(document: decode.Document) -> Analysis | Analyses:
    try:
        record = _parsed(document.content)
        _check_format(record, document.name)
        return _analyses(record["contrasts"]) if "contrasts" in record else _analysis(record)
    except Damage as damage:
        raise InputError(
            f"{document.name} is damaged, or is not a result.json of mwcis: {damage}. "
            "Give the result.json from the folder of a report."
        ) from None


def _parsed(content: bytes) -> Any:
    try:
        return json.loads(content)
    except (ValueError, RecursionError) as error:
        raise Damage(f"it is not complete JSON ({error})") from None


def _check_format(record: Any, name: str) -> None:
    check(record, {"format": int})
    if record["format"] > FORMAT:
        raise InputError(
            f"{name} has format {record['format']}, from a newer mwcis; this one reads up to "
            f"format {FORMAT}. Upgrade mwcis."
        )
    require(record["format"] >= 1, f"there is no format {record['format']}")


def _analyses(contrasts: Any) -> Analyses:
    check(contrasts, {}, "contrasts")
    analyses = Analyses()
    for name, record in contrasts.items():
        check(record, {}, f"contrasts.{name}")
        analyses.names.append(name)
        if "error" in record:
            check(record, {"error": str}, f"contrasts.{name}")
            analyses.errors[name] = record["error"]
        else:
            analyses[name] = _analysis(record)
    require(analyses, "no comparison has an answer")
    return analyses


def _analysis(record: dict[str, Any]) -> Analysis:
    record = {key: default for key, (_, default) in OPTIONAL_RUN.items()} | record
    check(record, RUN | {key: shape for key, (shape, _) in OPTIONAL_RUN.items()})
    planted, comparison, rows = record["planted"], record["comparison"], record["regulators"]
    require(comparison is None or len(comparison) == 2, "comparison is not two groups")
    require(record["modules"], "it has no module")
    sizes = record["settings"]["k"]
    require(len(sizes) == 2 and sizes[0] is not None, "settings.k is not a range of sizes")
    modules, swept = (
        [_module(module, f"{key}[{i}]") for i, module in enumerate(record[key])]
        for key in ("modules", "sweep")
    )
    tested = any(module.verdict for module in modules)
    require(record["shuffle"] or not tested, "it has a verdict but no shuffle")
    ranked = {None, *(row["gene"] for row in rows or ())}
    require(all(m.regulator in ranked for m in modules), "a module's regulator is not ranked")
    return Analysis(
        regulators=None if rows is None else _frame(rows, REGULATOR).set_index("gene"),
        modules=modules,
        scoring=record["scoring"],
        shuffle=record["shuffle"],
        agreement=_number(record["agreement"], math.nan),
        background=frozenset(record["background"]),
        sweep={len(module.genes): module for module in swept},
        resolves=record["resolves"],
        comparison=comparison and (comparison[0], comparison[1]),
        fit=record["fit"] and _mixture(record["fit"]),
        gene_sets=tuple(record["gene_sets"]),
        table=record["table"] and _table(record["table"]),
        samples=record["samples"] and _samples(record["samples"]),
        targets={row["regulator"]: row["targets"] for row in record["targets"]},
        provenance=Provenance(
            planted=None if planted is None else frozenset(planted),
            **{key: record[key] for key in ("version", "seed", "settings", "inputs", "account")},
            **{key: record[key] for key in ("contrast", "steps_down")},
        ),
        **{key: record[key] for key in ("network", "organism", "sources")},
    )


def _table(columns: dict[str, list[Any]]) -> pd.DataFrame:
    genes = pd.Index(columns["gene"], name="gene")
    require(genes.is_unique, "table.gene repeats a gene")
    require(all(len(columns[name]) == len(genes) for name in TABLE), "table has uneven columns")
    table = pd.DataFrame(
        {name: columns[name] for name in ("log2fc", "p", "padj")}, genes, dtype=float
    )
    require(not (table[["p", "padj"]] < 0).any(axis=None), "table has a negative p-value")
    table["log2fc"] = table["log2fc"].replace([ENDLESS, -ENDLESS], [math.inf, -math.inf])
    return table.assign(in_network=np.array(columns["in_network"], bool))


def _samples(record: dict[str, Any]) -> pd.DataFrame:
    genes, names, values = pd.Index(record["genes"], name="gene"), record["names"], record["values"]
    widths = {len(names), len(record["groups"]), *map(len, values)}
    is_even = len(values) == len(genes) and len(widths) == 1 and genes.is_unique
    require(is_even and names, "samples is no matrix")
    columns = pd.MultiIndex.from_arrays([record["groups"], names], names=["group", "sample"])
    return pd.DataFrame(values, genes, columns, dtype=float)


def _mixture(fit: dict[str, Any]) -> Mixture:
    shares = [fit[key] for key in ("uniform", "shape", "fdr")]
    require(all(0 < share < 1 for share in shares) and fit["histogram"], "fit is no mixture")
    return Mixture(fit["uniform"], fit["shape"], fit["fdr"], tuple(fit["histogram"]))


def _module(record: dict[str, Any], where: str) -> Module:
    genes, changes = frozenset(record["genes"]), record["changes"]
    require(genes, f"{where} has no genes")
    require(
        sorted(change["gene"] for change in changes) == sorted(genes),
        f"{where}.changes does not list its genes",
    )
    pairs = {frozenset((edge["source"], edge["target"])) for edge in record["edges"]}
    require(
        len(pairs) == len(record["edges"]) and all(len(pair & genes) == 2 for pair in pairs),
        f"{where}.edges does not list distinct pairs of its genes",
    )
    require(
        (record["verdict"] is None) == (record["p_value"] is None),
        f"{where} has only one of verdict and p_value",
    )
    change_shape = CHANGE | {k: shape for k, shape in OPTIONAL_CHANGE.items() if k in changes[0]}
    require(
        ("regulator" in changes[0]) == ("direction" in changes[0]), f"{where}.changes lacks a key"
    )
    check(regulator := record.get("regulator"), (None, *genes), f"{where}.regulator")
    check(statistic := record.get("statistic"), NUMBER, f"{where}.statistic")
    check(changes, [change_shape], f"{where}.changes")
    frame = _frame(changes, change_shape).set_index("gene")
    for change in changes:
        check(sign := change.get("log2fc_infinite", 0), SIGN, f"{where}.changes.log2fc_infinite")
        if sign:
            frame.loc[change["gene"], "log2fc"] = sign * math.inf
    edge_shape = EDGE | (PLACEHOLDER if any("placeholder" in e for e in record["edges"]) else {})
    check(record["edges"], [edge_shape], f"{where}.edges")
    # A file from before this key shows a ranked list by its lack of p-values.
    is_ranked = frame["log2fc"].notna().any() and frame[["p", "padj"]].isna().to_numpy().all()
    measure = record.get("measure", "statistic" if is_ranked else "log2fc")
    check(measure, ("log2fc", "statistic", "p", "list"), f"{where}.measure")
    check(terms := record.get("enrichment"), Nullable([TERM]), f"{where}.enrichment")
    return Module(
        enrichment=None if terms is None else _frame(terms, TERM_TYPES),
        measure=measure,
        regulator=regulator,
        statistic=statistic,
        genes=genes,
        value=float(record["value"]),
        bound=_number(record["bound"], math.inf),
        gap=_number(record["gap"], math.inf),
        changes=frame,
        edges=_frame(record["edges"], edge_shape),
        roots=frozenset(record["roots"]),
        null_values=tuple(_number(value, -math.inf) for value in record["null_values"]),
        **{key: record[key] for key in ("status", "p_value", "verdict", "shuffles", "undecided")},
    )


def _number(value: float | None, if_null: float) -> float:
    return if_null if value is None else float(value)


def _frame(rows: list[dict[str, Any]], shapes: dict[str, Any]) -> pd.DataFrame:
    types = {NUMBER: float, SIGN: int}
    frame = pd.DataFrame(rows, columns=list(shapes))
    return frame.astype({name: types.get(shape, shape) for name, shape in shapes.items()})
