"""Branch and reduce, for problems whose edges have no weights."""
