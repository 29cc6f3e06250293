"""The activities of 770 regulators in single cells, beside decoupler's linear model."""

from importlib import metadata

import numpy as np
import pandas as pd
from scipy import sparse

from benchmarks.cases import WrongAnswer
from benchmarks.measure import Cost, Settings, in_own_process, with_cost
from benchmarks.table import Table
from mwcis import bio

CELLS = 60_000
# Those of CollecTRI, for the regulators with five targets or more.
GENES, REGULATORS, INTERACTIONS = 6_700, 770, 42_000
CELLS_AT_ONCE, COMPARED_CELLS = 2_000, 500
TIMEOUT_SECONDS = 600


def run(settings: Settings) -> None:
    (ours, cost), (theirs, peer) = (
        in_own_process(measure, is_peer, timeout=TIMEOUT_SECONDS) for is_peer in (False, True)
    )
    if not (difference := np.abs((ours - theirs).to_numpy()).max()) < 1e-6:
        raise WrongAnswer(f"The activities differ from decoupler's by {difference}")
    print(f"decoupler {metadata.version('decoupler')}; largest difference {difference:.0e}\n")
    Table("Seconds", "Time of decoupler / mwcis", "Peak MB", "MB of decoupler / mwcis").row(
        f"{CELLS:,} cells",
        *(f"{cost.seconds:.1f}", f"{peer.seconds / cost.seconds:.1f}"),
        *(f"{cost.megabytes:.0f}", f"{peer.megabytes / cost.megabytes:.1f}"),
    )


def measure(is_peer: bool) -> tuple[pd.DataFrame, Cost]:
    """A first call on a few cells leaves imports and compilation out of the time."""
    import anndata

    score = with_decoupler if is_peer else bio.activities
    rng, genes = np.random.default_rng(0), pd.Index([f"G{i}" for i in range(GENES)])
    data = anndata.AnnData(logarithms(rng), var=pd.DataFrame(index=genes))
    net = network(genes, rng)
    score(net, data[:100].copy())
    found, cost = with_cost(score, net, data)
    return found.iloc[:: CELLS // COMPARED_CELLS], cost


def with_decoupler(net: pd.DataFrame, data) -> pd.DataFrame:
    import decoupler

    # Its default batch of 250,000 cells would make the whole matrix dense, several times over.
    decoupler.mt.ulm(data, net, bsize=5_000)
    return data.obsm["score_ulm"]


def logarithms(rng: np.random.Generator) -> sparse.csr_matrix:
    """Of Poisson counts, of which about 8 % are not 0."""
    means = rng.lognormal(-3, 1.2, GENES)
    shape = CELLS_AT_ONCE, GENES
    parts = [sparse.csr_matrix(rng.poisson(means, shape)) for _ in range(CELLS // CELLS_AT_ONCE)]
    counts = sparse.vstack(parts, dtype=np.float32)
    return counts.multiply(10_000 / counts.sum(axis=1)).tocsr().log1p()


def network(genes: pd.Index, rng: np.random.Generator) -> pd.DataFrame:
    """A few regulators have a thousand targets, and most have tens."""
    shares = rng.lognormal(0, 1.3, REGULATORS)
    sizes = 5 + (shares / shares.sum() * (INTERACTIONS - 5 * REGULATORS)).astype(int)
    targets = np.concatenate([rng.choice(genes, size, replace=False) for size in sizes])
    weights = rng.choice([1.0, -1.0], len(targets), p=[0.86, 0.14])
    sources = np.repeat(genes[:REGULATORS], sizes)
    return pd.DataFrame({"source": sources, "target": targets, "weight": weights})
