"""The keywords of `find_modules`, each with its default and its check."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Literal

from mwcis.bio.inputs.options import ReadOptions
from mwcis.bio.stats.nulls import NULLS
from mwcis.bio.study.scoring.table import SCORINGS
from mwcis.errors import InputError, keyword
from mwcis.model import arguments

DEFAULT_SIZE = 15


@dataclass(frozen=True, kw_only=True)
class Options(ReadOptions):
    """It checks itself when it is built, so a mistake shows before any file is read."""

    k: int | tuple[int, int] | None = DEFAULT_SIZE
    scoring: str | None = None
    fdr: float | None = None
    modules: int | Literal["auto"] = 1
    max_overlap: int = 0
    permutations: int = 199
    shuffle: str | None = None
    stability: int = 0
    sweep: Sequence[int] = ()
    include: Sequence[str] = ()
    exclude: Sequence[str] = ()
    rooted: bool = False
    roots: Sequence[str] = ()
    keep_unmeasured: bool = False
    time_limit: float | None = None
    seed: int = 0
    jobs: int | None = None
    scheduler: str | None = None
    progress: bool = False

    sizes: tuple[int, int] = field(init=False)
    seconds: float = field(init=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in "rooted", "keep_unmeasured", "progress":
            arguments.check_flag(name, getattr(self, name))
            self._settle(**{name: bool(getattr(self, name))})
        for name in "max_overlap", "permutations", "stability":
            self._settle(**{name: arguments.whole_number(name, getattr(self, name), 0)})
        self._settle(
            sizes=arguments.sizes(self.k),
            seconds=arguments.seconds(self.time_limit),
            seed=arguments.seed(self.seed),
            sweep=arguments.size_list(self.sweep, "sweep"),
            include=_genes("include", self.include),
            exclude=_genes("exclude", self.exclude),
            roots=_genes("roots", _with_activities(self.roots)),
        )
        self._check_modules()
        self._check_scoring()
        self._check_shuffle()

    def _check_modules(self) -> None:
        if not (isinstance(self.modules, str) and self.modules == "auto"):
            self._settle(modules=arguments.whole_number("modules", self.modules, 1))
        elif self.max_overlap or not self.permutations:
            raise InputError(
                f"{keyword('modules', 'auto')} needs a p-value for each module. Give a number of "
                "modules, or leave out "
                f"{keyword('max_overlap' if self.max_overlap else 'permutations')}."
            )

    def _check_scoring(self) -> None:
        if self.scoring is not None:
            arguments.check_choice("scoring", self.scoring, SCORINGS)
        if self.fdr is None:
            return
        if self.scoring is None:
            self._settle(scoring="bionet")
        elif SCORINGS[self.scoring].fitted is None:
            raise InputError(
                f"The scoring {self.scoring!r} has no FDR. Leave out {keyword('fdr')}, or give "
                f"{keyword('scoring', 'bionet')}."
            )
        if not isinstance(self.fdr, Real) or not 0 < float(self.fdr) < 1:
            raise InputError(
                f"{keyword('fdr', self.fdr)} is not valid. Give a share between 0 and 1."
            )
        self._settle(fdr=float(self.fdr))

    def _check_shuffle(self) -> None:
        if self.shuffle is None:
            return
        arguments.check_choice("shuffle", self.shuffle, NULLS)
        if NULLS[self.shuffle].needs_samples and self.groups is None:
            raise InputError(
                f"Shuffling {NULLS[self.shuffle].shuffled} needs a sample matrix. "
                f"Give one, with {keyword('groups')}."
            )


def _with_activities(roots: Any) -> Any:
    if isinstance(roots, Mapping):
        return [f"{name}:{state}" if state else name for name, state in roots.items()]
    return () if roots is None else roots


def _genes(option: str, names: Any) -> list[str]:
    if isinstance(names, str | bytes) or not isinstance(names, Iterable):
        raise InputError(
            f"{keyword(option, names)} is not a collection of genes. Pass [{names!r}]."
        )
    return [str(name).strip() for name in names]
