"""What the gene sets say about a module, in sentences and cells."""

from collections import Counter

import pandas as pd

from mwcis.bio.analysis import NAMING_LEVEL, Module
from mwcis.report.content.table import Table

SHOWN, SHOWN_ON_A_PAGE = 5, 10
CAVEAT = "Connected genes share pathways anyway, so this describes the module and is no test of it."


def leading_terms(module: Module, most: int = SHOWN) -> pd.DataFrame:
    """The best term of each group, with the number of its near duplicates as `similar`."""
    assert module.enrichment is not None
    terms = module.enrichment.drop_duplicates("group").head(most)
    sizes = Counter(module.enrichment["group"])
    return terms.assign(similar=[sizes[group] - 1 for group in terms["group"]])


def note(module: Module) -> str:
    return CAVEAT if module.name else f"No gene set has an adjusted p of {NAMING_LEVEL} or less."


def term_table(module: Module, most: int = SHOWN) -> Table:
    terms = [] if module.enrichment is None else leading_terms(module, most).to_dict("records")
    rows = [
        [
            term["name"] + (f" (and {term['similar']} similar)" if term["similar"] else ""),
            f"{term['padj']:.2g}",
            f"{len(term['genes'])} of {term['size']}",
            " ".join(term["genes"]),
        ]
        for term in terms
    ]
    return Table("<>><", ["term", "padj", "shared", "genes"], rows)
