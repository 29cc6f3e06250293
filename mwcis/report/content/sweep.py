"""The best module of each size, as tables."""

from itertools import groupby

from mwcis.bio.analysis import Analysis
from mwcis.report.content.table import Table


def value_table(analysis: Analysis) -> Table:
    rows = [[str(k), f"{module.value:.6g}", module.status] for k, module in analysis.sweep.items()]
    return Table(">><", ["size", "value", "status"], rows)


def member_table(analysis: Analysis) -> Table:
    rows = [[gene, spans(sizes)] for gene, sizes in sizes_by_gene(analysis).items()]
    return Table("<<", ["gene", "in at sizes"], rows)


def sizes_by_gene(analysis: Analysis) -> dict[str, list[int]]:
    """The sizes of the sweep at which each gene is in, for the most lasting genes first."""
    sizes: dict[str, list[int]] = {}
    for k, module in analysis.sweep.items():
        for gene in module.genes:
            sizes.setdefault(gene, []).append(k)
    return dict(sorted(sizes.items(), key=lambda item: (-len(item[1]), item[1], item[0])))


def spans(sizes: list[int]) -> str:
    runs = ([k for _, k in run] for _, run in groupby(enumerate(sizes), lambda at: at[1] - at[0]))
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
