"""What `find_modules` and `find_all` return."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, field
from itertools import chain, zip_longest
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from mwcis.bio.results.provenance import Provenance
    from mwcis.bio.study.scoring.base import Mixture

# A term names a module if its adjusted p-value is at most this.
NAMING_LEVEL = 0.05


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Module:
    """A connected set of genes.

    Attributes
    ----------
    genes : frozenset of str
    value, bound, gap, status
        As in `mwcis.Result`. The value is the sum of the genes' scores and the edges' weights.
    changes : DataFrame
        By gene, sorted: ``log2fc``, ``p``, ``padj``, ``score``, ``connector``, and ``activity``
        (1 or -1 if it was stated, else 0). If asked for, ``stability`` and ``null_stability``.
    edges : DataFrame
        One row for each interacting pair: ``source``, ``target``, ``sign``, ``directed`` (false if
        it acts both ways or neither), ``agreement`` (1, -1 or 0), ``weight`` and ``references``.
        If the network marks assumed signs, ``placeholder`` flags them.
    roots : frozenset of str
        In a rooted module, every allowed root that reaches all its genes.
    p_value : float or None
        None if the module was not tested.
    verdict : "significant", "not significant", "inconclusive" or None
    doubt : "no hits", "few arrangements" or None
        Why the verdict is "inconclusive", where more time or more shuffles would not help: no gene
        passes an FDR of 5 %, or the labels have too few arrangements for a small p-value.
    shuffles, undecided : int
        How many shuffles the p-value rests on, and how many of them count as hits unproved.
    null_values : tuple of float
        The best value that was seen in each shuffle. Its optimum may be higher.
    measure : "log2fc", "statistic", "p" or "list"
        What the column ``log2fc`` of `changes` holds. A ranked list has only a statistic. With
        p-values alone it is NaN; so it is with a list of genes, and ``listed`` then flags those.
    regulator : str or None
        Under the scoring "regulators", the leading one, which in the first module is the first of
        `Analysis.regulators`, or with `roots` the best of those. `changes` then flags each
        ``regulator``, and gives its ``direction``.
    support : "strong", "moderate", "weak" or None
        How often a regulator with such evidence was the cause, in real experiments.
    statistic : float or None
        Under that scoring, what the test compares in place of the value: the regulator's evidence,
        or with shuffled labels the mean ``abs(z)`` of its ten most changed targets.
    enrichment : DataFrame or None
        With gene sets, those that hold several of its genes, best first: ``name``, ``collection``,
        ``genes``, ``size``, ``p_value``, ``padj``, and as ``group`` the best near duplicate.
    """

    genes: frozenset[str]
    value: float
    bound: float
    gap: float
    status: str
    changes: pd.DataFrame
    edges: pd.DataFrame
    roots: frozenset[str] = frozenset()
    p_value: float | None = None
    verdict: str | None = None
    doubt: str | None = None
    shuffles: int = 0
    undecided: int = 0
    null_values: tuple[float, ...] = ()
    measure: str = "log2fc"
    regulator: str | None = None
    support: str | None = None
    statistic: float | None = None
    enrichment: pd.DataFrame | None = None

    @property
    def name(self) -> str | None:
        """The best term of `enrichment`, unless its adjusted p-value is above 0.05."""
        terms = self.enrichment
        is_named = terms is not None and len(terms) and terms["padj"].iloc[0] <= NAMING_LEVEL
        return str(terms["name"].iloc[0]) if terms is not None and is_named else None

    @property
    def agreement(self) -> float:
        """The share that agrees, of the edges that agree or contradict; NaN with none."""
        return agreeing_share(self.edges["agreement"].to_numpy())

    def to_frame(self) -> pd.DataFrame:
        """A copy of `changes`, one row for each gene, with the strongest gene first."""
        return self.changes.sort_values(["score", "p"], ascending=[False, True], kind="stable")

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the genes, coloured by fold change, and their edges, with a legend.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The picture is scaled to fit. By default, a new pyplot figure of its natural size.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from mwcis.report.figures import modules

        return modules.plot_module(self, ax)

    def _repr_html_(self) -> str:
        from mwcis.report.html import display

        return display.module_html(self)

    def __repr__(self) -> str:
        test = "" if self.p_value is None else f", p = {self.p_value:.3g}, {self.verdict}"
        lead = "" if self.regulator is None else f" of {self.regulator}"
        lead += "" if self.support is None else f" ({self.support} support)"
        return (
            f"<Module{lead}: {len(self.genes)} genes, value {self.value:.6g}, {self.status}{test}>"
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Analysis:
    """The modules found, best first, and what they are measured against.

    Attributes
    ----------
    modules : list of Module
    scoring : str
    shuffle : "genes", "labels", "signs" or None
        What the null hypothesis shuffles; None if nothing was shuffled.
    agreement : float
        As `Module.agreement`, for the whole network.
    background : frozenset of str
        The measured genes of the network.
    sweep : dict
        The best module of each size of the sweep. These have no p-value.
    resolves : int
        How many re-solves the stability rests on.
    comparison : (str, str) or None
        With a matrix or cells, the group that is higher where a gene is up, and the other.
    gene_test : str or None
        With those, how each gene was tested, such as "a moderated t-test within 4 blocks".
    is_cluster : bool
        Whether the data set a cluster against the other cells. Only its raised genes then support
        a regulator.
    untested : str or None
        Why the data allow no p-value: conditions were compared in cells without replicates.
    regulators : DataFrame or None
        Under the scoring "regulators", by gene, the likeliest cause first: ``evidence``,
        ``direction``, ``activity``, ``p_value``, ``padj``, ``targets``, ``changed``, ``agreeing``,
        its own ``log2fc`` and ``own_z``, and as ``family`` the likeliest regulator with mostly the
        same targets.
    pathways : DataFrame or None
        With gene sets, each one's ``activity`` in the whole table, the strongest first: ``name``,
        ``id``, ``collection``, ``size``, and ``direction``, which is 0 if the data have none.
    fit : object or None
        Under the scoring "bionet": ``uniform`` (λ), ``shape`` (a), ``fdr`` and ``threshold``.
    network, organism : str or None
        The network's name if it was given by one, and the organism if identifiers were mapped.
    gene_sets : tuple of str
        The collections of the enrichment and of `pathways`.
    sources : list of dict
        Each resource that was used: ``name``, ``file``, ``url``, ``sha256``, ``date``, ``licence``
        and ``citation``.
    table : DataFrame or None
        Every gene of the data: ``log2fc``, ``p``, ``padj`` and ``in_network``. A list has none.
    samples : DataFrame or None
        With a matrix, the log2 expression of the modules' genes, by group and sample.
    targets : dict
        The measured targets of the likeliest regulators, and of those in the modules.
    """

    modules: list[Module]
    scoring: str
    shuffle: str | None
    agreement: float
    background: frozenset[str]
    sweep: dict[int, Module] = field(default_factory=dict)
    resolves: int = 0
    comparison: tuple[str, str] | None = None
    gene_test: str | None = None
    is_cluster: bool = False
    untested: str | None = None
    regulators: pd.DataFrame | None = None
    pathways: pd.DataFrame | None = None
    fit: Mixture | None = None
    network: str | None = None
    organism: str | None = None
    gene_sets: tuple[str, ...] = ()
    sources: list[dict[str, str]] = field(default_factory=list)
    table: pd.DataFrame | None = None
    samples: pd.DataFrame | None = None
    targets: dict[str, list[str]] = field(default_factory=dict)
    provenance: Provenance | None = None

    def figures(self) -> dict[str, Figure]:
        """Each picture of the report, by the stem of its file, such as "volcano" or "module1"."""
        from mwcis.report.figures import gallery

        return dict(gallery.pictures(self))

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the report, its tables and its figures, as the command ``find`` does.

        The files of an earlier run are replaced, and no others. `mwcis.bio.load` opens it again.
        """
        from mwcis.report.files import outputs

        outputs.save(self, folder)

    def _repr_html_(self) -> str:
        from mwcis.report.html import display

        return display.analysis_html(self)

    def __repr__(self) -> str:
        return f"<Analysis by {self.scoring!r}: {', '.join(map(repr, self.modules))}>"


