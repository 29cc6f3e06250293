"""The ranking of regulators, with its constants chosen anew while each group is left out."""

import logging
import random
from dataclasses import replace
from unittest.mock import patch

import numpy as np

from benchmarks.experiments import STIMULI, Experiment, experiments
from benchmarks.measure import Settings
from benchmarks.table import Table
from mwcis.bio.inputs.read import read_inputs
from mwcis.bio.options import Options
from mwcis.bio.pipeline import weigh
from mwcis.bio.study import edges
from mwcis.bio.study.scoring import evidence, regulons

DRAWS = 60
OF_TRUST = {"BY_PAPERS": (0.25, 0.75), "BY_RIVALS": (-0.5, 0), "OF_INHIBITION": (0.2, 1)}
OF_EVIDENCE = {"FAINT": (0.3, 0.9), "CLEAR": (1.5, 5), "MARGIN": (1, 1.5), "PSEUDOCOUNT": (0.2, 2)}


def run(settings: Settings) -> None:
    if not settings.data:
        print("This section needs MWCIS_DATA.")
        return
    logging.disable(logging.WARNING)
    rng = random.Random(0)
    draws = [
        [
            {name: rng.uniform(*ends) for name, ends in each.items()}
            for each in (OF_TRUST, OF_EVIDENCE)
        ]
        for _ in range(DRAWS)
    ]
    stimuli = [each for each in experiments(settings.data) if each.panel in STIMULI]
    ranks = np.array([ranks_of_cause(each, draws) for each in stimuli])
    groups, merit = np.array([each.group for each in stimuli]), 1.0 * (ranks == 1) + (ranks <= 5)
    best = [merit[groups != group].sum(axis=0).argmax() for group in groups]
    table = Table("First", "Among five")
    rows = {"chosen on the other groups": ranks[np.arange(len(ranks)), best], "any draw": ranks}
    for name, found in rows.items():
        table.row(name, f"{np.mean(found == 1):.0%}", f"{np.mean(found <= 5):.0%}")


def ranks_of_cause(experiment: Experiment, draws: list[list[dict[str, float]]]) -> list[int]:
    options = Options(scoring="regulators")
    with patch.object(edges, "trust", wraps=regulons.trust) as asked:
        study = weigh(read_inputs(experiment.network, experiment.data, options), options)
    ranked, ranks = study.edges.regulons.ranked, []
    is_cause = study.genes.isin(experiment.causes)[ranked]
    for of_trust, of_evidence in draws:
        with patch.multiple(regulons, **of_trust), patch.multiple(evidence, **of_evidence):
            arcs = replace(study.edges.regulons, trust=regulons.trust(*asked.call_args.args))
            strength = evidence.evidence(study.change, arcs).strength[ranked]
        ranks.append(1 + int((strength > strength[is_cause].max(initial=-np.inf)).sum()))
    return ranks
