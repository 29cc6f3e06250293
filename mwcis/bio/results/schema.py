"""The keys of result.json, for writing and reading. They may be added to, but never changed.

An analysis is one JSON object with the keys of `Run`, `Findings` and `Data`. A field takes its
value from the attribute of its name, and gives it back. So a new key is one line here, with a
default for the files that lack it. A reader passes over the keys that it does not know.
"""

import sys
from typing import Annotated, Any, Literal, NotRequired, TypedDict

from msgspec import Meta, Struct, convert

from mwcis.bio.stats.nulls import NULLS
from mwcis.result import Status

# The figures square their numbers. JSON has neither NaN nor infinity, so null stands for both.
Number = Annotated[float, Meta(gt=-1e150, lt=1e150)]
FoldChange = Annotated[float, Meta(ge=-sys.float_info.max, le=sys.float_info.max)]
PValue = Annotated[float, Meta(ge=0, lt=1e150)]
Share = Annotated[float, Meta(gt=1e-300, lt=1)]
Count = Annotated[int, Meta(ge=0, le=2**63 - 1)]
# What the user may set to any size.
Unbounded = Annotated[int, Meta(ge=0)]
Sign = Literal[1, -1, 0]
NOT_EMPTY = Meta(min_length=1)
# In the table of all genes, this stands for an infinite fold change.
INFINITE = 1e100


class Change(TypedDict):
    gene: str
    log2fc: FoldChange | None
    p: Number | None
    padj: Number | None
    score: Number
    connector: bool
    activity: Sign
    listed: NotRequired[bool]
    regulator: NotRequired[bool]
    direction: NotRequired[Sign]
    stability: NotRequired[Number | None]
    null_stability: NotRequired[Number | None]
    # Tells a gene that is silent in one group from one that was not measured.
    log2fc_infinite: NotRequired[Sign]


class Edge(TypedDict):
    source: str
    target: str
    sign: Sign
    directed: bool
    agreement: Sign
    weight: Number
    references: str
    placeholder: NotRequired[bool]


class Term(TypedDict):
    name: str
    collection: str
    genes: list[str]
    size: Count
    p_value: Number
    padj: Number
    group: str
    id: NotRequired[str]


class Regulator(TypedDict):
    gene: str
    evidence: Number
    direction: Sign
    activity: Number
    p_value: Number
    padj: Number
    targets: Count
    changed: Count
    agreeing: Count
    log2fc: FoldChange | None
    own_z: NotRequired[FoldChange | None]
    family: NotRequired[str]


class Pathway(TypedDict):
    name: str
    id: str
    collection: str
    size: Count
    activity: Number
    direction: Sign


class Source(TypedDict):
    name: str
    file: str
    url: str
    sha256: str
    date: str
    licence: str
    citation: str


class Input(TypedDict):
    role: str
    path: str
    sha256: str


class LogLine(TypedDict):
    level: Literal["info", "warning"]
    message: str


class Regulon(TypedDict):
    regulator: str
    targets: list[str]


class Settings(TypedDict):
    """Those that the report relies on. `Run.settings` keeps all."""

    k: tuple[Unbounded, Unbounded | None]
    max_overlap: Unbounded
    permutations: Unbounded
    include: list[str]
    exclude: list[str]
    rooted: bool
    roots: list[str]
    keep_unmeasured: bool


class Module(Struct, kw_only=True):
    genes: Annotated[frozenset[str], NOT_EMPTY]
    value: Number
    bound: Number | None
    gap: Number | None
    status: Status
    p_value: Number | None
    verdict: Literal["significant", "not significant", "inconclusive"] | None
    doubt: Literal["no hits", "few arrangements"] | None = None
    shuffles: Count
    undecided: Count
    null_values: list[Number | None]
    agreement: Number | None = None
    roots: frozenset[str]
    measure: Literal["log2fc", "statistic", "p", "list"] | None = None
    regulator: str | None = None
    support: Literal["strong", "moderate", "weak"] | None = None
    statistic: Number | None = None
    name: str | None = None
    enrichment: list[Term] | None = None
    changes: list[Change]
    edges: list[Edge]

    def __post_init__(self) -> None:
        listed = sorted(change["gene"] for change in self.changes)
        _require(listed == sorted(self.genes), "`changes` does not list the module's genes")
        pairs = {self.genes & {edge["source"], edge["target"]} for edge in self.edges}
        are_pairs = len(pairs) == len(self.edges) and all(len(pair) == 2 for pair in pairs)
        _require(are_pairs, "`edges` does not list distinct pairs of the module's genes")
        for rows in self.changes, self.edges:
            uneven = {key for row in rows for key in row.keys() ^ rows[0].keys()}
            uneven.discard("log2fc_infinite")
            _require(not uneven, f"Only some genes or edges have {sorted(uneven)}")
        first = self.changes[0]
        _require(("regulator" in first) == ("direction" in first), "`changes` lacks a key")
        _require((self.verdict is None) == (self.p_value is None), "`verdict` needs a `p_value`")
        if self.regulator is not None:
            is_flagged = self.regulator in self.genes and "regulator" in first
            _require(is_flagged, "`regulator` is not among the regulators of `changes`")


