"""mwcis beside the paper's models on HiGHS and SCIP: seconds to a proof, and peak MB."""

from itertools import permutations
from statistics import geometric_mean

from benchmarks import graphs
from benchmarks.cases import generated, real
from benchmarks.general_solvers import backes_highs, backes_scip, cohen_scip
from benchmarks.measure import Settings, check_at_most, measure
from benchmarks.table import Table, memory, time_ratio, time_to_proof

PEERS = {"Backes/HiGHS": backes_highs, "Backes/SCIP": backes_scip, "Cohen/SCIP": cohen_scip}


def run(settings: Settings) -> None:
    families = (graphs.uniform, graphs.hubs, graphs.vertex_scores, graphs.ties)
    cases = [*(generated(family, 10) for family in families), generated(graphs.dense, 5)]
    if settings.data:
        cases.append(real(settings.data, "omnipath/mov10", "consistent", 25))
        cases.append(real(settings.data, "omnipath/panc1", "ggea", 25))

    table = Table("mwcis", *PEERS, "Speed-up", "mwcis MB", "Peer MB")
    speed_ups, peers_always_proved = [], True
    for case in settings.select(cases):
        own = measure(case, settings.time_limit)
        others = [measure(case, settings.time_limit, peer) for peer in PEERS.values()]
        for one, another in permutations([own, *others], 2):
            check_at_most(case, one.value, another.bound)
        best = min(others, key=lambda other: (not other.proved, other.seconds))
        times = map(time_to_proof, [own, *others])
        table.row(case, *times, time_ratio(best, own), memory(own), memory(best))
        if own.proved:
            speed_ups.append(best.seconds / own.seconds)
            peers_always_proved &= best.proved
    if speed_ups:
        print(
            f"\nGeometric mean of the speed-up over the best peer: "
            f"{'' if peers_always_proved else 'more than '}{geometric_mean(speed_ups):,.0f} "
            f"(mwcis proved {len(speed_ups)} of {len(settings.select(cases))}; only those count)."
        )
