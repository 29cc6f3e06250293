"""How an analysis came about, as result.json holds it. docs/reference/outputs.md has the keys."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from mwcis.bio.inputs.options import Reading
from mwcis.bio.inputs.resources.networks import network_name
from mwcis.bio.knowledge import Knowledge
from mwcis.bio.options import Question
from mwcis.model.arguments import ANY_SIZE
from mwcis.notes import LogLines

# The keyword of each kind of input.
ROLES = {"network": "network", "expression": "table"} | {
    role: role for role in ("groups", "blocks", "id_map", "background")
}
# The seed has a key of its own, and where the shuffles ran does not change the result.
UNRECORDED = (*ROLES.values(), "seed", "jobs", "scheduler", "progress")
IN_MEMORY = "in memory"


@dataclass(frozen=True, kw_only=True)
class Provenance:
    version: str
    seed: int
    settings: dict[str, Any]
    inputs: list[dict[str, str]]
    account: LogLines
    # The name of the comparison, if it is one of several.
    contrast: str | None = None
    # The genes of a simulated study's module.
    planted: frozenset[str] | None = None
    # False in a file whose later modules were held against each shuffle's best.
    steps_down: bool = True


def input_records(
    given: Mapping[str, Any], reading: Reading, checksums: Mapping[str, str]
) -> list[dict[str, str]]:
    """A name is no input, and an object has neither a path nor a checksum."""
    sources = [(role, given[name]) for role, name in ROLES.items()]
    sources += [("gene_sets", source) for source in reading.gene_sets or ()]
    records = []
    for role, source in sources:
        path = os.fspath(source) if isinstance(source, str | os.PathLike) else None
        if (
            path is not None
            and path in checksums
            and not (role == "network" and network_name(source))
        ):
            records.append({"role": role, "path": path, "sha256": checksums[path]})
        elif path is None and source is not None:
            records.append({"role": role, "path": "", "sha256": ""})
    return records


def recorded_settings(
    given: Mapping[str, Any],
    question: Question,
    knowledge: Knowledge,
    reading: Reading,
    checksums: Mapping[str, str],
) -> dict[str, Any]:
    """The checked values stand in for those that may have been iterators."""
    low, high = question.sizes
    settings = {name: value for name, value in given.items() if name not in UNRECORDED} | {
        "k": [low, None if high >= ANY_SIZE[1] else high],
        "scoring": question.scoring,
        "sweep": [question.sweep[0], question.sweep[-1]] if question.sweep else None,
        "gene_sets": [IN_MEMORY if isinstance(s, Mapping) else s for s in reading.gene_sets or ()],
        "rooted": question.rooted,
        "keep_unmeasured": question.keep_unmeasured,
        **{name: list(getattr(knowledge, name)) for name in ("include", "exclude", "roots")},
    }
    if isinstance(blocks := given["blocks"], str) and blocks not in checksums:
        settings["blocks"] = blocks  # It names a column.
    return {name: _plain(settings[name]) for name in sorted(settings)}


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, Mapping):
        return {str(name): _plain(item) for name, item in value.items()}
    return list(map(_plain, value)) if isinstance(value, list | tuple) else str(value)
