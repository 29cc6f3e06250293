"""Which two groups are compared, and by which samples."""

import re
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple, TypeAlias

from mwcis.errors import InputError, keyword
from mwcis.formats.wording import count, sample

Comparison: TypeAlias = str | Sequence[str | int]

# The words for a control, also behind the mark of a reagent: siCtrl, shScr, sgNT.
CONTROL_WORD = re.compile(
    r"(si|sh|sg|g)?(controls?|ctrl?|ctl|cntrl|scr(amb(led?)?)?|ntc?|nc|nontargeting|negative)"
    r"|(si|sh|sg)(con|luc|gfp|lacz)|normal|healthy|wt|wildtype|parental|naive|baseline|mock|sham"
    r"|un(treated|stim(ulated)?|infected|induced)|veh(icle)?|dmso|pbs|saline|placebo|ev|emptyvector"
)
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


def design_of(groups: Labels, compare: object, blocks: Labels | None) -> Design:
    _check_filled(groups, list(groups.of_sample), "group")
    case, control = _compared(groups, compare)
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
    return Design(case, control, samples, is_case, numbers, notes, unmatched, groups.name)


def _check_filled(labels: Labels, samples: list[str], noun: str) -> None:
    if empty := sorted(name for name in samples if labels.of_sample[name].lower() in NO_LABEL):
        raise InputError(
            f"{labels.name} gives no {noun} for {sample(empty, MOST_NAMED)}. Fill it in. To leave "
            f"a sample out, give it a group of its own and add {keyword('compare')}."
        )


def all_comparisons(groups: Labels) -> list[tuple[str, str]]:
    """Each group against the control, or every pair if no name shows one."""
    _check_filled(groups, list(groups.of_sample), "group")
    names = _names(groups)
    if (control := control_among(names)) is not None:
        return [(name, control) for name in names if name != control]
    return [_case_and_control(*pair) for pair in combinations(names, 2)]


def control_among(names: Sequence[str]) -> str | None:
    """A word that all have, as in KO_DMSO and WT_DMSO, does not tell them apart."""
    words = list(map(_words, names))
    common = set.intersection(*words)
    found = [name for name, own in zip(names, words, strict=True) if _names_control(own - common)]
    return found[0] if len(found) == 1 else None


def _names(groups: Labels) -> list[str]:
    present = set(groups.of_sample.values())
    names = [name for name in dict.fromkeys(groups.classes) if name in present] or sorted(present)
    if len(names) < 2:
        raise InputError(
            f"{groups.name} puts every sample in the group {names[0]!r}. Give two groups."
        )
    return names


def _compared(groups: Labels, compare: object) -> tuple[str, str]:
    """The case and the control."""
    names = _names(groups)
    if compare is None and len(names) == 2:
        return _case_and_control(*names)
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


def _case_and_control(first: str, second: str) -> tuple[str, str]:
    return (first, second) if control_among([first, second]) == second else (second, first)


def _words(name: str) -> set[str]:
    joined = re.sub(r"(non|wild|empty)[\W_](?=targeting|type|vector)", r"\1", name.lower())
    return set(re.findall("[a-z]+", joined))


def _names_control(words: set[str]) -> bool:
    return words.isdisjoint({"non", "not", "no"}) and any(map(CONTROL_WORD.fullmatch, words))


def pair_named(compare: object, names: Sequence[str]) -> tuple[str, str] | None:
    if isinstance(compare, str):
        # A group's own name may hold a colon.
        readings = [[compare[:i], compare[i + 1 :]] for i, c in enumerate(compare) if c == ":"]
    else:
        readings = [list(map(str, compare))] if isinstance(compare, Sequence) else []
    for reading in readings:
        pair = [name.strip() for name in reading]
        if len(pair) == 2 and pair[0] != pair[1] and set(pair) <= set(names):
            return pair[0], pair[1]
    return None
