import pandas as pd

from mwcis.bio.inputs.network.read import Network
from mwcis.bio.inputs.network.rename import Interactions, renamed


def test_a_loop_survives_renaming_and_joins_no_two_orthologs():
    edges = pd.DataFrame({"source": "INS", "target": ["INS", "AKT1"], "sign": [-1, 1]})
    rows = Interactions.of(Network(edges).preferred.with_loops())
    mouse = renamed(rows, {"INS": ["Ins1", "Ins2"], "AKT1": ["Akt1"]}, {})
    assert mouse.network["target"].tolist() == ["Akt1", "Akt1"]
    assert mouse.loop_signs(["Akt1", "Ins1", "Ins2"]).tolist() == [0, -1, -1]
