"""A solver's `Result` as JSON. Keys may be added, but never renamed or removed."""

from typing import Any

from mwcis.formats.json_text import json_text
from mwcis.result import FORMAT, Result

ATTRIBUTES = "value", "bound", "gap", "status", "method", "seconds", "statistics"


def result_json(result: Result, objective: str) -> str:
    weighted: Any = result.subgraph().edges(data="weight")
    edges = sorted((min(u, v), max(u, v), weight) for u, v, weight in weighted)
    record = {"format": FORMAT, "nodes": result.nodes, "edges": edges, "objective": objective}
    return json_text(record | {name: getattr(result, name) for name in ATTRIBUTES})
