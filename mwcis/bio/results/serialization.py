"""An analysis to result.json and back, by the keys of `schema`."""

import dataclasses
import json
import math
import os
from collections.abc import Mapping, Sequence
from typing import Any, get_type_hints

import pandas as pd
from msgspec import Struct, ValidationError, convert
from msgspec.structs import asdict

from mwcis.bio.analysis import Analyses, Analysis, Module
from mwcis.bio.results import schema
from mwcis.bio.results.provenance import Provenance
from mwcis.bio.study.scoring.base import Mixture
from mwcis.errors import InputError
from mwcis.formats import decode
from mwcis.formats.json_text import compact_json, json_lines, json_text
from mwcis.result import FORMAT

Record = dict[str, Any]

RESULT = "result.json"
HEADER: Record = {"format": FORMAT}
DTYPES = {float | None: float, schema.Sign: int} | {kind: kind for kind in (float, int, bool, str)}


def brief_json(found: Analysis | Analyses, planted: frozenset[str] | None = None) -> str:
    """What the command ``find`` prints as JSON."""
    return json_text(_brief_record(found, planted))


def _brief_record(found: Analysis | Analyses, planted: frozenset[str] | None) -> Record:
    if isinstance(found, Analysis):
        return HEADER | _findings_record(found, planted)
    contrasts = {
        name: _brief_record(found[name], planted) if name in found else _failure(found, name)
        for name in found.names
    }
    return HEADER | {"contrasts": contrasts}


def full_json(analysis: Analysis) -> str:
    """The text of result.json. Indenting its tables would double its size and its time."""
    record = HEADER | _full_record(analysis)
    return json_lines({key: compact_json(value) for key, value in record.items()})


def joined_json(analyses: Analyses, texts: Mapping[str, str]) -> str:
    """The result.json of several comparisons, from the `full_json` of each."""
    contrasts = {
        name: texts[name] if name in analyses else compact_json(_failure(analyses, name))
        for name in analyses.names
    }
    return json_lines({"format": str(FORMAT), "contrasts": json_lines(contrasts)})


def _failure(analyses: Analyses, name: str) -> Record:
    return {"error": analyses.errors[name]}


def _record(keys: type[Struct], source: object, **given: object) -> Record:
    """Each key has the value that is given, or else the attribute of its name."""
    names = keys.__struct_fields__
    return {name: given[name] if name in given else getattr(source, name) for name in names}


def _full_record(analysis: Analysis) -> Record:
    if analysis.provenance is None:
        raise InputError(
            "This analysis does not say how it came about, so it can have no report. "
            "Save one that find_modules, find_all or load returned."
        )
    run = _record(schema.Run, analysis.provenance)
    findings = _findings_record(analysis, run.pop("planted"))
    data = _record(
        schema.Data,
        analysis,
        targets=[{"regulator": name, "targets": of} for name, of in analysis.targets.items()],
        samples=None if analysis.samples is None else _samples_record(analysis.samples),
        table=None if analysis.table is None else _table_record(analysis.table),
    )
    return run | findings | data


def _findings_record(analysis: Analysis, planted: frozenset[str] | None) -> Record:
    return _record(
        schema.Findings,
        analysis,
        fit=analysis.fit and _record(schema.Fit, analysis.fit),
        regulators=_rows(analysis.regulators),
        pathways=_rows(analysis.pathways),
        modules=list(map(_module_record, analysis.modules)),
        sweep=list(map(_module_record, analysis.sweep.values())),
    ) | ({} if planted is None else {"planted": planted})


def _module_record(module: Module) -> Record:
    changes = _rows(module.changes)
    for change in changes:
        if math.isinf(change["log2fc"]):
            change["log2fc_infinite"] = 1 if change["log2fc"] > 0 else -1
    edges, enrichment = _rows(module.edges), _rows(module.enrichment)
    return _record(schema.Module, module, changes=changes, edges=edges, enrichment=enrichment)


def _rows(frame: pd.DataFrame | None) -> Any:
    if frame is None:
        return None
    return frame.reset_index(drop=frame.index.name is None).to_dict("records")


def _samples_record(samples: pd.DataFrame) -> Record:
    groups, names = zip(*samples.columns, strict=True)
    genes, values = samples.index.tolist(), samples.to_numpy().tolist()
    return asdict(schema.Samples(genes, list(groups), list(names), values))


