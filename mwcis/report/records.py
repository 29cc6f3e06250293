"""Results as JSON. Keys may be added, but never renamed or removed."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from mwcis.errors import InputError
from mwcis.result import FORMAT, Result

if TYPE_CHECKING:
    import pandas as pd

    from mwcis.bio.analysis import Analyses, Analysis, Module


def result_json(result: Result, objective: str) -> str:
    edges: Any = result.subgraph().edges(data="weight")
    return _dump(
        nodes=sorted(result.nodes, key=str),
        edges=sorted((min(u, v), max(u, v), w) for u, v, w in edges),
        objective=objective,
        **_quality(result),
        method=result.method,
        seconds=result.seconds,
        statistics=result.statistics,
    )


def brief_json(found: Analysis | Analyses, planted: frozenset[str] | None = None) -> str:
    return analyses_json(found) if isinstance(found, dict) else analysis_json(found, planted)


def analysis_json(analysis: Analysis, planted: frozenset[str] | None = None) -> str:
    return _dump(**_analysis_record(analysis, planted))


def analyses_json(analyses: Analyses) -> str:
    return _contrasts(analyses, {name: _analysis_record(a, None) for name, a in analyses.items()})


def stored_json(found: Analysis | Analyses) -> str:
    """The text of result.json, which `bio.load` reads."""
    if isinstance(found, dict):
        return _contrasts(found, {name: _stored_record(each) for name, each in found.items()})
    return _dump(**_stored_record(found))


def _contrasts(analyses: Analyses, records: Mapping[str, dict[str, Any]]) -> str:
    return _dump(
        contrasts={
            name: {"format": FORMAT, **records[name]}
            if name in records
            else {"error": analyses.errors[name]}
            for name in analyses.names
        }
    )


def _stored_record(analysis: Analysis) -> dict[str, Any]:
    if (made := analysis.provenance) is None:
        raise InputError(
            "This analysis does not say how it came about, so it can have no report. "
            "Save one that find_modules, find_all or load returned."
        )
    names = "version", "seed", "settings", "inputs", "account", "contrast", "steps_down"
    return {
        **{name: getattr(made, name) for name in names},
        **_analysis_record(analysis, made.planted),
        "background": sorted(analysis.background),
        "targets": [{"regulator": name, "targets": of} for name, of in analysis.targets.items()],
        "samples": None if analysis.samples is None else _samples_record(analysis.samples),
        "table": None if analysis.table is None else _table_record(analysis.table),
    }


def _samples_record(samples: pd.DataFrame) -> dict[str, Any]:
    return {
        "genes": samples.index.tolist(),
        "groups": samples.columns.get_level_values("group").tolist(),
        "names": samples.columns.get_level_values("sample").tolist(),
        "values": samples.to_numpy().tolist(),
    }


def _table_record(table: pd.DataFrame) -> dict[str, Any]:
    from mwcis.bio.results.serialization import ENDLESS

    table = table.assign(log2fc=table["log2fc"].clip(-ENDLESS, ENDLESS))
    return {"gene": table.index.tolist()} | {name: table[name].tolist() for name in table.columns}


def _analysis_record(analysis: Analysis, planted: frozenset[str] | None) -> dict[str, Any]:
    regulators, fit = analysis.regulators, analysis.fit
    return {
        "scoring": analysis.scoring,
        "shuffle": analysis.shuffle,
        "agreement": analysis.agreement,
        "resolves": analysis.resolves,
        "comparison": analysis.comparison,
        "network": analysis.network,
        "organism": analysis.organism,
        "gene_sets": analysis.gene_sets,
        "sources": analysis.sources,
        "fit": fit and fit._asdict() | {"threshold": fit.threshold},
        "regulators": None if regulators is None else regulators.reset_index().to_dict("records"),
        "modules": [_module_record(module) for module in analysis.modules],
        "sweep": [_module_record(module) for module in analysis.sweep.values()],
        **({} if planted is None else {"planted": sorted(planted)}),
    }


def _module_record(module: Module) -> dict[str, Any]:
    test = ("p_value", "verdict", "shuffles", "undecided", "null_values", "agreement")
    return {
        "genes": sorted(module.genes),
        **_quality(module),
        **{name: getattr(module, name) for name in test},
        "roots": sorted(module.roots),
        "measure": module.measure,
        "regulator": module.regulator,
        "statistic": module.statistic,
        "name": module.name,
        "enrichment": None if module.enrichment is None else module.enrichment.to_dict("records"),
        "changes": list(map(_change_record, module.changes.reset_index().to_dict("records"))),
        "edges": module.edges.to_dict("records"),
    }


def _change_record(change: dict[Any, Any]) -> dict[Any, Any]:
    """A gene that is silent in one group must not turn into one that was not measured."""
    if math.isinf(change["log2fc"]):
        return change | {"log2fc_infinite": 1 if change["log2fc"] > 0 else -1}
    return change


def _quality(answer: Result | Module) -> dict[str, Any]:
    return {name: getattr(answer, name) for name in ("value", "bound", "gap", "status")}


def _dump(**record: Any) -> str:
    return json.dumps(_plain({"format": FORMAT, **record}), indent=2, allow_nan=False)


def _plain(value: Any) -> Any:
    """JSON has neither NumPy's types nor NaN and infinity."""
    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
