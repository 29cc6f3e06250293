"""The covariates' part of the linear model, and the designs that cannot be fitted."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mwcis.bio.inputs.expression.matrices.covariates import Covariate
from mwcis.bio.inputs.expression.matrices.groups import MOST_NAMED, Design
from mwcis.errors import InputError, keyword
from mwcis.formats.wording import count, sample
from mwcis.model.arrays import Floats
from mwcis.notes import logger

log = logger(__name__)

# The columns run from 0 to 1, so what is left below this is rounding error. It is lm's in R.
TOLERANCE = 1e-7
# The usual limit for the variance inflation factor.
MOST_INFLATION = 10
BLOCKS = "the blocks"


class Adjustment(NamedTuple):
    """`basis` has orthonormal columns that span the blocks, or the mean, and the covariates."""

    terms: str
    basis: Floats

    def residuals(self, values: Floats) -> Floats:
        return _residuals(values, self.basis)

    def filled(self, values: Floats, is_missing: np.ndarray) -> Floats:
        """With each gene's missing values moved onto its fit to the others (Bartlett, 1937).

        A mean in their place would be off by the covariates' effect, and so differ by group.
        """
        values, residuals = values.copy(), self.residuals(values)
        for gene in np.flatnonzero(is_missing.any(axis=0)):
            rows = self.basis[gaps := is_missing[:, gene]]
            # The small ridge leaves a value as it is where the others say nothing of it.
            projection = (1 + TOLERANCE) * np.eye(len(rows)) - rows @ rows.T
            values[gaps, gene] -= np.linalg.solve(projection, residuals[gaps, gene])
        return values


def adjustment_of(design: Design, least_freedom: int) -> Adjustment | None:
    if not design.covariates:
        return None
    for covariate in design.covariates:
        _check_values(covariate, design)
    terms = {repr(each.name): each.columns(design.samples) for each in design.covariates}
    if design.blocks is not None:
        terms[BLOCKS] = np.eye(max(design.blocks) + 1)[design.blocks]
    group = np.array(design.is_case, float)[:, None]
    for name, columns in terms.items():
        _refuse_confounded(group, {name: columns}, design)
    basis = _span(list(terms.values()), len(group))
    if (freedom := len(group) - basis.shape[1] - 1) < least_freedom:
        raise InputError(
            f"{design.source} has too few samples to adjust for {_listed(list(terms))}: "
            f"{len(group)} samples leave {count(max(freedom, 0), 'residual degree')} of freedom, "
            f"and the test needs {least_freedom}. Leave out a covariate, or merge some levels."
        )
    _refuse_confounded(group, terms, design)
    _refuse_redundant(terms, design)
    inflation = group.var() / _residuals(group, basis).var()
    if inflation > MOST_INFLATION:
        log.warning(
            "The groups are nearly confounded with %s: the fold changes' standard errors are "
            "%.1f times those of a balanced design.",
            *(_listed(list(terms)), inflation**0.5),
        )
    return Adjustment(_listed([_described(each, design) for each in design.covariates]), basis)


def _check_values(covariate: Covariate, design: Design) -> None:
    name, samples = covariate.name, design.samples
    start = f"{design.source}: the covariate {name!r}"
    if missing := [each for each in samples if each not in covariate.of_sample]:
        raise InputError(
            f"{start} has no value for {sample(missing, MOST_NAMED)}. Fill it in, or leave out the "
            "covariate. To leave a sample out, give it a group of its own and add "
            f"{keyword('compare')}."
        )
    distinct = len({covariate.of_sample[each] for each in samples})
    if distinct == 1:
        raise InputError(
            f"{start} is the same in all samples of {design.case!r} and {design.control!r}, so "
            "there is nothing to adjust for. Leave it out."
        )
    if covariate.has_levels and distinct == len(samples):
        raise InputError(
            f"{start} has a level of its own for each sample, which leaves nothing to compare. "
            f"Leave it out.{_if_amounts([covariate])}"
        )


def _refuse_confounded(group: Floats, terms: Mapping[str, Floats], design: Design) -> None:
    if causes := _explaining(group, terms):
        involved = [each for each in design.covariates if repr(each.name) in causes]
        raise InputError(
            f"{design.source}: the groups {design.case!r} and {design.control!r} are confounded "
            f"with {_listed(causes)}, so their effects cannot be told apart. Check the sheet. If "
            f"it is right, leave {causes[0]} out of {keyword('covariates')}, and report that the "
            f"groups are confounded.{_if_amounts(involved)}"
        )


def _refuse_redundant(terms: Mapping[str, Floats], design: Design) -> None:
    for name in reversed([name for name in terms if name != BLOCKS]):
        if causes := _explaining(terms[name], {n: c for n, c in terms.items() if n != name}):
            raise InputError(
                f"{design.source}: the covariate {name} is confounded with {_listed(causes)}, and "
                f"so is adjusted for already. Leave {name} out of {keyword('covariates')}."
            )


def _explaining(columns: Floats, terms: Mapping[str, Floats]) -> list[str]:
    """Terms that together determine the columns, none of them spare; or none if all do not."""

    def suffice(names: list[str]) -> bool:
        basis = _span([terms[name] for name in names], len(columns))
        return bool(np.abs(_residuals(columns, basis)).max() < TOLERANCE)

    if not suffice(needed := list(terms)):
        return []
    for name in terms:
        if suffice(others := [other for other in needed if other != name]):
            needed = others
    return needed


def _span(terms: Sequence[Floats], samples: int) -> Floats:
    vectors, lengths, _ = np.linalg.svd(np.hstack([np.ones((samples, 1)), *terms]), False)
    return vectors[:, lengths > TOLERANCE]


def _residuals(values: Floats, basis: Floats) -> Floats:
    """Unlike BLAS, einsum gives the same digits on any number of cores."""
    return values - np.einsum("sb,b...->s...", basis, np.einsum("sb,s...->b...", basis, values))


def _if_amounts(covariates: Sequence[Covariate]) -> str:
    return "".join(
        f" If {each.name!r} is an amount, give {keyword('covariates', f'numeric({each.name})')}."
        for each in covariates
        if each.has_levels and all(isinstance(value, float) for value in each.of_sample.values())
    )


def _described(covariate: Covariate, design: Design) -> str:
    levels = len({covariate.of_sample[name] for name in design.samples})
    return f"{covariate.name} ({levels} levels)" if covariate.has_levels else covariate.name


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
