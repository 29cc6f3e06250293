"""Pictures of modules and results, and their display in Jupyter."""

import base64
import os
import pickle
import re
import subprocess
import sys
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

import mwcis
from mwcis import bio
from mwcis.bio.analysis import Analysis, Module
from mwcis.report.figures import charts, modules
from mwcis.report.figures.plot import canvas, export, layout

AWKWARD = ["<b>x</b>", "=1+1", "$a_b$", r"$\nope{$", "基因", "जीन", 'a id="b" url(#c)', "_x", "a&b"]
SHAPES = {
    "star": lambda n: nx.star_graph(n - 1),
    "chain": nx.path_graph,
    "dense": lambda n: nx.compose(nx.path_graph(n), nx.gnm_random_graph(n, 5 * n, seed=0)),
}


def module_of(graph, **changes):
    genes = pd.Index(list(graph), name="gene")
    plain = {"log2fc": 1.0, "p": 0.01, "padj": 0.1, "score": 1.0, "connector": False, "activity": 0}
    edge = {"sign": 1, "directed": True, "agreement": 1, "weight": 0.5, "references": ""}
    rows = [{"source": u, "target": v, **edge, **data} for u, v, data in graph.edges(data=True)]
    return Module(
        genes=frozenset(genes),
        value=5.0,
        bound=5.0,
        gap=0.0,
        status="optimal",
        changes=pd.DataFrame(plain | changes, index=genes),
        edges=pd.DataFrame(rows, columns=["source", "target", *edge]),
    )


def shaped(shape, n, name="GENE{}".format):
    return module_of(nx.relabel_nodes(SHAPES[shape](n), name))


def analysis_of(names):
    sweep = {k: module_of(nx.path_graph(names[:k])) for k in range(1, len(names) + 1)}
    tested = {"p_value": 0.25, "verdict": "not significant", "shuffles": 3}
    module = replace(sweep[len(names)], null_values=(1.0, 2.0, 2.5), **tested)
    about = {"scoring": "consistent", "shuffle": "genes", "agreement": 0.5}
    return Analysis(modules=[module], background=module.genes, sweep=sweep, **about)


def every_figure(analysis):
    module = analysis.modules[0]
    return [
        modules.module_figure(module),
        charts.null_figure(module, "Value"),
        charts.sweep_figure(analysis),
    ]


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).findall(".//{*}text")]


def assert_legible(picture, names):
    """The rendered texts are all there, inside the figure and apart."""
    picture.draw_without_rendering()
    labels = picture.findobj(canvas.Label)
    assert set(names) <= {label.get_text() for label in labels}
    extents = [label.get_window_extent() for label in labels]
    assert not any(a.overlaps(b) for a, b in combinations(extents, 2))
    assert all(picture.bbox.contains(*corner) for box in extents for corner in box.corners())


@pytest.mark.parametrize("n", [15, 25, 50])
@pytest.mark.parametrize("shape", SHAPES)
def test_labels_do_not_overlap(shape, n):
    module = shaped(shape, n)
    assert_legible(modules.module_figure(module), module.genes)


@pytest.mark.parametrize("shape", SHAPES)
def test_long_labels_do_not_overlap(shape):
    module = shaped(shape, 25, lambda i: "W" * (i * 7 % 40) + str(i))
    assert_legible(modules.module_figure(module), module.genes)


def test_labels_fit_their_boxes():
    picture = modules.module_figure(module_of(nx.star_graph([*AWKWARD, "W" * 200, "i"])))
    picture.draw_without_rendering()
    for box, label in zip(picture.findobj(FancyBboxPatch), picture.axes[0].texts, strict=False):
        assert label.get_window_extent().width < box.get_window_extent().width < 700


@pytest.mark.parametrize(("shape", "n"), [("star", 15), ("star", 25), ("chain", 50)])
def test_no_straight_edge_of_a_simple_tree_passes_under_a_gene(shape, n):
    module = shaped(shape, n)
    centres = modules.positions(module)
    for u, v in module.edges[["source", "target"]].to_numpy():
        points = np.linspace(centres[u], centres[v], 200)
        for gene in module.genes - {u, v}:
            assert not (2 * abs(points - centres[gene]) < layout.box_size(gene)).all(axis=1).any()


def test_a_long_chain_is_folded_to_fit_a_page():
    assert modules.module_figure(shaped("chain", 50)).get_size_inches().max() < 10


def test_plot_scales_to_the_axes_that_it_is_given():
    module = shaped("star", 25)
    ax = Figure(figsize=(6, 3)).subplots(1, 2)[1]
    assert module.plot(ax) is ax
    assert_legible(ax.figure, module.genes)


