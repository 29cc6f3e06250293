"""The edge lists of NetworkX's `write_edgelist`: two nodes and a dict on each line.

NetworkX's own reader refuses what it writes for NumPy's numbers, or with commas between the cells.
"""

import ast
import re
import warnings
from collections.abc import Hashable

from mwcis.errors import InputError
from mwcis.formats.decode import Document
from mwcis.formats.graphs.records import Attributes, Records
from mwcis.formats.wording import sample

LINE = r"([^\s,{]+)[ \t,]([^\s,{]+)[ \t,](\{(?:'.*)?\})[ \t]*(?:#.*)?"
SIGNATURE = rf"(#.*\n)*+{LINE}(\n|\Z)"
# NumPy 2 writes the type around each of its numbers.
NUMPY_NUMBER = re.compile(r"np\.(?:float|u?int)\d+\(([^()]*)\)")
LONGEST_DICT = 100_000


def read_edge_dicts(document: Document) -> Records:
    """The file does not say whether its edges are directed, and NetworkX takes them not to be."""
    edges: list[tuple[Hashable, Hashable, Attributes]] = []
    for number, line in enumerate(document.text.split("\n"), 1):
        if not line.strip() or line.startswith("#"):
            continue
        found = re.fullmatch(LINE, line)
        if not found or (values := _dict(found[3])) is None:
            raise InputError(
                f"{document.name}, line {number}: {sample([line])} is not two nodes and a dict. "
                "Write the graph with networkx.write_graphml, or with names that hold no spaces."
            )
        edges.append((found[1], found[2], values))
    return Records({end: {} for edge in edges for end in edge[:2]}, edges)


def _dict(text: str) -> dict[str, object] | None:
    try:
        with warnings.catch_warnings(action="ignore"):  # Of a backslash in a text, say.
            values = ast.literal_eval(NUMPY_NUMBER.sub(r"\1", text[:LONGEST_DICT]))
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return None
    return {str(k): v for k, v in values.items()} if isinstance(values, dict) else None