def _table_record(table: pd.DataFrame) -> Record:
    table = table.replace([math.inf, -math.inf], [schema.INFINITE, -schema.INFINITE]).reset_index()
    return {name: table[name].tolist() for name in schema.Table.__struct_fields__}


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
    document = decode.load(os.path.join(path, RESULT) if is_folder else path)
    return from_json(document.content, document.name)


def from_json(content: bytes, name: str) -> Analysis | Analyses:
    try:
        # msgspec's own parser refuses lone surrogates, which a path that is not UTF-8 has.
        record = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise _damaged(name, f"It is not complete JSON ({error})") from None
    try:
        if (version := convert(record, schema.Header).format) > FORMAT:
            raise InputError(
                f"{name} has format {version}, from a newer mwcis; this one reads up to "
                f"format {FORMAT}. Upgrade mwcis."
            )
        return _analyses(record) if "contrasts" in record else _analysis(record)
    except (ValidationError, UnicodeError) as error:
        raise _damaged(name, str(error)) from None


def _damaged(name: str, fault: str) -> InputError:
    return InputError(
        f"{name} is damaged, or is not a result.json of mwcis. {fault}. "
        "Give the result.json from the folder of a report."
    )


def _analyses(record: Record) -> Analyses:
    analyses = Analyses()
    for name, each in convert(record, schema.Comparisons).contrasts.items():
        analyses.names.append(name)
        try:
            if "error" in each:
                analyses.errors[name] = convert(each, schema.Failure).error
            else:
                analyses[name] = _analysis(each)
        except ValidationError as error:
            raise ValidationError(f"{error}, in the comparison {name!r}") from None
    if not analyses:
        raise ValidationError("No comparison has an answer")
    return analyses


def _built(kind: Any, *parts: Struct, **given: object) -> Any:
    """Each attribute has the value that is given, or else the key of its name."""
    stored = {name: value for part in parts for name, value in asdict(part).items()}
    names = stored.keys() & {field.name for field in dataclasses.fields(kind)}
    return kind(**{name: stored[name] for name in names} | given)


def _analysis(record: Record) -> Analysis:
    run, findings, data = schema.validated(record)
    fit = findings.fit
    return _built(
        Analysis,
        findings,
        data,
        provenance=_built(Provenance, run),
        agreement=_number(findings.agreement, math.nan),
        fit=fit and Mixture(fit.uniform, fit.shape, fit.fdr, fit.histogram),
        regulators=_frame(findings.regulators, schema.Regulator),
        pathways=_frame(findings.pathways, schema.Pathway),
        modules=list(map(_module, findings.modules)),
        sweep={len(module.genes): _module(module) for module in findings.sweep},
        targets={row["regulator"]: row["targets"] for row in data.targets},
        samples=data.samples and _samples(data.samples),
        table=data.table and _table(data.table),
    )


def _module(module: schema.Module) -> Module:
    for change in module.changes:
        if sign := change.pop("log2fc_infinite", 0):
            change["log2fc"] = sign * math.inf
    return _built(
        Module,
        module,
        bound=_number(module.bound, math.inf),
        gap=_number(module.gap, math.inf),
        null_values=tuple(_number(value, -math.inf) for value in module.null_values),
        changes=_frame(module.changes, schema.Change),
        edges=_frame(module.edges, schema.Edge),
        enrichment=_frame(module.enrichment, schema.Term),
    )


def _number(value: float | None, if_null: float) -> float:
    return if_null if value is None else value


def _frame(rows: Sequence[Mapping[str, Any]] | None, keys: Any) -> pd.DataFrame | None:
    """The types come from the schema, since a column of nulls or of no rows shows none."""
    if rows is None:
        return None
    present = rows[0] if rows else keys.__required_keys__
    hints = {name: hint for name, hint in get_type_hints(keys).items() if name in present}
    dtypes = {name: DTYPES[hint] for name, hint in hints.items() if hint in DTYPES}
    frame = pd.DataFrame(rows, columns=list(hints)).astype(dtypes)
    return frame.set_index("gene") if "gene" in frame else frame


def _samples(samples: schema.Samples) -> pd.DataFrame:
    columns = pd.MultiIndex.from_arrays([samples.groups, samples.names], names=["group", "sample"])
    return pd.DataFrame(samples.values, pd.Index(samples.genes, name="gene"), columns, dtype=float)


def _table(columns: schema.Table) -> pd.DataFrame:
    table = pd.DataFrame(asdict(columns)).set_index("gene")
    table = table.astype({"log2fc": float, "p": float, "padj": float, "in_network": bool})
    return table.replace([schema.INFINITE, -schema.INFINITE], [math.inf, -math.inf])
