"""What `mwcis solve` reads, in a form that is easy to inspect."""

import numpy as np

from mwcis.formats.graphs.listing import weighted_graph
from mwcis.formats.graphs.read import read_scored
from mwcis.model.sources import ArraySource


def read_graph(path, scores=None, *, columns=None):
    """A NetworkX graph with the attributes `weight` and `score`."""
    graph = weighted_graph(read_scored(path, scores, columns=columns))
    return ArraySource(graph, graph.labels).around(np.arange(len(graph.labels)))
