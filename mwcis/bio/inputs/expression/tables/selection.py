"""The roles of a result table's columns, and the columns that were chosen for them."""

from typing import NamedTuple

from mwcis.bio.inputs.expression.tables.headings import Meaning
from mwcis.bio.inputs.expression.tables.layouts import Layout
from mwcis.formats.tables.table import Table

NUMBER_ROLES = ("log2fc", "p", "padj", "stat", "mean")
ROLES = ("gene", *NUMBER_ROLES, "contrast", "direction")
P_ROLES = frozenset({"p", "padj"})
CHANGE_ROLES = frozenset({"log2fc", "size", "stat", "score"})


class Found(NamedTuple):
    """A column of numbers. Its meaning is None where the user named it: it is taken as it is."""

    column: int
    meaning: Meaning | None = None


Group = dict[str, Found]


class Selection(NamedTuple):
    """The rows of one comparison; its numbers by role; and the columns that name its genes.

    With two one-sided tests, `numbers` has that for a fall, and `rising` that for a rise.
    """

    table: Table
    numbers: Group
    genes: list[int]
    contrast: str | None
    layout: Layout
    rising: Group
    # The column that says up or down, the filled ones without a role, and the roles the user named.
    direction: int | None
    unused: list[int]
    named: frozenset[str]
    # Whether the rows are a cluster's markers, against all other cells.
    is_cluster: bool = False

    def title(self, role: str) -> str:
        return self.table.title(self.numbers[role].column)
