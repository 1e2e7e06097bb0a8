"""The numbers of the README, against the published files."""

import re

import numpy as np
import pandas as pd

from isoperm.studies.claims import verdicts as v

from naive import ROOT

FIGURES = ROOT / "paper_figures"
README = (ROOT / "README.md").read_text(encoding="utf-8")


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
        f"** {count[v.REPAIRED]} of them only after a small repair, and leave the rest open",
        f"at n = {size} its worst error is {refined:.2f} / n",
        f"means has {size * lines.loc['borda', 'error']:.2f} / n",
        f"every estimator's worst error is above {floor:.2f} / n",
        f"slopes against n / log n, from n = {start} to {end}",
        f"the worst placed row | -0.75 | {far.loc[('partial-sums-printed', 'R'), 'slope']:.3f}",
        f"order is | the mean row | -0.75 | {far.loc[('tds-printed', 'F'), 'slope']:.3f}",
        f"alone | the mean row | -0.5 | {far.loc[('borda', 'F'), 'slope']:.3f}",
    ]
    assert not count[v.CONTRADICTED]
    text = " ".join(README.split())
    assert not [phrase for phrase in expected if phrase not in text]
    assert published("claims").set_index("claim").loc["Theorem 3.2(b)", "verdict"] == v.UNSUPPORTED
    assert "](paper_figures/article.md)" in "".join(README.splitlines()[:25])


def test_the_first_finding_is_true_of_the_measured_errors():
    """A curve crosses within half a decade of the stated size, and stays on each side."""
    text = " ".join(README.split())
    assert "On *noisy sorting*, where each chance is 0.1 or 0.9" in text
    errors = published("crossover").query(
        "matrix == 'noisy-sorting' and algorithm == 'Algorithm 3'"
    )
    for constants, words in (("printed", "until n is near"), ("union-bound", "that falls to")):
        stated = int(re.search(rf"{words} 1e(\d+)", text)[1])
        curve = errors[errors["constants"] == constants]
        decades = np.union1d(np.log10(curve["n"]), [stated - 0.5, stated + 0.5])
        lead = np.interp(decades, np.log10(curve["n"]), np.log(curve["totals"] / curve["error"]))
        assert (lead[decades <= stated - 0.5] < 0).all() and (
            lead[decades >= stated + 0.5] > 0
        ).all()
