"""The article takes its measurements from the run. What it says in words is checked here."""

import math
import re
from dataclasses import asdict
from itertools import product

import numpy as np
import pandas as pd
import pytest

from isoperm.bounds import inequalities
from isoperm.bounds.divergences import kl_constant
from isoperm.bounds.large_staircase import fine_staircase, low_staircase, paper_staircase
from isoperm.bounds.mixtures import staircase_mixture
from isoperm.estimators.paper.steps import CONSTANTS
from isoperm.figures import article
from isoperm.studies.claims import verdicts as v
from isoperm.studies.claims.exponents import TOLERANCE
from isoperm.studies.crossover.thresholds import UNION, graph_with
from isoperm.studies.resolution.graph import PARTIAL_SUMS, Graph

from naive import ROOT
from parsed_rules import project

pytestmark = pytest.mark.workflow

FIGURES = ROOT / "paper_figures"
TEMPLATES = [ROOT / f"workflow/report/article.{end}" for end in ("md.j2", "html.j2", "typ")]


def published(name):
    return pd.read_csv(FIGURES / f"{name}.csv")


def slope(sizes, values):
    return np.polyfit(np.log(np.array(sizes, float)), np.log(np.array(values, float)), 1)[0]


@pytest.fixture(scope="module")
def rules():
    return project(folder=ROOT)


@pytest.fixture(scope="module")
def write(rules):
    """The article's files, from the published figures and tables."""
    inputs = {path.name: path.read_bytes() for path in FIGURES.iterdir()}
    inputs["claim_sources"] = published("claims").assign(module="isoperm.metrics", data="")
    facts = rules.job(rules.artifact("article")).arguments
    # The rule gives this only while the published file has the key of today's code.
    largest = published("leaderboard_large")[["n", "error", "floor"]].to_dict("records")[-1]
    facts = facts | {"largest": largest}
    return lambda **changes: article.write(inputs, TEMPLATES, **facts | changes)


@pytest.fixture(scope="module")
def files(write):
    return write()


def test_the_pdf_has_at_most_16_pages_and_only_fonts_that_come_with_it(files):
    pdf = files["article.pdf"]
    assert 10 <= len(re.findall(rb"/Type\s*/Page\b", pdf)) <= 16
    fonts = set(re.findall(rb"/BaseFont\s*/(?:\w+\+)?([\w-]+)", pdf))
    shipped = (b"NewCM", b"Libertinus", b"DejaVuSansMono", b"STIX")  # by Typst and by Matplotlib
    assert fonts and all(font.startswith(shipped) for font in fonts)


