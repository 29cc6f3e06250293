from collections.abc import Hashable

def nice_form(
    bags: list[frozenset[Hashable]], parent: list[int | None], top_down: list[int]
) -> tuple[list[frozenset[Hashable]], list[int | None], list[str]]: ...
