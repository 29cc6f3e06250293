"""What the heading of a result table's column means.

A heading is a row of tokens. Some run of them names a role, some others may change its scale, and
the rest are a label that tells comparisons apart: `stim_p_val_adj` is the adjusted p of "stim",
and `-Log10(FDR)` an adjusted p as a negated logarithm.
"""

import math
import re
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

# A word, in which a capital after a small letter starts another; or a minus that negates.
TOKEN = re.compile(
    r"(?:^|(?<=[\s(\[_]))[-\N{MINUS SIGN}](?=\s?(?i:log|lg|ln))|[^\W_a-z]*[^\W_A-Z]*"
)
MOST_TOKENS = 30
# These say which test it was, or of what, and so do not tell comparisons apart.
FILLER = re.compile(
    r"^[NCT]: |(student|welch)'?s?[\W_]*t[\W_]*test|abundance(?=[\W_]*ratio)"
    r"|(ratio|fold[\W_]*change|log2?[\W_]*fc)(?=[\W_]+(adj[a-z]*[\W_]+)?[pq][\W_]*val)",
    re.IGNORECASE,
)
# Partek's name for Benjamini and Hochberg's method.
STEP_UP = re.compile(r"(fdr[\W_]*)?step[\W_]*up", re.IGNORECASE)

_MEAN = "(avg|average|mean|median|shrunken|summary|overall)?"
_FOLD = "(fc|foldchanges?|ratio|fold)"
_P = "(p(val(ue)?s?)?|pr(t|z|chisq))"
_ADJUSTED = "(adj(ust(ed)?)?|corr(ected)?|fdr|bh|bonf(erroni)?|holm|fwer)"


class Form(NamedTuple):
    """`scale` is a base of logarithms; or "ratio", where only the values show it."""

    role: str
    pattern: str
    scale: float | str = 2


LOG_FOLD_CHANGES = (
    Form("log2fc", "log2(fc|foldchange)"),
    Form("log2fc", f"{_MEAN}(log2?{_FOLD}|l2?fc|{_FOLD}log2)"),
    Form("log2fc", f"{_MEAN}ln{_FOLD}", math.e),
    Form("log2fc", f"{_MEAN}log10{_FOLD}", 10),
)
# Within a role, the first is preferred.
FORMS = (
    *LOG_FOLD_CHANGES,
    Form("log2fc", f"{_MEAN}(fc|foldchanges?|ratio)", "ratio"),
    Form(
        "log2fc", f"{_MEAN}(coef(ficient)?|diff(erence)?|change|estimate|beta|effect(size)?|fold)"
    ),
    Form("padj", "padj"),
    Form("padj", f"{_ADJUSTED}+{_P}|{_P}{_ADJUSTED}+(loc)?|qvalue{_P}"),
    Form("padj", "fdr|q(val(ue)?s?)?|fdrq(val(ue)?)?"),
    Form("p", f"(raw|nominal|unadjusted)?{_P}(raw|nominal)?"),
    Form("stat", "stat|t"),
    Form("stat", "(test|wald|t|z)?stat(istic)?|tvalue|z(score|value)?|scores"),
    Form("mean", "mean|basemean|aveexpr|logcpm"),
    # If it is signed, it stands in for a fold change that the table lacks.
    Form("score", "score|(rank)?metric|nes|rho|cor(relation)?"),
)
# Added to the rank of a negated fold change or a logged p, which serve as a last resort.
DEMOTED = len(FORMS)
_LOGARITHM = re.compile(r"(?P<negated>-|neg(ative)?|minus|m|n)?(log(?P<base>2|10)?|lg|(?P<e>ln))")
# A label of these words makes it another quantity: a fold change's error, say.
_OTHER_QUANTITY = re.compile(
    r"s[ed]|std|(std)?err(or)?|ci|lower|upper|rank|significant|variability"
)
_ABSOLUTE = ("abs", "absolute")


