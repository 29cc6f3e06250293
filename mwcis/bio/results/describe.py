"""What the stages found, as the `Analysis` that the user gets."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mwcis.bio.analysis import Analysis, Module, agreeing_share
from mwcis.bio.inputs.expression.matrices.samples import Samples
from mwcis.bio.inputs.read import Inputs
from mwcis.bio.inputs.resources.collections import in_network
from mwcis.bio.results.modules import agreements, describe_module
from mwcis.bio.results.pathways import ranked_pathways
from mwcis.bio.results.ranking import ranked_regulators, shown_targets
from mwcis.bio.stats.enrichment import Enrichment
from mwcis.bio.stats.stability import Stability
from mwcis.bio.stats.step_down import StepDown
from mwcis.bio.study.solution import Solution
from mwcis.formats.folders import natural_key


def describe(
    inputs: Inputs,
    found: list[Solution],
    swept: list[Solution],
    null: str | None,
    test: StepDown | None,
    stability: Stability | None,
) -> Analysis:
    study = found[0].study
    background = frozenset(study.genes[study.measured].tolist())
    gene_sets = [in_network(each, inputs.genes_among) for each in inputs.gene_sets]
    enrichment = Enrichment(gene_sets, background) if gene_sets else None
    modules = [describe_module(each, inputs, enrichment, null) for each in found]
    if stability:
        for module, solution in zip(modules, found, strict=True):
            module.changes["stability"] = stability.shares("disturbed")[solution.vertices]
            module.changes["null_stability"] = stability.shares("null")[solution.vertices]
    if test:
        for i, outcome in test.outcomes(found).items():
            modules[i] = replace(modules[i], **outcome._asdict())
    regulators = ranked_regulators(study)
    samples = inputs.samples
    return Analysis(
        modules=modules,
        scoring=study.scoring,
        shuffle=null,
        agreement=agreeing_share(agreements(study)),
        background=background,
        sweep={
            len(each.vertices): describe_module(each, inputs, enrichment, null) for each in swept
        },
        comparison=inputs.comparison,
        gene_test=inputs.gene_test,
        is_cluster=inputs.is_cluster,
        untested=inputs.untested,
        resolves=stability.done["disturbed"] if stability else 0,
        regulators=regulators,
        pathways=ranked_pathways(study, inputs),
        fit=study.entry.mixture,
        network=inputs.network_name,
        organism=inputs.organism and inputs.organism.name,
        gene_sets=tuple(collection.name for collection in inputs.gene_sets),
        sources=list(inputs.sources),
        table=None if inputs.measure == "list" else _all_genes(inputs),
        samples=_expression_in(modules, samples) if samples else None,
        targets={} if regulators is None else shown_targets(study, regulators, modules),
    )


def _all_genes(inputs: Inputs) -> pd.DataFrame:
    table, genes = inputs.table[["log2fc", "p", "padj"]], set(inputs.network.genes)
    flags = np.fromiter(map(genes.__contains__, table.index.tolist()), bool, len(table))
    return table.assign(in_network=flags)


def _expression_in(modules: list[Module], samples: Samples) -> pd.DataFrame:
    """The controls come first."""
    shown = samples.genes.isin(list({gene for module in modules for gene in module.genes}))
    groups = [samples.case if is_case else samples.control for is_case in samples.is_case]
    columns = pd.MultiIndex.from_arrays([groups, samples.names], names=["group", "sample"])
    frame = pd.DataFrame(samples.values.T[shown], samples.genes[shown].rename("gene"), columns)
    keys = list(zip(samples.is_case, map(natural_key, samples.names), strict=True))
    return frame.iloc[:, sorted(range(len(keys)), key=keys.__getitem__)]
