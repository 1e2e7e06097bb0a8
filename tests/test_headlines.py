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
    means = published("figure1").groupby(["n", "estimator"])["error"].mean().unstack()
    n, last, behind = means.index[-1], means.iloc[-1], means["tds-authors"] > means["borda"]
    far = published("resolution_slopes").set_index(["estimator", "metric"]).loc["tds-printed", "F"]
    start, end, ahead = (
        f"{far[name]:.0e}".replace("+", "") for name in ("first", "last", "beats_plain_sort_from")
    )
    verdicts = published("claims")["verdict"]
    count = verdicts.value_counts().reindex(v.STRONGEST_FIRST, fill_value=0)
    size = published("leaderboard_table")["n"].max()
    lines = published("leaderboard_envelopes").query(f"n == {size}").set_index("estimator")
    gain = lines.loc["borda", "error"] / lines["error"]
    floor, refined = size * lines.loc["refined", ["floor", "error"]]
    expected = [
        f"From n = {start} to {end} the slope of Algorithm 3's worst error is {far['slope']:.3f}",
        f"a plain sort by sums near n = {ahead}",
        f"At n = {n} it has {last['tds-authors'] / last['crl']:.2f} times",
        f"CRL and {last['tds-authors'] / last['borda']:.2f} times that of the Borda count",
        f"behind Borda at {behind.sum()} of {len(behind)} sizes",
        f"Of {len(verdicts)} statements, {count[list(v.PASSING)].sum()} pass",
        f"{count[v.REPAIRED]} of them after a repair. {count[v.WEAK]} more are only weakly",
        f"and {count[v.CONTRADICTED]} contradicted",
        f"at n = {size} and N = n^2, Borda has {gain['tds-authors']:.2f} times",
        f"code, {gain['tds']:.1f} times that of our modification, {gain['multiscale']:.1f} times",
        f"{gain['refined']:.1f} times that of our own",
        f"below {floor:.2f} / n, and `refined` has {refined:.2f} / n",
    ]
    text = " ".join(README.split())
    assert not [phrase for phrase in expected if phrase not in text]
    assert published("claims").set_index("claim").loc["Theorem 3.2(b)", "verdict"] == v.UNSUPPORTED
    assert "](paper_figures/article.md)" in "".join(README.splitlines()[:20])


def test_the_article_s_links_work_and_its_page_needs_no_network():
    article = (FIGURES / "article.md").read_text(encoding="utf-8")
    links = re.findall(r"\]\((?!https:)([^)#]+)", article)
    assert len(links) > 100 and not [link for link in links if not (FIGURES / link).exists()]
    for rule, file in re.findall(r"Rule \[`(\w+)`\]\(([^)]+)\)", article):
        assert f"rule {rule}:" in (FIGURES / file).read_text(encoding="utf-8")
    assert "n/a" not in article
    page = (FIGURES / "article.html").read_text(encoding="utf-8")
    assert set(re.findall(r'src="([^:"]+)', page)) == {"data"} and "<link" not in page
