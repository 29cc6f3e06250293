"""Which two groups are compared, and by which samples."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple, TypeAlias

from mwcis.bio.inputs.expression.matrices.controls import control_among
from mwcis.bio.inputs.expression.matrices.covariates import Covariate
from mwcis.errors import InputError, keyword
from mwcis.formats.wording import count, sample

Comparison: TypeAlias = str | Sequence[str | int]

# Not every word for a missing number, since "none" can be a treatment.
NO_LABEL = frozenset({"", "na", "nan", "n/a", "#n/a", "<na>"})
MOST_NAMED = 200


class Labels(NamedTuple):
    """Each sample's label. `classes` is the order in which a .cls names them, and else empty."""

    name: str
    of_sample: dict[str, str]
    classes: tuple[str, ...] = ()


class Design(NamedTuple):
    """The compared samples in the order of their names, with their groups and block numbers."""

    case: str
    control: str
    samples: list[str]
    is_case: list[bool]
    blocks: list[int] | None
    notes: list[str]
    unmatched: list[str]  # Those left out because their block lacks one of the groups.
    source: str
    covariates: Sequence[Covariate] = ()

    @property
    def smallest_group(self) -> int:
        return min(sum(self.is_case), len(self.is_case) - sum(self.is_case))

    def check_sizes(self, fewest: int, remedy: str) -> None:
        if (size := self.smallest_group) < fewest:
            label = self.case if sum(self.is_case) == size else self.control
            where = " in blocks with both groups" if self.unmatched else ""
            raise InputError(
                f"{self.source} has only {count(size, 'sample')} of {label!r}{where}, and the test "
                f"needs {fewest} of each group. Check the labels, or {remedy}."
            )


def design_of(
    groups: Labels, compare: object, blocks: Labels | None, covariates: Sequence[Covariate] = ()
) -> Design:
    case, control = compared(groups, compare)
    group = groups.of_sample
    samples = sorted(name for name in group if group[name] in (case, control))
    notes = []
    if others := len(group) - len(samples):
        notes.append(f"left out {count(others, 'sample')} of other groups")
    numbers, unmatched = None, []
    if blocks is not None:
        _check_filled(blocks, samples, "block")
        block = blocks.of_sample
        cases = {block[name] for name in samples if group[name] == case}
        mixed = sorted(cases & {block[name] for name in samples if group[name] == control})
        if not mixed:
            raise InputError(
                f"{blocks.name} has no block with both {case!r} and {control!r}, so the effect of "
                "the groups cannot be told from that of the blocks. Check the blocks: the "
                "samples of one patient or batch share a label. If they are right, leave out "
                f"{keyword('blocks')}, and report that the groups are confounded."
            )
        unmatched = [name for name in samples if block[name] not in mixed]
        samples = [name for name in samples if block[name] in mixed]
        numbers = [mixed.index(block[name]) for name in samples]
    is_case = [group[name] == case for name in samples]
    return Design(
        case, control, samples, is_case, numbers, notes, unmatched, groups.name, covariates
    )


def _check_filled(labels: Labels, samples: list[str], noun: str) -> None:
    if empty := sorted(n for n in samples if labels.of_sample.get(n, "").lower() in NO_LABEL):
        raise InputError(
            f"{labels.name} gives no {noun} for {sample(empty, MOST_NAMED)}. Fill it in. To leave "
            f"a sample out, give it a group of its own and add {keyword('compare')}."
        )


def all_comparisons(groups: Labels, compare: object = None) -> list[tuple[str, str]]:
    """Each group against the control. Without one, every pair, if each pair has its own."""
    names = _names(groups)
    control = control_among(names) if compare is None else control_named(compare, names)
    if control is not None:
        return [(name, control) for name in names if name != control]
    if compare is not None or len(names) == 2:
        return [compared(groups, compare)]
    pairs = []
    for first, second in combinations(names, 2):
        if (pair := _case_and_control(groups, first, second)) is None:
            raise InputError(
                f"{groups.name} does not show which of {sample(names, 50)} is the control. Add "
                f"{keyword('compare', f':{first}')} to compare each group with that one, or choose "
                f"a pair: {_either_way(first, second)}"
            )
        pairs.append(pair)
    return pairs


