"""Gene sets in a GMT file: a name, a description and the genes on each line, with tabs."""

from mwcis.errors import InputError
from mwcis.formats.decode import KIND_NAMES, Document
from mwcis.formats.wording import sample

GeneSets = dict[str, frozenset[str]]


def read_gmt(document: Document) -> GeneSets:
    if document.kind != "text":
        raise InputError(
            f"{document.name} is {KIND_NAMES[document.kind]}, not gene sets. Give a GMT file."
        )
    sets: GeneSets = {}
    for number, line in enumerate(document.text.split("\n"), 1):
        if not line.strip() or line.startswith("#"):
            continue
        # A spreadsheet pads the short rows, and quotes a name that holds a comma.
        cells = [cell.strip().strip('"') for cell in line.split("\t")]
        if len(cells) < 2 or not cells[0]:
            raise InputError(
                f"{document.name}, line {number}: {sample([line])} is not a gene set. Give its "
                "name, a description and its genes, separated by tabs."
            )
        genes = frozenset(cells[2:]) - {""}
        if sets.setdefault(cells[0], genes) != genes:
            raise InputError(
                f"{document.name}, line {number}: the set {sample(cells[:1])} comes again with "
                "other genes. Give each set one line, and a name of its own."
            )
    if not any(sets.values()):
        raise InputError(
            f"{document.name} has no gene set. Give each a line with its name, a description "
            "and its genes, separated by tabs."
        )
    return sets
