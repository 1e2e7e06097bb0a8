"""The article takes its measurements from the run. What its template spells out is checked here."""

import math
import re
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from isoperm.bounds import inequalities
from isoperm.bounds.divergences import kl_constant
from isoperm.bounds.large_staircase import fine_staircase, low_staircase, paper_staircase
from isoperm.bounds.mixtures import staircase_mixture
from isoperm.estimators.paper.steps import CONSTANTS
from isoperm.studies.claims import verdicts as v
from isoperm.studies.claims.exponents import TOLERANCE
from isoperm.studies.crossover.thresholds import UNION, graph_with
from isoperm.studies.resolution.graph import PARTIAL_SUMS, Graph

from naive import ROOT
from parsed_rules import project

FIGURES = ROOT / "paper_figures"
MARKDOWN = (FIGURES / "article.md").read_text(encoding="utf-8")
#: In one line, with ^ for a superscript and plain subscripts and minus signs.
TEXT = re.sub("</?sub>|</sup>", "", " ".join(MARKDOWN.split())).replace("<sup>", "^")
TEXT = TEXT.replace("\N{MINUS SIGN}", "-").replace("\N{MULTIPLICATION SIGN}", "x")


def published(name):
    return pd.read_csv(FIGURES / f"{name}.csv")


def says(*phrases):
    assert not [phrase for phrase in phrases if phrase not in TEXT]


def slope(sizes, values):
    return np.polyfit(np.log(np.array(sizes, float)), np.log(np.array(values, float)), 1)[0]


def test_its_links_work_and_its_page_needs_no_network():
    links = re.findall(r"\]\((?!https:)([^)#]+)", MARKDOWN)
    assert len(links) > 100 and not [link for link in links if not (FIGURES / link).exists()]
    for rule, file in re.findall(r"Rule \[`(\w+)`\]\(([^)]+)\)", MARKDOWN):
        declared = f"\n{rule.partition('_')[2]}:" if file.endswith(".yaml") else f"rule {rule}:"
        assert declared in (FIGURES / file).read_text(encoding="utf-8")
    assert "n/a" not in MARKDOWN and "^" not in MARKDOWN
    page = (FIGURES / "article.html").read_text(encoding="utf-8")
    assert set(re.findall(r'src="([^:"]+)', page)) == {"data"} and "<link" not in page


def test_no_measurement_is_typed_into_its_template():
    template = (ROOT / "workflow/report/article.md.j2").read_text(encoding="utf-8")
    prose = re.sub(r"{[{%].*?[%}]}|\]\([^)]*\)|arXiv:[\d.]+", "", template, flags=re.DOTALL)
    prose = re.sub(r"\b[3AC]\.\d+", "", prose)  # the paper's numbering, and Python's version
    prose = prose.replace("at 95% confidence", "")
    assert re.findall(r"\d+\.\d+|\d{3,}|\d%", prose) == ["0.025", "512", "2016", "2018", "2020"]
    says(f"passes within {TOLERANCE} of", "constant is 3/512", "COLT 2020")


def test_its_abstract_and_headings_follow_the_verdicts():
    verdicts = published("claims").set_index("claim")["verdict"]
    lemmas = verdicts[verdicts.index.str.startswith("Lemma")].drop(["Lemma A.2", "Lemma A.4"])
    says("The bounds on F hold", "One bound on R holds", "two of them with a constant halved")
    assert set(verdicts[["Theorem 3.1(b)", "Corollary 3.1(b)", "Theorem 3.2(a)"]]) == {v.REPRODUCED}
    mended = published("checks").query("version == 'repaired'")["subject"]
    assert lemmas.isin(v.PASSING).all()
    assert set(mended[mended.str.startswith("Lemma")]) == {"Lemma A.6", "Lemma A.8"}
    says("The algorithms as printed have the stated exponents", "and the other has a gap")
    assert verdicts[verdicts.index.str.match(r"Theorem 3\.[45]")].isin(v.PASSING).all()
    assert set(verdicts.index[verdicts == v.UNSUPPORTED]) == {
        *("Theorem 3.2(b)", "Conjecture (3.8)", "Optimality among PDD estimators", "Table 1")
    }
    assert verdicts["Lemma A.8"] == verdicts["Optimality of (3.6)"] == v.REPAIRED
    whose = published("claims").set_index("claim")["stated_by"]
    says(f"judged {(whose == 'the paper').sum()} of their statements")
    assert whose["Theorem 3.2(b), equal counts"] == "us"
    assert verdicts[whose == "us"].isin(v.PASSING).tolist() == [True] * 3
    says("What we could test only weakly.** Least squares")
    assert verdicts["Theorem 3.1(a)"] == v.WEAK and v.CONTRADICTED not in set(verdicts)


