"""A written model, read back by a solver that knows nothing of the graph."""

import naive
import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyscipopt import Model

import mwcis


@pytest.mark.parametrize("name", ["model.lp", "model.MPS"])
@pytest.mark.parametrize("objective", [{}, {"objective": "chosen"}])
@settings(max_examples=30)
@given(case=naive.problems(rooted=False, most=6), any_size=st.booleans())
def test_the_model_has_the_optimum(tmp_path, name, objective, case, any_size):
    G, k, variant = case
    k, variant = None if any_size else k, variant | objective
    if (best := naive.optimum(G, k, **variant)) is None:
        return
    taken = {key: value for key, value in variant.items() if key not in ("rooted", "roots")}
    nodes = mwcis.write_model(G, k, tmp_path / name, **taken)
    model = Model()
    model.hideOutput()
    model.readProblem(str(tmp_path / name), extension=name[6:].lower())
    model.optimize()
    chosen = {nodes[y.name] for y in model.getVars() if y.name in nodes and model.getVal(y) > 0.5}
    assert model.getObjVal() == pytest.approx(best, abs=1e-5)
    assert naive.is_feasible(G, chosen, k, **variant)


@pytest.mark.parametrize(
    ("name", "keywords", "message"),
    [
        ("a.txt", {}, r"\.lp or \.mps"),
        ("a.lp", {"formulation": "gsec"}, "exponentially many"),
        ("a.lp", {"objective": "chosen", "weight": -1e30}, "does not fit"),
        ("a.lp", {"weight": 1e30}, "does not fit"),
    ],
)
def test_what_cannot_be_written_is_refused(tmp_path, name, keywords, message):
    with pytest.raises(mwcis.InputError, match=message):
        mwcis.write_model(nx.path_graph(3), 2, tmp_path / name, **{"weight": 1} | keywords)
    assert not list(tmp_path.iterdir())