def test_the_pdf_and_the_page_are_the_same_on_another_day_and_in_another_folder(
    files, write, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    again = write(root="../../elsewhere", source="/site-packages")
    assert again["article.pdf"] == files["article.pdf"]
    assert again["article.html"] == files["article.html"]
    assert not re.search(rb"CreationDate|ModDate|xmp:\w*Date", files["article.pdf"])


def test_the_page_needs_no_other_file_and_no_network(files):
    page = files["article.html"].decode()
    assert set(re.findall(r'src="([^:"]+)', page)) == {"data"}
    assert set(re.findall(r'href="(?!https:|#)([^"]+)', page)) == {"claims.md"}
    text = re.sub(r"<(style|math).*?</\1>|<[^>]*>", "", page, flags=re.DOTALL)
    assert "<math" in page and not re.search(r"<link|<script", page)
    assert not re.search(r"[$\\^]|\bn/a\b|\bnan\b", text), "a formula or a number is not set"


def test_figures_and_tables_are_numbered_in_order_and_cited_by_their_numbers(files):
    page = files["article.html"].decode()
    shown = re.findall(r'<figure id="(\w+)".*?<strong>(\w+) ([RS])(\d+)\.', page, re.DOTALL)
    assert len(shown) == page.count("<figure "), "one could be taken for the paper's"
    for series in product(("Figure", "Table"), "RS"):
        numbers = [int(one[3]) for one in shown if one[1:3] == series]
        assert numbers and numbers == list(range(1, len(numbers) + 1))
    assert set(re.findall(r'href="#(\w+)">(\w+)\s([RS])(\d+)<', page)) == set(shown)
    text, _, supplement = page.partition("<h2>Supplement")
    assert not re.search(r"<strong>\w+ S\d", text) and not re.search(r"<strong>\w+ R\d", supplement)


def test_the_references_are_those_that_it_cites(files):
    text, _, rest = files["article.md"].decode().partition("## References")
    listed = set(re.findall(r"^(\w+),.*?\((\d{4}[ab]?|n\.d\.)\)", rest, re.MULTILINE))
    name = r"[A-Z]\w+"
    citation = (
        rf"({name})(?:(?:,| and) {name})*(?: et al\.)?(?:'s)?,? \(?(19\d\d|20\d\d[ab]?|n\.d\.)"
    )
    assert listed and set(re.findall(citation, " ".join(text.split()))) == listed


def test_the_markdown_s_links_lead_to_the_rules_and_the_code(files):
    markdown = files["article.md"].decode()
    links = re.findall(r"\]\((?!https:)([^)#]+)", markdown)
    assert links and not [link for link in links if not (FIGURES / link).exists()]
    for rule, file in re.findall(r"Rule \[`(\w+)`\]\(([^)]+)\)", markdown):
        declared = f"\n{rule.partition('_')[2]}:" if file.endswith(".yaml") else f"rule {rule}:"
        assert declared in (FIGURES / file).read_text(encoding="utf-8")


def test_it_gives_the_ratio_to_the_floor_at_the_largest_size_if_it_has_one(files, write):
    markdown = write(largest={"n": 8192, "error": 77.77 / 8192, "floor": 0.7 / 8192})["article.md"]
    last = published("leaderboard_large").iloc[-1]
    assert f"{last['error'] / last['floor']:.2f} times the floor".encode() in files["article.md"]
    assert b"longer run" not in write(largest={})["article.md"]
    for number in (b"8192", b"77.77", b"111.10"):
        assert number in markdown and number not in files["article.md"]


def test_no_measurement_is_typed_into_its_template():
    prose = TEMPLATES[0].read_text(encoding="utf-8")
    prose = re.sub(r"## References.*?</div>", "", prose, flags=re.DOTALL)
    prose = re.sub(r"{{.*?}}|{%(?! call).*?%}", "", prose, flags=re.DOTALL)
    prose = re.sub(
        r"\b[3AC]\.\d+|\b(19|20)\d\d[ab]?\)", "", prose
    )  # the paper's numbering, and years
    typed = set(re.findall(r"\d+\.\d+|\d{3,}|\d+%", prose))
    assert typed == {str(TOLERANCE), "95%", "512"}  # a confidence level, and the constant 3/512


def test_its_abstract_and_headings_follow_the_verdicts():
    verdicts = published("claims").set_index("claim")["verdict"]
    lemmas = verdicts[verdicts.index.str.startswith("Lemma")].drop(
        ["Lemma A.2", "Lemma A.4", "Lemma A.5"]
    )
    assert set(verdicts[["Theorem 3.1(b)", "Corollary 3.1(b)", "Theorem 3.2(a)"]]) == {v.REPRODUCED}
    mended = published("checks").query("version == 'repaired'")["subject"]
    assert lemmas.isin(v.PASSING).all()
    assert set(mended[mended.str.startswith("Lemma")]) == {"Lemma A.2(b)", "Lemma A.6", "Lemma A.8"}
    assert verdicts[verdicts.index.str.match(r"Theorem 3\.[45]")].isin(v.PASSING).all()
    assert set(verdicts.index[verdicts == v.UNSUPPORTED]) == {
        *("Theorem 3.2(b)", "Optimality among PDD estimators", "Table 1")
    }
    assert verdicts["Conjecture (3.8)"] == v.REFUTED
    assert verdicts["Lemma A.8"] == verdicts["Optimality of (3.6)"] == v.REPAIRED
    whose = published("claims").set_index("claim")["stated_by"]
    assert whose["Theorem 3.2(b), equal counts"] == "us"
    assert verdicts[whose == "us"].isin(v.PASSING).tolist() == [True] * 3
    assert verdicts["Theorem 3.1(a)"] == v.WEAK and v.CONTRADICTED not in set(verdicts)


def test_what_it_says_of_the_algorithms():
    ours, printed = (asdict(CONSTANTS[name]) for name in ("calibrated", "printed"))
    changed = [ours[name] for name in ours if ours[name] != printed[name]]
    assert (changed.count("calibrated"), len(changed), len(published("table1"))) == (2, 6, 8)

    graphs = (Graph.of(PARTIAL_SUMS, n) for n in (10**6, 10**7))
    assert [one.steps.thresholds(one.block_size) < one.block_size for one in graphs] == [0, 1]

    far = published("resolution_slopes").set_index(["estimator", "metric"])
    assert far["first"].max() == 1e10
    assert far["slope"].idxmin() == ("partial-sums, blocks of n^0.6", "R")

    errors = published("figure1")
    means = errors.pivot_table("error", "n", "estimator")
    assert (means["tds-authors"] < means["crl"]).all()
    assert errors.query("estimator == 'tds-printed'")["edges"].max() == 0

    local = published("local_slopes").query("experiment == 'figure1' and estimator == 'tds'")
    assert local["high"].min() < local["low"].max()


def test_what_it_says_of_the_real_errors_and_of_published_values():
    assert published("resolution").query("estimator == 'tds-printed'")["squeeze"].max() > 40
    assert graph_with(UNION, PARTIAL_SUMS, 100).steps.failure == 0.05
    tied = published("crossover").query("constants == 'printed, ties by totals'")
    assert (tied["error"] < 1.06 * tied["totals"]).all()
    both = published("crossover_whole_runs")
    np.testing.assert_allclose(both["windows"], both["whole_runs"], rtol=0.15)

    others = published("published_values").eval("ratio = ours / published")
    ratios = others.query("n >= 328").set_index(["estimator", "matrix"])["ratio"].sort_index()
    assert ratios["spectral, symmetrised"].between(0.9, 1.1).all()
    assert ratios["spectral, as described"].min() > 1.05
    assert ratios["borda"]["outward-diagonals"] < 0.1


def test_what_it_says_of_the_lower_bounds():
    sizes = [10**20, 10**30]
    assert slope(sizes, [paper_staircase(n).stairs for n in sizes]) == pytest.approx(1 / 4, 0.01)
    assert slope(sizes, [low_staircase(n).levels[1] for n in sizes]) == pytest.approx(-1 / 10)
    assert fine_staircase(10**18)[:2] == (10**6, 10**3)
    far = published("large_staircase").query("log10_n >= 16")
    for lines, exponent in (
        ("staircase == 'low'", -4 / 5),
        ("staircase == 'fine'", -5 / 6),
        ("experiment == 'equal-counts'", -3 / 4),
    ):
        curve = far.query(lines)
        found = slope(10.0 ** curve["log10_n"], curve["risk_bound"])
        assert found == pytest.approx(exponent, abs=0.005)

    risks = published("hard_instances")
    mixtures = risks[risks["metric"] != "error"]
    assert risks["holds"].all() and (mixtures["coin_flip"] < 1.25 * mixtures["bound"]).all()


def test_what_it_says_of_the_leaderboard():
    worst = published("leaderboard_envelopes").pivot_table("error", ["n", "samples"], "estimator")
    assert (worst["refined"] <= 1.05 * worst.min(axis=1)).all()
    largest = worst.query("samples == n ** 2").iloc[-1]
    assert largest[["multiscale", "alternating"]].max() < largest["tds"] < largest["borda"]
    cubic = worst.query("samples == n ** 3")
    assert (cubic["tds-authors"] > 2 * cubic["tds"]).all()


def test_the_constants_of_its_errata():
    """The constant 3/512 has a test beside the constructions."""
    assert kl_constant("bernoulli") == 16 / 3
    levels = np.unique(staircase_mixture(4096, 1.0, "gaussian").floor)[:-1]
    np.testing.assert_allclose(levels, 1 / 4 + np.arange(len(levels)) / (2 * len(levels)))

    def tails_suffice(factor):
        """The appendix wants them below (n1 n2)^-2 and (n1 n2)^-4. Here L = 1."""
        many, few = inequalities.too_many(factor, True), inequalities.too_few(factor, True)
        return many[1] <= math.exp(-2) and few[1] <= math.exp(-4)

    assert tails_suffice(14) and not tails_suffice(13)

    table = published("regime_tables").query("table == '(3.4)'")
    assert table["from N"].shift(-1)[table["rate"] == "N^-1/2"].tolist() == ["n2^4"]


def test_the_caption_of_the_problem_has_its_size(rules):
    n = rules.job(rules.artifact("overview")).arguments["n"]
    assert f"{n} x {n}" in rules.targets.declared["overview"]["caption"]