def test_other_processes_draw_the_same_bytes_without_pyplot():
    script = (
        "import hashlib, pickle, sys\n"
        "from mwcis.report.figures import charts, modules\n"
        "from mwcis.report.figures.plot import export\n"
        "analysis = pickle.load(sys.stdin.buffer)\n"
        "module = analysis.modules[0]\n"
        "pictures = [modules.module_figure(module), charts.null_figure(module, 'Value')]\n"
        "for picture in [*pictures, charts.sweep_figure(analysis)]:\n"
        "    data = export.as_svg(picture).encode() + export.as_png(picture)\n"
        "    print(hashlib.sha256(data).hexdigest())\n"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    analysis = pickle.dumps(analysis_of(list("abcdef")))
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script], input=analysis, env=os.environ | {"PYTHONHASHSEED": n}
        )
        for n in "12"
    )
    assert first == second
    assert len(set(first.split())) == 3


def test_the_users_style_neither_matters_nor_changes():
    analysis = analysis_of(list("abc"))
    expected = list(map(export.as_svg, every_figure(analysis)))
    style = {"font.size": 30, "text.usetex": True, "savefig.bbox": "tight", "axes.grid": True}
    with matplotlib.rc_context(style):
        before = matplotlib.rcParams.copy()
        assert list(map(export.as_svg, every_figure(analysis))) == expected
        assert dict.__eq__(matplotlib.rcParams, before)


def test_saving_does_not_change_a_figure():
    for picture in every_figure(analysis_of(list("abc"))):
        svg, png = export.as_svg(picture), export.as_png(picture)
        assert png.startswith(b"\x89PNG")
        assert (export.as_svg(picture), export.as_png(picture)) == (svg, png)


def test_svgs_can_share_a_page():
    svgs = list(map(export.as_svg, every_figure(analysis_of(list("abc")))))
    page = "".join(svgs)
    ids = re.findall(r' id="([^"]*)"', page)
    assert len(ids) == len(set(ids))
    assert set() < set(re.findall(r'(?:url\(|href=")#([^")]*)', page)) <= set(ids)
    assert all(svg.startswith("<svg") and "<style" not in svg for svg in svgs)


def test_awkward_names_stay_text():
    module, _, sweep = every_figure(analysis_of(AWKWARD))
    for picture in (module, sweep):
        assert set(AWKWARD) <= set(texts(export.as_svg(picture)))
        assert export.as_png(picture).startswith(b"\x89PNG")
        assert_legible(picture, AWKWARD)


def test_control_characters_are_spelled_out():
    svg = export.as_svg(modules.module_figure(module_of(nx.path_graph(["a\x00", "b\nc"]))))
    assert {r"a\x00", r"b\nc"} <= set(texts(svg))


def test_extreme_fold_changes_do_not_wash_out_the_others():
    changes = [np.inf, 1e300, 1, 1, 0.5, 0, -1, -np.inf, np.nan]
    module = module_of(nx.path_graph("abcdefghi"), log2fc=changes)
    colours = modules.colours(module)
    redness = {gene: to_rgb(colour)[0] - to_rgb(colour)[2] for gene, colour in colours.items()}
    assert colours["a"] == colours["b"]
    assert redness["a"] > redness["c"] > 0.2 > abs(redness["f"]) > -0.2 > redness["g"]
    assert redness["h"] < -0.2
    assert colours["i"] == modules.UNMEASURED
    assert "≥ 2" in texts(export.as_svg(modules.module_figure(module)))


@pytest.mark.parametrize("log2fc", [0.0, np.nan, np.inf, 1e-300, -1.7e308])
def test_a_lone_gene_is_drawn_whatever_its_change(log2fc):
    module = module_of(nx.empty_graph(["a"]), log2fc=log2fc)
    assert re.fullmatch("#[0-9a-f]{6}", modules.colours(module)["a"])
    assert_legible(modules.module_figure(module), "a")


@pytest.mark.parametrize(
    ("sign", "directed", "heads"),
    [
        (1, True, (None, "arrow")),
        (-1, True, (None, "bar")),
        (1, False, ("arrow", "arrow")),
        (-1, False, ("bar", "bar")),
        (0, False, (None, None)),
    ],
)
def test_heads_follow_sign_and_direction(sign, directed, heads):
    graph = nx.DiGraph([("b", "a", {"sign": sign, "directed": directed})])
    [link] = modules.module_diagram(module_of(graph)).links
    assert (link.ends, link.heads) == ((1, 0), heads)


def test_an_arrow_is_drawn_at_the_target():
    module = module_of(nx.DiGraph([("b", "a")]))
    arrow = modules.module_figure(module).axes[0].patches[0].get_xy().mean(axis=0)
    distance = {gene: np.hypot(*(arrow - at)) for gene, at in modules.positions(module).items()}
    assert distance["a"] < distance["b"]


def test_contradictions_stand_out_and_connectors_recede():
    graph = nx.DiGraph([("a", "b"), ("a", "c", {"agreement": -1}), ("b", "d")])
    diagram = modules.module_diagram(module_of(graph, connector=[False, False, False, True]))
    plain, contradicting, connecting = diagram.links
    assert contradicting.width > plain.width > connecting.width
    assert contradicting.colour != plain.colour
    assert sum(to_rgb(diagram.boxes[3].fill)) > sum(to_rgb(diagram.boxes[0].fill))