def test_what_it_says_of_the_algorithms():
    says("calibrates two constants and changes four steps", "collects eight exponents")
    ours, printed = (asdict(CONSTANTS[name]) for name in ("calibrated", "printed"))
    changed = [ours[name] for name in ours if ours[name] != printed[name]]
    assert (changed.count("calibrated"), len(changed), len(published("table1"))) == (2, 6, 8)

    says("block sums decide nothing until n is in the millions")
    graphs = (Graph.of(PARTIAL_SUMS, n) for n in (10**6, 10**7))
    assert [one.steps.thresholds(one.block_size) < one.block_size for one in graphs] == [0, 1]

    far = published("resolution_slopes").set_index(["estimator", "metric"])
    says(f"Slopes are fitted from n = 10^{math.log10(far['first'].max()):.0f} on")
    says("Blocks of n^0.6 lead over this range")
    assert far["slope"].idxmin() == ("partial-sums, blocks of n^0.6", "R")

    says("beats the paper's rival on our test matrix", "the graph has no edge at these sizes")
    errors = published("figure1")
    means = errors.pivot_table("error", "n", "estimator")
    assert (means["tds-authors"] < means["crl"]).all()
    assert errors.query("estimator == 'tds-printed'")["edges"].max() == 0

    says("are still changing")
    local = published("local_slopes").query("experiment == 'figure1' and estimator == 'tds'")
    assert local["high"].min() < local["low"].max()


def test_what_it_says_of_the_real_errors_and_of_published_values():
    says("has its bands squeezed into a small share of the columns", "at 95% confidence")
    assert published("resolution").query("estimator == 'tds-printed'")["squeeze"].max() > 40
    assert graph_with(UNION, PARTIAL_SUMS, 100).steps.failure == 0.05
    both = published("crossover_whole_runs")
    np.testing.assert_allclose(both["windows"], both["whole_runs"], rtol=0.15)

    says("curve is met only after a symmetrising step", "even the Borda count is far ahead")
    others = published("published_values").eval("ratio = ours / published")
    ratios = others.query("n >= 328").set_index(["estimator", "matrix"])["ratio"].sort_index()
    assert ratios["spectral, symmetrised"].between(0.9, 1.1).all()
    assert ratios["spectral, as described"].min() > 1.05
    assert ratios["borda"]["outward-diagonals"] < 0.1


def test_what_it_says_of_the_lower_bounds():
    says("about n^1/4 steps", "levels near n^-1/10", "lower bound n^-4/5 in place of n^-3/4")
    sizes = [10**20, 10**30]
    assert slope(sizes, [paper_staircase(n).stairs for n in sizes]) == pytest.approx(1 / 4, 0.01)
    assert slope(sizes, [low_staircase(n).levels[1] for n in sizes]) == pytest.approx(-1 / 10)
    says("has n^1/3 steps, each with only n^1/6 places", "a constant times n^-5/6")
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

    says("No estimator is below the lower bounds, and on the mixtures all of them nearly attain")
    risks = published("hard_instances")
    mixtures = risks[risks["metric"] != "error"]
    assert risks["holds"].all() and (mixtures["risk"] < 1.25 * mixtures["bound"]).all()


def test_what_it_says_of_the_leaderboard():
    says("Our estimator comes closest to the floor", "The authors' code is far behind there")
    worst = published("leaderboard_envelopes").pivot_table("error", ["n", "samples"], "estimator")
    assert (worst["refined"] <= 1.05 * worst.min(axis=1)).all()
    cubic = worst.query("samples == n ** 3")
    assert (cubic["tds-authors"] > 2 * cubic["tds"]).all()


def test_the_constants_of_its_errata():
    """The constant 3/512 has a test beside the constructions."""
    says("The Bernoulli constant 16/3", "we use 1/4 + (k - 1)/(2t)", "need N ≥ 14L in place of 4L")
    assert kl_constant("bernoulli") == 16 / 3
    levels = np.unique(staircase_mixture(4096, 1.0, "gaussian").floor)[:-1]
    np.testing.assert_allclose(levels, 1 / 4 + np.arange(len(levels)) / (2 * len(levels)))

    def tails_suffice(factor):
        """The appendix wants them below (n1 n2)^-2 and (n1 n2)^-4. Here L = 1."""
        many, few = inequalities.too_many(factor, True), inequalities.too_few(factor, True)
        return many[1] <= math.exp(-2) and few[1] <= math.exp(-4)

    assert tails_suffice(14) and not tails_suffice(13)

    says("N^-1/2 leads until N = n2⁴")
    table = published("regime_tables").query("table == '(3.4)'")
    assert table["from N"].shift(-1)[table["rate"] == "N^-1/2"].tolist() == ["n2^4"]


def test_the_caption_of_the_problem_has_its_size():
    rules = project(folder=ROOT)
    n = rules.job(rules.artifact("overview")).arguments["n"]
    says(f"for each of {n} x {n} cells")
