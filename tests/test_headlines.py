"""The README's numbers and the article's links, against the published files."""

import re

import pandas as pd

from isoperm.studies.claims import verdicts as v

from naive import ROOT

FIGURES = ROOT / "paper_figures"
README = (ROOT / "README.md").read_text(encoding="utf-8")


def published(name):
    return pd.read_csv(FIGURES / f"{name}.csv")


def test_the_headlines_have_the_published_numbers():
    far = published("resolution_slopes").set_index(["estimator", "metric"])
    start, end, ahead = (
        f"{far.loc[('tds-printed', 'F'), name]:.0e}".replace("+", "")
        for name in ("first", "last", "beats_plain_sort_from")
    )
    verdicts = published("claims")["verdict"]
    count = verdicts.value_counts().reindex(v.STRONGEST_FIRST, fill_value=0)
    size = published("leaderboard_table")["n"].max()
    lines = published("leaderboard_envelopes").query(f"n == {size}").set_index("estimator")
    floor, refined = size * lines.loc["refined", ["floor", "error"]]
    expected = [
        f"sorting by totals only near n = {ahead}",
        f"support {count[list(v.PASSING)].sum()} of the paper's {len(verdicts)} statements",
        f"and contradict {count[v.CONTRADICTED] or 'none'},",
        f"at n = {size} its worst error on our test matrices is {refined:.2f} / n",
        f"totals has {size * lines.loc['borda', 'error']:.2f} / n",
        f"every estimator's worst error above {floor:.2f} / n",
        f"computed from n = {start} to {end}",
        f"of the worst row | -0.75 | {far.loc[('partial-sums-printed', 'R'), 'slope']:.3f}",
        f"order is | of the mean row | -0.75 | {far.loc[('tds-printed', 'F'), 'slope']:.3f}",
        f"alone | of the mean row | -0.5 | {far.loc[('borda', 'F'), 'slope']:.3f}",
    ]
    assert 4 * count[v.REPAIRED] == count[list(v.PASSING)].sum(), "a quarter need a repair"
    text = " ".join(README.split())
    assert not [phrase for phrase in expected if phrase not in text]
    assert published("claims").set_index("claim").loc["Theorem 3.2(b)", "verdict"] == v.UNSUPPORTED
    assert "](paper_figures/article.md)" in "".join(README.splitlines()[:25])


def test_the_article_s_links_work_and_its_page_needs_no_network():
    article = (FIGURES / "article.md").read_text(encoding="utf-8")
    links = re.findall(r"\]\((?!https:)([^)#]+)", article)
    assert len(links) > 100 and not [link for link in links if not (FIGURES / link).exists()]
    for rule, file in re.findall(r"Rule \[`(\w+)`\]\(([^)]+)\)", article):
        assert f"rule {rule}:" in (FIGURES / file).read_text(encoding="utf-8")
    assert "n/a" not in article
    page = (FIGURES / "article.html").read_text(encoding="utf-8")
    assert set(re.findall(r'src="([^:"]+)', page)) == {"data"} and "<link" not in page
