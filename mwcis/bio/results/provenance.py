"""How an analysis came about, as result.json holds it. docs/reference/outputs.md has the keys."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any

from mwcis.bio.inputs.resources.networks import network_name
from mwcis.bio.options import Options
from mwcis.model.arguments import ANY_SIZE
from mwcis.notes import LogLines

FILE_OPTIONS = "groups", "blocks", "id_map", "background"
# The seed has a key of its own, and where the shuffles ran does not change the result.
UNRECORDED = (*FILE_OPTIONS, "seed", "jobs", "scheduler", "progress")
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
    # Where the relative paths of `inputs` start. It is not stored, since folders move.
    working_folder: str = field(default_factory=os.getcwd, compare=False, repr=False)

    @property
    def input_files(self) -> dict[str, str]:
        """The checksum of each input that is a file, by its whole path."""
        return {
            os.path.join(self.working_folder, input_path(each["path"])): each["sha256"]
            for each in self.inputs
            if each["path"]
        }


def input_path(source: str) -> str:
    """Standard input may be a file too, by the shell's redirection."""
    return "/dev/stdin" if source == "-" else os.path.expanduser(source)


def input_records(
    network: object, table: object, options: Options, checksums: Mapping[str, str]
) -> list[dict[str, str]]:
    """A name is no input, and an object has neither a path nor a checksum."""
    sources = [("network", network), ("expression", table)]
    sources += [(role, getattr(options, role)) for role in FILE_OPTIONS]
    sources += [("gene_sets", source) for source in options.gene_sets or ()]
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
    options: Options, scoring: str, checksums: Mapping[str, str]
) -> dict[str, Any]:
    names = (each.name for each in fields(options) if each.init and each.name not in UNRECORDED)
    (low, high), sweep = options.sizes, options.sweep
    settings = {name: getattr(options, name) for name in names} | {
        "k": [low, None if high >= ANY_SIZE[1] else high],
        "scoring": scoring,
        "sweep": [sweep[0], sweep[-1]] if sweep else None,
        "gene_sets": [IN_MEMORY if isinstance(s, Mapping) else s for s in options.gene_sets or ()],
    }
    for name in "groups", "blocks":
        if isinstance(title := getattr(options, name), str) and title not in checksums:
            settings[name] = title  # It names a column.
    return {name: _plain(settings[name]) for name in sorted(settings)}


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, Mapping):
        return {str(name): _plain(item) for name, item in value.items()}
    return list(map(_plain, value)) if isinstance(value, list | tuple) else str(value)