def _names(groups: Labels) -> list[str]:
    _check_filled(groups, list(groups.of_sample), "group")
    present = set(groups.of_sample.values())
    names = [name for name in dict.fromkeys(groups.classes) if name in present] or sorted(present)
    if len(names) < 2:
        raise InputError(
            f"{groups.name} puts every sample in the group {names[0]!r}. Give two groups."
        )
    return names


def compared(groups: Labels, compare: object) -> tuple[str, str]:
    """The case and the control."""
    names = _names(groups)
    if compare is None and len(names) == 2:
        if pair := _case_and_control(groups, *names):
            return pair
        raise InputError(
            f"{groups.name} does not show whether {names[0]!r} or {names[1]!r} is the control, and "
            f"the wrong one would turn every change round. Add {_either_way(*names)}"
        )
    if compare is None:
        raise InputError(
            f"{groups.name} has {len(names)} groups: {sample(names, 50)}. "
            f"Choose two with {keyword('compare', 'CASE:CONTROL')}."
        )
    if pair := pair_named(compare, names):
        return pair
    example = keyword("compare", f"{names[1]}:{names[0]}")
    raise InputError(
        f"{keyword('compare', compare)} does not name two groups of {groups.name}, which has "
        f"{sample(names, 50)}. Write CASE:CONTROL, such as {example}."
    )


def _case_and_control(groups: Labels, first: str, second: str) -> tuple[str, str] | None:
    control = control_among([first, second]) or (first if groups.classes else None)
    if control is None:
        return None
    return (second, first) if control == first else (first, second)


def _either_way(first: str, second: str) -> str:
    return (
        f"{keyword('compare', f'{second}:{first}')} if {first!r} is the control, or "
        f"{keyword('compare', f'{first}:{second}')} if {second!r} is."
    )


def control_named(compare: object, names: Sequence[str]) -> str | None:
    """The group in `:CONTROL`."""
    is_alone = isinstance(compare, str) and compare.startswith(":")
    return name_among(str(compare)[1:], names) if is_alone else None


def pair_named(compare: object, names: Sequence[str]) -> tuple[str, str] | None:
    if isinstance(compare, str):
        # A group's own name may hold a colon.
        readings = [[compare[:i], compare[i + 1 :]] for i, c in enumerate(compare) if c == ":"]
    else:
        readings = [list(map(str, compare))] if isinstance(compare, Sequence) else []
    for reading in readings:
        pair = [found for name in reading if (found := name_among(name, names))]
        if len(set(pair)) == len(reading) == 2:
            return pair[0], pair[1]
    return None


def name_among(name: str, names: Sequence[str]) -> str | None:
    """The name itself, or else its only other spelling."""
    if name in names:
        return name
    found = [other for other in names if _folded(other) == _folded(name)]
    return found[0] if len(found) == 1 else None


def spelled_alike(labels: Mapping[str, str]) -> dict[str, str]:
    """Each sample's label in its most common spelling."""
    tally = Counter(labels.values())
    usual = {_folded(label): label for label in sorted(tally, key=lambda x: (tally[x], x))}
    if len(usual) == 1:  # Then the spelling is what tells the groups apart, as in Aa and aa.
        return dict(labels)
    return {name: usual[_folded(label)] for name, label in labels.items()}


def _folded(label: str) -> str:
    """Without letter case, Unicode form, a final stop, and the spaces or dashes between words."""
    label = unicodedata.normalize("NFKC", label).casefold().strip().rstrip(".,;")
    return re.sub(r"(?<=[^\W\d_])[\s_-]+(?=[^\W_])|(?<=\d)[\s_]+(?=[^\W\d_])", "", label)