def test_the_legend_explains_what_is_there_and_no_more():
    graph = nx.path_graph("abcd")
    assert list(modules.module_diagram(module_of(graph)).key) == ["activates"]
    graph.edges["a", "b"].update(sign=-1, agreement=-1)
    graph.edges["b", "c"].update(sign=0, agreement=0)
    changes = {"log2fc": [np.nan, 1, 1, 1], "activity": [1, -1, 0, 0]}
    module = module_of(graph, connector=[False, False, True, False], **changes)
    module = replace(module, roots=frozenset("a"))
    key = modules.module_diagram(module).key
    assert len(key) == 9
    assert_legible(modules.module_figure(module), ["a ▲", "b ▼", *key])


@pytest.mark.parametrize("values", [(1.0, 2.0, 9.0), (5.0, 5.0), (-np.inf, 3.0), (-np.inf,)])
def test_the_histogram_holds_every_shuffle_that_saw_a_module(values):
    [ax] = charts.null_figure(replace(shaped("chain", 2), null_values=values), "Value").axes
    assert ax.patches[0].get_data().values.sum() == np.isfinite(values).sum()
    assert ax.get_xlim()[0] < ax.lines[0].get_xdata()[0] == 5 < ax.get_xlim()[1]
    assert ax.get_xlabel() == "Value"


def test_the_sweep_shows_at_which_sizes_each_gene_is_in():
    values, members = charts.sweep_figure(analysis_of(list("abc"))).axes
    sizes = [[round(p.vertices[:, 0].mean()) for p in c.get_paths()] for c in members.collections]
    names = [label.get_text() for label in members.texts]
    assert dict(zip(names, sizes, strict=True)) == {"a": [1, 2, 3], "b": [2, 3], "c": [3]}
    assert values.lines[0].get_xydata().tolist() == [[1, 5], [2, 5], [3, 5]]


def test_a_result_is_drawn_by_the_attributes_that_it_was_solved_with():
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from([(1, "b", 2), (1, "b", 4), ("b", (0, 0), -1), (1, 1, 3)], "gain")
    nx.set_node_attributes(graph, {1: 2, "b": -2}, "z")
    result = mwcis.solve(graph, 3, weight="gain", score="z", rooted=True)
    ax = result.plot(Figure().subplots())
    assert_legible(ax.figure, ["1", "b", "(0, 0)", "weight 6", "weight -1", "root", "score"])
    root, low, *_ = ax.figure.findobj(FancyBboxPatch)
    assert root.get_linewidth() > low.get_linewidth()
    assert root.get_facecolor()[0] > 0.5 > low.get_facecolor()[0]
    heavy, _, negative = ax.lines[:3]
    assert heavy.get_linewidth() > negative.get_linewidth()
    assert to_hex(negative.get_color()) == canvas.ORANGE != to_hex(heavy.get_color())


@pytest.mark.parametrize("k", [1, 6])
def test_a_result_without_edges_is_drawn(k):
    result = mwcis.solve(nx.empty_graph(6), k, connected=False)
    assert_legible(result.plot(Figure().subplots()).figure, map(str, result.nodes))


def test_plot_without_axes_makes_a_pyplot_figure():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    ax = mwcis.solve(nx.path_graph(3), 2, weight=1).plot()
    assert ax.figure is pyplot.gcf()
    pyplot.close(ax.figure)


def test_a_huge_result_is_summarised_and_not_drawn():
    graph = nx.path_graph(100_000)
    result = mwcis.solve(graph, None, weight=1)
    assert "and 99,950 more" in result._repr_html_()
    assert len(result._repr_html_()) < 2000
    with pytest.raises(mwcis.InputError, match="100,000 nodes are too many"):
        result.plot()


def test_the_display_escapes_names():
    analysis = analysis_of(AWKWARD)
    result = mwcis.solve(nx.path_graph(AWKWARD), len(AWKWARD), weight=1)
    for shown in (analysis, analysis.modules[0], result):
        html = shown._repr_html_()
        assert "&lt;b&gt;x&lt;/b&gt;" in html
        assert "<b>" not in html
        assert "$" not in html


def test_a_found_module_has_a_picture_and_a_table():
    network = pd.DataFrame({"source": ["A", "B"], "target": ["B", "C"], "sign": [1, -1]})
    table = pd.DataFrame({"gene": list("ABC"), "log2fc": [1, 2, -1], "p": [1e-3, 1e-9, 0.5]})
    analysis = bio.find_modules(network, table, 3, permutations=0)
    [image] = re.findall(r'base64,([^"]*)', analysis._repr_html_())
    assert {"A", "B", "C", "inhibits", "connector"} <= set(texts(base64.b64decode(image)))
    frame = analysis.modules[0].to_frame()
    assert frame.index.tolist() == ["B", "A", "C"]
    frame.loc["A", "log2fc"] = 9
    assert analysis.modules[0].changes.loc["A", "log2fc"] == 1
