"""What the report calls its inputs, its modules and its folders."""

import re
from pathlib import PureWindowsPath

from mwcis.bio.analysis import Analyses, Analysis, Module
from mwcis.bio.results.provenance import Provenance

PAGE = "report.html"
LONGEST_FOLDER = 40
PHOSPHOSITE = re.compile(r"[_:-][STY]\d+$")


def unit(module: Module) -> str:
    """What its members are called. Kinases and their sites are no genes."""
    sites = sum(bool(PHOSPHOSITE.search(gene)) for gene in module.genes)
    return "feature" if 2 * sites > len(module.genes) else "gene"


def module_name(number: int) -> str:
    return f"module{number}"


def folder_names(analyses: Analyses) -> dict[str, str]:
    """The number keeps apart names that differ only in case or punctuation."""
    words = {name: "-".join(re.findall(r"[A-Za-z0-9]+", name)) for name in analyses}
    return {
        name: f"comparison{number}-{words[name][:LONGEST_FOLDER]}".rstrip("-")
        for number, name in enumerate(analyses.names, 1)
        if name in analyses
    }


def pages(analyses: Analyses) -> dict[str, str]:
    return {name: f"{folder}/{PAGE}" for name, folder in folder_names(analyses).items()}


def file_name(analysis: Analysis, run: Provenance, role: str) -> str:
    if role == "network" and analysis.network:
        return analysis.network
    path = next((file["path"] for file in run.inputs if file["role"] == role), "")
    # A Windows path splits at both kinds of slash, so the page is the same on every system.
    return "standard input" if path == "-" else PureWindowsPath(path).name or "given in Python"


def data_name(analysis: Analysis, run: Provenance) -> str:
    is_file = any(file["role"] == "expression" and file["path"] for file in run.inputs)
    return file_name(analysis, run, "expression") if is_file else "the study"


def networks_name(analyses: Analyses) -> str:
    names = (file_name(a, a.provenance, "network") for a in analyses.values() if a.provenance)
    return " or ".join(dict.fromkeys(names))


def tables_name(analyses: Analyses) -> str:
    names = {data_name(a, a.provenance) for a in analyses.values() if a.provenance}
    return names.pop() if len(names) == 1 else f"{len(names)} tables"


def title(analysis: Analysis, run: Provenance) -> str:
    name = data_name(analysis, run)
    is_named = run.contrast is None or name.startswith(f"{run.contrast}.")
    return f"Modules in {name}" + f": {run.contrast}" * (not is_named)
