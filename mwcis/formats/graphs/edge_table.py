"""A graph as a table with one edge in each row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from mwcis.formats.graphs.ends import Ends, heading_key
from mwcis.formats.graphs.layouts import PLAIN, Layout
from mwcis.formats.tables.table import Columns, Table

NO_COLUMN = "none"
OPTIONAL_ROLES = ("sign", "weight", "filter")
# The headings of each role, as keys, in order of preference.
WEIGHT_KEYS = ("weight", "edgeweight", "score", "score1", "combinedscore", "importance")
SIGN_KEYS = ("sign", "mor", "effect")
TYPE_KEYS = ("interaction", "interactiontype", "relation", "relationship", "type", "edgetype")
DIRECTED_KEYS = ("directed", "isdirected", "directional", "isdirectional")
CONFIDENCE_KEYS = ("confidence", "combinedscore", "dorothealevel", "score")
REFERENCE_KEYS = (
    *("references", "pmid", "pmids", "pubmed", "pubmedid", "pubmedids", "interactionpubmedid"),
    *("citation", "publicationsource", "publicationidentifiers"),
)


@dataclass(frozen=True)
class EdgeTable:
    """`ends` has a pair of columns for each kind of name, the preferred first.

    `roles` holds the other columns that are settled: by the user, or by their place.
    """

    table: Table
    ends: Sequence[Ends]
    summary: str
    roles: Mapping[str, int] = field(default_factory=dict)
    layout: Layout = PLAIN
    # Whether the columns are the attributes of a graph's edges.
    is_graph: bool = False
    # The columns by which rows were left out.
    filters: Sequence[int] = ()

    def column(self, role: str, keys: Sequence[str]) -> int | None:
        if role in self.roles:
            return self.roles[role]
        header, taken = list(map(heading_key, self.table.header)), self.taken()
        for wanted in keys:
            if header.count(wanted) > 1:
                return self.table.find([wanted])  # This says that there are several.
            if wanted in header and header.index(wanted) not in taken:
                return header.index(wanted)
        return None

    def taken(self) -> set[int]:
        return {*self.roles.values(), *(column for ends in self.ends for column in ends[:2])}

    def others(self) -> list[int]:
        """The filled columns that have no role yet. An unnamed first one holds row names."""
        table, taken = self.table, self.taken()
        return [i for i in table.filled_columns() if i not in taken and (i or table.header[i])]


def is_switched_off(columns: Columns, role: str) -> bool:
    return str(columns.get(role, "")).lower() == NO_COLUMN


def named_columns(table: Table, columns: Columns) -> dict[str, int]:
    """The columns that the user named."""
    return {
        role: table.column(name)
        for role, name in columns.items()
        if role != "node" and not (role in OPTIONAL_ROLES and is_switched_off(columns, role))
    }
