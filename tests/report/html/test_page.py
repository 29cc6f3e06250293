"""The page as a browser sees it."""

import json
import os
import shutil
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By

from mwcis import bio
from mwcis.cli import main

STORED = Path(__file__).parents[2] / "released" / "0.1_table.json"
MARKUP = '</title></svg><b>x</b><img src="absent.png">'
FLAGS = [
    "--headless",
    "--no-sandbox",  # Chromium has no sandbox for root, as which CI runs.
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


@pytest.fixture(scope="module")
def browser():
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No chromium or no chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in FLAGS:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    # Given the driver's path, Selenium downloads nothing.
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chromium:
        yield chromium


def written(folder, *command):
    done = CliRunner().invoke(main, [*command, "--out", str(folder)], catch_exceptions=False)
    assert done.exit_code == 0
    return folder / "report.html"


@pytest.fixture(scope="module")
def demo_page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    return written(folder, "demo", str(folder))


def visit(browser, page, width=1200):
    """Open the page, which must log nothing, ask for nothing and fit the width."""
    screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    browser.get("about:blank")
    browser.get_log("performance")
    browser.get(page.as_uri())
    assert_quiet(browser, page)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width


def assert_quiet(browser, *pages):
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    requests = [e["params"] for e in events if e["method"] == "Network.requestWillBeSent"]
    urls = {request["request"]["url"] for request in requests}
    assert {url for url in urls if not url.startswith("data:")} == {page.as_uri() for page in pages}
    assert browser.get_log("browser") == []


def texts(browser, selector):
    script = "return Array.from(document.querySelectorAll(arguments[0]), e => e.textContent)"
    return browser.execute_script(script, selector)


@pytest.mark.parametrize("width", [1200, 360])
def test_the_demo_report(browser, demo_page, width):
    visit(browser, demo_page, width)
    genes = json.loads(demo_page.with_name("result.json").read_text())["modules"][0]["genes"]
    assert sorted(texts(browser, "[aria-label=Genes] td:first-child")) == genes
    assert set(texts(browser, "#module1 svg text")) >= set(genes)
    shown = browser.find_element(By.TAG_NAME, "body").text
    for phrase in ("Significant, p ≤ ", "planted genes", "Matched", "SHA-256", "seed was 0"):
        assert phrase in shown
    figures = browser.find_elements(By.CSS_SELECTOR, "figure > svg")
    assert [figure.rect["width"] > 200 for figure in figures] == [True] * 3


def test_text_from_a_result_stays_text(browser, tmp_path):
    stored = STORED.read_text()
    first, second, third, *_ = json.loads(stored)["modules"][0]["genes"]
    names = {first: "<b>x</b>", second: "=1+1", third: "$a_b$"}
    for gene, name in names.items():
        stored = stored.replace(f'"{gene}"', json.dumps(name))
    record = json.loads(stored) | {"version": MARKUP, "scoring": MARKUP, "planted": [MARKUP]}
    record["account"].append({"level": "warning", "message": f"{MARKUP}\ud800\x00"})
    record["inputs"][1].update(path="<b>{{ 1 + 1 }}", sha256=MARKUP)
    record["settings"] |= {"exclude": [MARKUP], MARKUP: MARKUP}
    (tmp_path / "result.json").write_text(json.dumps(record))

    visit(browser, written(tmp_path, "report", str(tmp_path / "result.json")), 360)
    assert texts(browser, "b, img") == []
    assert len(texts(browser, "script")) == 2
    assert browser.title == "Modules in <b>{{ 1 + 1 }}"
    assert MARKUP + r"\ud800\x00" in texts(browser, "#verdict .warning")[-1]
    for place in ("#module1 td", "#module1 svg text", "#sweep svg text"):
        assert set(texts(browser, place)) >= set(names.values())


# The regulator, and the targets that move most. Each name would break out of some context.
LEADER = "</script><b>x"
TARGETS = ["__proto__", "=1+1", "a'\"&lt;", "<!--<script>", "javascript:alert(1)", "$a_b$ #?"]
TERM = '"><img src=x onerror=alert(1)>'


def study():
    """Three groups of four samples. In "<i>up", the leader's targets rise."""
    rng, genes = np.random.default_rng(0), [LEADER, *TARGETS, *(f"G{i}" for i in range(300))]
    pairs = [(LEADER, gene) for gene in genes[1:13]]
    pairs += [(f"G{r}", f"G{t}") for r in range(20, 28) for t in rng.choice(range(30, 250), 20)]
    network = pd.DataFrame(pairs, columns=["source", "target"])
    network = network.assign(sign=1, references="SIGNOR:123;456;javascript:alert(1)")
    samples = [f"<u>s{i}" for i in range(12)]
    matrix = pd.DataFrame(
        rng.normal(8, 0.3, (len(genes), 12)), pd.Index(genes, name="gene"), samples
    )
    matrix.iloc[:13, 4:8] += np.r_[np.linspace(8, 5, 7), np.linspace(1.5, 0.5, 6)][:, None]
    groups = dict(zip(samples, np.repeat(["control", "<i>up", "flat"], 4), strict=True))
    sets = {TERM: TARGETS[:3], "other": [*TARGETS[4:], "G100"]}
    return network, matrix, {"groups": groups, "gene_sets": sets, "scoring": "regulators"}


@pytest.fixture(scope="module")
def overview_page(tmp_path_factory):
    network, matrix, keywords = study()
    folder = tmp_path_factory.mktemp("odd")
    bio.find_all(network, matrix, 7, permutations=19, jobs=1, **keywords).save(folder)
    return folder / "report.html"


@pytest.fixture
def page(browser, overview_page):
    """The report of "<i>up", which has to stay quiet whatever a test does."""
    (path,) = overview_page.parent.glob("*-up-*/report.html")
    visit(browser, path)
    yield path
    assert_quiet(browser)
    assert texts(browser, "b, i, u, img") == []


def with_text(browser, selector, text):
    found = browser.find_elements(By.CSS_SELECTOR, selector)
    element = found[texts(browser, selector).index(text)]
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
    # Scrolling hides the tip, a frame later.
    browser.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
    return element


def tip_at(browser, element, across=0.5):
    box = browser.execute_script("return arguments[0].getBoundingClientRect()", element)
    place = {"x": box["x"] + box["width"] * across, "y": box["y"] + box["height"] / 2}
    browser.execute_cdp_cmd("Input.dispatchMouseEvent", {"type": "mouseMoved", **place})
    return browser.find_element(By.ID, "tip").text


def query(link):
    address = urlsplit(link.get_attribute("href"))
    return address.hostname, *parse_qs(address.query)["term"]


NETWORK, GENES = "[data-name=module1]", "[aria-label=Genes]"


def test_the_first_screen_answers(browser, page):
    assert texts(browser, "#verdict h2") == [f"Module 1: {LEADER} may be more active (a guess)"]
    assert texts(browser, "#verdict .weak .support") == ["Weak support"]
    assert texts(browser, "#verdict .significant") == []
    summary = browser.find_element(By.ID, "verdict")
    assert summary.rect["y"] + summary.rect["height"] < 800
    assert "Up means higher in <i>up than in control" in summary.text


def test_a_term_lights_up_its_genes_everywhere(browser, page):
    with_text(browser, "[aria-label='Gene sets'] button", TERM).click()
    places = f"{GENES} .lit td:first-child", f"{NETWORK} .lit text"
    for place in (*places, "[data-name=volcano] .lit text", "[data-name$=samples] .lit text"):
        assert sorted(texts(browser, place)) == sorted(TARGETS[:3])
    assert texts(browser, "[data-name$=terms] .lit text") == [TERM]
    ActionChains(browser).send_keys(Keys.ESCAPE).perform()
    assert texts(browser, ".lit, .dim, #choice *") == []


def test_a_regulator_shows_its_targets(browser, page):
    with_text(browser, "[data-name=regulators] text", f"{LEADER} ▲").click()
    assert len(browser.find_elements(By.CSS_SELECTOR, ".spots circle")) == 13
    assert texts(browser, "[aria-label=Regulators] .lit td:first-child") == [LEADER]


@pytest.mark.parametrize("gene", TARGETS)
def test_a_gene_has_its_numbers_and_its_link(browser, page, gene):
    box = with_text(browser, f"{NETWORK} text", gene)
    assert tip_at(browser, box).startswith(f"{gene}\nlog2fc: +")
    box.click()
    assert texts(browser, f"{GENES} .lit td:first-child") == [gene]
    for place in ("#choice a", f"{GENES} .lit a"):
        assert query(browser.find_element(By.CSS_SELECTOR, place)) == ("www.ncbi.nlm.nih.gov", gene)


def test_an_edge_leads_to_its_papers(browser, page):
    with_text(browser, "[aria-label=Edges] td button", LEADER).click()
    link = browser.find_element(By.CSS_SELECTOR, "#choice a")
    assert query(link) == ("pubmed.ncbi.nlm.nih.gov", "456[pmid] OR 123[pmid]")
    assert len(texts(browser, f"{NETWORK} .lit text")) == 2


def test_any_gene_of_the_volcano_and_any_cell_can_be_hovered(browser, page):
    with_text(browser, f"{GENES} button", LEADER).click()
    spot = browser.find_elements(By.CSS_SELECTOR, ".spots circle")[3]
    with_text(browser, "[data-name=volcano] text", "log₂ fold change")
    name = tip_at(browser, spot).partition("\n")[0]
    assert name == bio.load(page.parent).targets[LEADER][2]

    with_text(browser, "[data-name$=samples] text", LEADER)
    row = browser.find_element(By.CSS_SELECTOR, ".cells.lit path")
    value = round(study()[1].loc[LEADER, "<u>s7"], 2)
    expected = f"{LEADER}\n<u>s7 (<i>up)\nlog2 expression: {value}"
    assert tip_at(browser, row, 0.97) == expected


def test_tables_sort_and_filter(browser, page):
    heading = with_text(browser, f"{GENES} th button", "p")
    for descending in (False, True):
        heading.click()
        values = list(map(float, texts(browser, f"{GENES} td:nth-child(3)")))
        assert values == sorted(values, reverse=descending) != values[::-1]
    browser.find_element(By.CSS_SELECTOR, "[aria-label='Filter Genes']").send_keys("<!--")
    assert texts(browser, f"{GENES} tr:not([hidden]) td:first-child") == ["<!--<script>"]


def test_copied_genes_are_no_formulas(browser, page):
    browser.execute_script("navigator.clipboard.writeText = async (text) => window.copied = text")
    with_text(browser, ".tools button", "Copy genes").click()
    copied = browser.execute_script("return window.copied").split("\n")
    assert set(copied) == {LEADER, "'=1+1", *TARGETS} - {"=1+1"}


def test_a_gene_is_dragged_with_its_edges(browser, page):
    box = with_text(browser, f"{NETWORK} text", f"{LEADER} ▲")
    edges = browser.find_elements(By.CSS_SELECTOR, f"{NETWORK} .reach")
    before, routes = box.rect, [edge.get_attribute("d") for edge in edges]
    ActionChains(browser).drag_and_drop_by_offset(box, 30, -20).perform()
    moved = box.rect["x"] - before["x"], box.rect["y"] - before["y"]
    assert moved == pytest.approx((30, -20), abs=2)
    assert not {edge.get_attribute("d") for edge in edges} & set(routes)
    assert texts(browser, ".lit") == []


def test_zoom_and_keyboard(browser, page):
    box = with_text(browser, f"{NETWORK} text", "=1+1")
    before = box.rect
    (node,) = browser.find_elements(By.CSS_SELECTOR, f"{NETWORK} [aria-label='=1+1']")
    browser.execute_script("arguments[0].focus()", node)
    ActionChains(browser).send_keys(Keys.ARROW_DOWN, Keys.ENTER).perform()
    assert box.rect["y"] > before["y"]
    assert texts(browser, "#choice strong") == ["=1+1"]
    browser.find_element(By.CSS_SELECTOR, f"{NETWORK} [aria-label='Zoom in']").send_keys(Keys.ENTER)
    assert box.rect["width"] == pytest.approx(1.5 * before["width"], rel=0.1)


def test_it_is_complete_without_scripts(browser, page):
    def content():
        return [
            len(browser.find_elements(By.CSS_SELECTOR, s)) for s in ("figure svg", "td", "td a")
        ]

    with_scripts = content()
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    try:
        visit(browser, page, 360)
        assert browser.find_elements(By.TAG_NAME, "button") == []
        assert content() == with_scripts
        assert with_scripts[0] == 6
    finally:
        browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})


@pytest.mark.parametrize("width", [1200, 360])
def test_the_overview_leads_to_each_report(browser, overview_page, width):
    visit(browser, overview_page, width)
    script = "return Array.from(document.querySelectorAll('svg a'), a => a.href.baseVal)"
    pages = [overview_page.parent / address for address in browser.execute_script(script)]
    assert sorted(pages) == sorted(overview_page.parent.glob("*/report.html"))
    with_text(browser, "td a", "<i>up vs control").click()
    assert browser.title == "Modules in the study: <i>up vs control"
