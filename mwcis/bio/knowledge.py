"""What the user knows: genes to include or exclude, roots, and a root's activity."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from mwcis.bio.inputs.genes.identifiers import pair_up
from mwcis.bio.inputs.read import Inputs
from mwcis.errors import InputError, keyword
from mwcis.model import arguments

ACTIVITIES = {"up": 1, "down": -1}


@dataclass(frozen=True)
class Knowledge:
    """As it is given, a gene may go by its name in either input, and a root may end in ":up" or
    ":down". After `matched_to`, all names are the network's, and those endings are `activities`.
    """

    include: Sequence[str] = ()
    exclude: Sequence[str] = ()
    roots: Sequence[str] = ()
    activities: Mapping[str, int] = field(default_factory=dict)

    @classmethod
    def checked(cls, include: Any, exclude: Any, roots: Any) -> Self:
        if isinstance(roots, Mapping):
            roots = [f"{name}:{state}" if state else name for name, state in roots.items()]
        roots = () if roots is None else roots
        return cls(_names("include", include), _names("exclude", exclude), _names("roots", roots))

    def matched_to(self, inputs: Inputs) -> "Knowledge":
        if not (self.include or self.exclude or self.roots):
            return self
        genes = set(inputs.network.genes)

        def gene(option: str, name: str) -> str:
            if name in genes:
                return name
            if (found := inputs.names.get(name) or pair_up([name], genes).get(name)) in genes:
                return str(found)
            raise InputError(
                f"{keyword(option)} names {name!r}, which is not in the network."
                f"{arguments.suggestion(name, sorted(genes))} Correct it or leave it out."
            )

        stated: dict[str, int] = {}
        for text in self.roots:
            name, _, state = text.rpartition(":")
            if text in genes or not name:
                name, state = text, ""
            elif state.lower() not in ACTIVITIES:
                raise InputError(
                    f"{keyword('roots')} has {text!r}. Write {name}:up, {name}:down or just {name}."
                )
            activity = ACTIVITIES.get(state.lower(), 0)
            if stated.setdefault(gene("roots", name), activity) != activity:
                raise InputError(f"{keyword('roots')} gives {name!r} two activities. Keep one.")
        return Knowledge(
            sorted({gene("include", name) for name in self.include}),
            sorted({gene("exclude", name) for name in self.exclude}),
            sorted(stated),
            stated,
        )


def _names(option: str, names: Any) -> list[str]:
    if isinstance(names, str | bytes) or not isinstance(names, Iterable):
        raise InputError(
            f"{keyword(option, names)} is not a collection of genes. Pass [{names!r}]."
        )
    return [str(name).strip() for name in names]