class Fit(Struct):
    uniform: Share
    shape: Share
    fdr: Share
    histogram: Annotated[tuple[Count, ...], NOT_EMPTY]
    threshold: Number | None = None


class Table(Struct):
    gene: list[str]
    log2fc: list[FoldChange | None]
    p: list[PValue | None]
    padj: list[PValue | None]
    in_network: list[bool]

    def __post_init__(self) -> None:
        _require(len(set(self.gene)) == len(self.gene), "The table repeats a gene")
        lengths = {len(getattr(self, name)) for name in self.__struct_fields__}
        _require(len(lengths) == 1, "The table has uneven columns")


class Samples(Struct):
    genes: list[str]
    groups: list[str]
    names: Annotated[list[str], NOT_EMPTY]
    values: list[list[Number]]

    def __post_init__(self) -> None:
        widths = {len(self.names), len(self.groups), *map(len, self.values)}
        heights = {len(self.genes), len(set(self.genes)), len(self.values)}
        _require(len(widths) == len(heights) == 1, "The samples are no matrix")


class Run(Struct):
    """How the analysis came about."""

    version: str
    seed: Unbounded
    settings: dict[str, Any]
    inputs: list[Input]
    account: list[LogLine]
    contrast: str | None = None
    steps_down: bool = False
    planted: frozenset[str] | None = None


class Findings(Struct, kw_only=True):
    """What the command ``find`` prints as JSON."""

    scoring: str
    shuffle: str | None
    agreement: Number | None
    resolves: Count
    comparison: tuple[str, str] | None = None
    gene_test: str | None = None
    is_cluster: bool = False
    untested: str | None = None
    network: str | None = None
    organism: str | None = None
    gene_sets: tuple[str, ...] = ()
    sources: list[Source] = []
    fit: Fit | None = None
    regulators: list[Regulator] | None = None
    pathways: list[Pathway] | None = None
    modules: Annotated[list[Module], NOT_EMPTY]
    sweep: list[Module]

    def __post_init__(self) -> None:
        _require(self.shuffle in (*NULLS, None), f"`shuffle` cannot be {self.shuffle!r:.40}")
        is_tested = any(module.verdict for module in self.modules)
        _require(self.shuffle or not is_tested, "There is a verdict but no `shuffle`")
        is_described = all(module.enrichment is not None for module in self.modules)
        _require(is_described or not self.gene_sets, "There are `gene_sets` but no `enrichment`")
        ranked = {None, *(row["gene"] for row in self.regulators or ())}
        _require(all(m.regulator in ranked for m in self.modules), "`regulators` lacks a module's")


class Data(Struct):
    """What the figures and the gene lists need beside the findings."""

    background: frozenset[str]
    targets: list[Regulon] = []
    samples: Samples | None = None
    table: Table | None = None


class Header(Struct):
    format: Annotated[int, Meta(ge=1)]


class Comparisons(Struct):
    """Each has the keys of an analysis, or those of `Failure`."""

    contrasts: dict[str, dict[str, Any]]


class Failure(Struct):
    error: str


class _WithSettings(Struct):
    settings: Settings


def validated(record: dict[str, Any]) -> tuple[Run, Findings, Data]:
    """An analysis of any release, as today's. A `ValidationError` gives the path of a fault."""
    convert(record, _WithSettings)
    return convert(record, Run), _migrated(convert(record, Findings)), convert(record, Data)


def _migrated(findings: Findings) -> Findings:
    """Work out the keys that an older file lacks, where no default will do."""
    for module in (*findings.modules, *findings.sweep):
        if module.measure is None:  # A ranked list shows in its numbers without p-values.
            known = {key for row in module.changes for key in row if row.get(key) is not None}
            is_ranked = known & {"log2fc", "log2fc_infinite"} and not known & {"p", "padj"}
            module.measure = "statistic" if is_ranked else "log2fc"
    return findings


def _require(condition: object, fault: str) -> None:
    if not condition:
        raise ValueError(fault)