class Analyses(dict[str, Analysis]):
    """The analysis of each comparison that has one.

    Attributes
    ----------
    errors : dict
        For each other comparison, why it has none.
    names : list of str
        All comparisons, in the order of the table, the dict or the folder.
    """

    def __init__(self) -> None:
        super().__init__()
        self.errors: dict[str, str] = {}
        self.names: list[str] = []

    @property
    def regulators(self) -> pd.DataFrame | None:
        """The activity of each regulator in each comparison; None under other scorings.

        Each comparison's likeliest regulator comes first, then each one's second, and so on.
        """
        ranked = {name: a.regulators for name, a in self.items() if a.regulators is not None}
        if not ranked:
            return None
        ranks = zip_longest(*(regulators.index for regulators in ranked.values()))
        order = pd.Index(list(dict.fromkeys(filter(None, chain(*ranks)))), name="gene")
        return pd.DataFrame({name: each["activity"] for name, each in ranked.items()}, order)

    def figures(self) -> dict[str, Figure]:
        """The heat maps by comparison: "comparisons" of the regulators, and "pathways"."""
        from mwcis.report.figures import gallery

        return dict(gallery.overview_pictures(self))

    def save(
        self, folder: str | os.PathLike[str], *, jobs: int | None = None, progress: bool = False
    ) -> None:
        """Write an overview, and a report for each comparison, as the command ``find`` does.

        The files of an earlier run are replaced, and no others. `mwcis.bio.load` opens it again.

        Parameters
        ----------
        folder : str or path
        jobs : int, optional
            The most cores that draw the reports. By default all.
        progress : bool
            Show the progress on standard error.
        """
        from mwcis.report.files import outputs

        outputs.save(self, folder, jobs=jobs, progress=progress)


def tested_value(module: Module) -> float:
    """What `null_values` are compared with."""
    return module.value if module.statistic is None else module.statistic


def agreeing_share(agreements: np.ndarray) -> float:
    decided = np.count_nonzero(agreements)
    return np.count_nonzero(agreements > 0) / decided if decided else math.nan