class Meaning(NamedTuple):
    """For a p-value, `scale` is None, or the base of the logarithm that was taken of it.

    A fold change without its sign has the role "size".
    """

    role: str
    label: str
    rank: int
    scale: float | str | None
    negated: bool = False

    @property
    def is_logarithm(self) -> bool:
        """Whether the heading itself says that this is the logarithm of a fold change."""
        return self.rank % DEMOTED < len(LOG_FOLD_CHANGES)


class _Token(NamedTuple):
    text: str
    start: int
    end: int


@lru_cache(maxsize=4096)
def meaning_of(heading: str) -> Meaning | None:
    heading = STEP_UP.sub("FDR", FILLER.sub(" ", heading)).strip()
    heading = re.sub(r"\|(.*)\|$", r"abs \1", heading) if heading.startswith("|") else heading
    tokens = [
        _Token("-" if not found[0][0].isalnum() else found[0].lower(), *found.span())
        for found in TOKEN.finditer(heading)
        if found[0]
    ]
    if len(tokens) > MOST_TOKENS:
        return None
    runs = list(combinations(range(len(tokens) + 1), 2))
    matches = (
        (len(run), -rank, i, j, found)
        for i, j in runs
        if (run := "".join(token.text for token in tokens[i:j]))
        for rank, form in enumerate(FORMS)
        if (found := _rule(form).fullmatch(run))
    )
    if (best := max(matches, key=lambda match: match[:2], default=None)) is None:
        return None
    _, rank, i, j, found = best
    form, rest = FORMS[-rank], tokens[:i] + tokens[j:]
    if any(_OTHER_QUANTITY.fullmatch(token.text) for token in rest):
        return None
    if any(token.text in _ABSOLUTE for token in rest):
        label = _label(heading, [token for token in rest if token.text not in _ABSOLUTE])
        return Meaning("size", label, -rank, form.scale) if form.role == "log2fc" else None
    if form.role not in ("p", "padj"):
        negated = i > 0 and tokens[i - 1].text in ("-", "minus")
        rest = tokens[: i - negated] + tokens[j:]
        return Meaning(
            form.role, _label(heading, rest), -rank + DEMOTED * negated, form.scale, negated
        )
    # The words around a p-value may stand anywhere, as in "-Log t-test p" or "KO p (BH)".
    adjusting = [token for token in rest if re.fullmatch(_ADJUSTED, token.text)]
    logarithm = found if found["log"] else None
    for start, end in sorted(combinations(range(len(rest) + 1), 2), key=lambda r: r[0] - r[1]):
        run = "".join(token.text for token in rest[start:end])
        if not logarithm and (logarithm := _LOGARITHM.fullmatch(run)):
            rest = rest[:start] + rest[end:]
    role = "padj" if adjusting else form.role
    label = _label(heading, [token for token in rest if token not in adjusting])
    if not logarithm:
        return Meaning(role, label, -rank, None)
    base = math.e if logarithm["e"] else float(logarithm["base"] or 10)
    return Meaning(role, label, -rank + DEMOTED, base, bool(logarithm["negated"]))


def words_of(text: str) -> str:
    """In small letters, with one space between them."""
    return " ".join(word.lower() for word in TOKEN.findall(text) if word.isalnum())


def has_words(text: str, phrase: str) -> bool:
    return f" {words_of(phrase)} " in f" {words_of(text)} "


@lru_cache
def _rule(form: Form) -> re.Pattern[str]:
    if form.role in ("p", "padj"):
        return re.compile(f"(?P<log>{_LOGARITHM.pattern})?({form.pattern})")
    return re.compile(form.pattern)


def _label(heading: str, tokens: list[_Token]) -> str:
    """The tokens as the heading writes them, with what stands between neighbours."""
    label, end = "", None
    for token in tokens:
        between = heading[end : token.start] if end is not None else ""
        label += "_" if any(map(str.isalnum, between)) else between
        label, end = label + heading[token.start : token.end], token.end
    return label
