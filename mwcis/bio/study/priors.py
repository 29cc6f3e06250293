"""What the user knows beforehand: genes to include or exclude, roots, and a root's activity."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from mwcis.bio.inputs.genes.identifiers import pair_up
from mwcis.bio.inputs.read import Inputs
from mwcis.errors import InputError, keyword
from mwcis.model import arguments

ACTIVITIES = {"up": 1, "down": -1}


@dataclass(frozen=True)
class Priors:
    """By the network's names. Each root has 1 or -1 if its activity was stated, and else 0."""

    include: Sequence[str] = ()
    exclude: Sequence[str] = ()
    roots: Mapping[str, int] = field(default_factory=dict)


def match_priors(
    inputs: Inputs, include: Sequence[str], exclude: Sequence[str], roots: Sequence[str]
) -> Priors:
    """A gene may go by its name in either input, and a root may end in ":up" or ":down"."""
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
    for text in roots:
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
    return Priors(
        sorted({gene("include", name) for name in include}),
        sorted({gene("exclude", name) for name in exclude}),
        dict(sorted(stated.items())),
    )
