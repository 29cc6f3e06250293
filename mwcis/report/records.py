"""A solver's `Result` as JSON. Keys may be added, but never renamed or removed."""

from mwcis.formats.json_text import json_text
from mwcis.report.content.edges import weighted_edges
from mwcis.result import FORMAT, Result

ATTRIBUTES = "value", "bound", "gap", "status", "method", "seconds", "statistics", "root"


def result_json(result: Result, objective: str, costs: dict[str, float]) -> str:
    edges = weighted_edges(result)
    record = {"format": FORMAT, "nodes": result.nodes, "edges": edges, "objective": objective}
    return json_text(record | {name: getattr(result, name) for name in ATTRIBUTES} | costs)
