"""mwcis alone on each kind of graph, up to sizes where a proof is out of reach."""

from benchmarks import graphs
from benchmarks.cases import generated, real
from benchmarks.measure import Settings, measure
from benchmarks.table import Table, gap, memory, time_to_proof

SIZES = {
    graphs.uniform: (25, 100),
    graphs.hubs: (25, 100),
    graphs.vertex_scores: (25, 100),
    graphs.ties: (25,),
    graphs.dense: (10,),
    graphs.dense_ties: (5, 12),
}
REAL = (
    ("omnipath/mov10", "consistent", 50),
    ("omnipath/mov10", "nodes", 50),
    ("omnipath/panc1", "ggea", 50),
)


def run(settings: Settings) -> None:
    cases = [generated(family, k) for family, sizes in SIZES.items() for k in sizes]
    cases += [generated(graphs.uniform, k, "incident") for k in (10, 50)]
    if settings.data:
        cases += [real(settings.data, *question) for question in REAL]
    table = Table("Seconds", "Value", "Gap", "MB")
    for case in settings.select(cases):
        own = measure(case, settings.time_limit)
        table.row(case, time_to_proof(own), f"{own.value:.4f}", gap(own), memory(own))
