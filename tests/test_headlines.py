"""The numbers of the README, against the published files."""

import re

import numpy as np
import pandas as pd

from isoperm.studies.claims import verdicts as v
from isoperm.studies.crossover.measure import CLEAR_LEAD

from naive import ROOT

FIGURES = ROOT / "paper_figures"
README = (ROOT / "README.md").read_text(encoding="utf-8")
TEXT = " ".join(README.split())


def published(name):
    return pd.read_csv(FIGURES / f"{name}.csv")


def test_the_headlines_have_the_published_numbers():
    far = published("resolution_slopes").set_index(["estimator", "metric"])
    start, end = (
        f"{far.loc[('tds-printed', 'F'), name]:.0e}".replace("+", "") for name in ("first", "last")
    )
    verdicts = published("claims").query("stated_by == 'the paper'")["verdict"]
    count = verdicts.value_counts().reindex(v.STRONGEST_FIRST, fill_value=0)
    size = published("leaderboard_table")["n"].max()
    lines = published("leaderboard_envelopes").query(f"n == {size}").set_index("estimator")
    floor, refined = size * lines.loc["refined", ["floor", "error"]]
    expected = [
        f"support {count[list(v.PASSING)].sum()} of the paper's {len(verdicts)} statements",
        f"** {count[v.REPAIRED]} of them only after a small repair",
        f"refute {count[v.REFUTED]} more as printed",
        f"leave {count.drop([*v.PASSING, v.REFUTED]).sum()} open",
        f"at n = {size} its worst error is {refined:.2f} / n",
        f"means has {size * lines.loc['borda', 'error']:.2f} / n",
        f"every estimator's worst error is above {floor:.2f} / n",
        f"slopes against n / log n, from n = {start} to {end}",
        f"the worst placed row | -0.75 | {far.loc[('partial-sums-printed', 'R'), 'slope']:.3f}",
        f"order is | the mean row | -0.75 | {far.loc[('tds-printed', 'F'), 'slope']:.3f}",
        f"alone | the mean row | -0.5 | {far.loc[('borda', 'F'), 'slope']:.3f}",
    ]
    assert not count[v.CONTRADICTED]
    assert not [phrase for phrase in expected if phrase not in TEXT]


def test_the_gap_and_the_refuted_statements_are_those_that_it_names():
    verdicts = published("claims").set_index("claim")["verdict"]
    assert verdicts["Theorem 3.2(b)"] == v.UNSUPPORTED
    assert set(verdicts.index[verdicts == v.REFUTED]) == {
        *("Corollary 3.1(a)", "Lemma A.2", "Running time", "Conjecture (3.8)")
    }


def test_the_first_finding_has_the_published_slopes():
    slopes = published("permutation_error_slopes").query("metric == 'error'").set_index("estimator")
    borda, authors, ours = slopes.loc[["borda", "tds-authors", "tds"]].itertuples()
    assert f"from n = {ours.first} to {ours.last:,}" in TEXT
    assert (
        f"is {borda.slope:.2f} for sorting by means, {authors.slope:.2f} for the authors' code"
        f" and {ours.slope:.2f} for our modification"
    ) in TEXT
    assert max(authors.high, ours.high) < borda.low - 0.1


def test_the_abstract_has_the_same_numbers():
    article = (FIGURES / "article.md").read_text(encoding="utf-8")
    abstract = " ".join(article.partition("</div>\n\n## 1")[0].split()).replace(
        "\N{MINUS SIGN}", "-"
    )
    findings = TEXT.partition("## What we found")[2].partition("## Reproduce")[0]
    for number in re.findall(r"-0\.\d\d|\d\.\d\d(?= / n)", findings):
        assert number in abstract
    for counted in (r"support (\d+)", r"refute (\d+) more", r"leave (\d+) open"):
        assert re.search(counted, findings)[1] == re.search(counted, abstract)[1]
    decade = re.search(r"until n is near 1e(\d+)", findings)[1]
    assert f"until about $n = 10^{{{decade}}}$" in abstract


def test_the_cost_of_the_printed_constants_is_true_of_the_measured_errors():
    """A curve gains its lead within half a decade of the stated size, and then keeps it."""
    errors = published("crossover").query(
        "matrix == 'noisy-sorting' and algorithm == 'Algorithm 3'"
    )
    for constants, words in (
        ("printed, ties by totals", "until n is near"),
        ("printed", "break ties, and"),
        ("union-bound", "the latter down to"),
    ):
        stated = int(re.search(rf"{words} 1e(\d+)", TEXT)[1])
        curve = errors[errors["constants"] == constants]
        decades = np.union1d(np.log10(curve["n"]), [stated - 0.5, stated + 0.5])
        logs = np.log(CLEAR_LEAD * curve["totals"] / curve["error"])
        lead = np.interp(decades, np.log10(curve["n"]), logs)
        assert (lead[decades <= stated - 0.5] < 0).all()
        assert (lead[decades >= stated + 0.5] > 0).all()
