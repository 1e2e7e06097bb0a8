"""Our tables as a reader gets them: in the paper's layouts, and within a page of 16 cm."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import yaml

from isoperm.bounds import regimes
from isoperm.figures import experiment_table, typesetting
from isoperm.studies.lower_bounds import rate_tables

from naive import ROOT

FIGURES = ROOT / "paper_figures"
DECLARED = yaml.safe_load((ROOT / "workflow/figures.yaml").read_text(encoding="utf-8"))
TABLES = [name for name, about in DECLARED.items() if "inputs" in about and "drawing" not in about]
NO_LABELS = {"estimators": {}, "models": {}, "plugins": [], "is_ours": True}
PREAMBLE = r"\usepackage{booktabs,longtable}\setlength{\textwidth}{16cm}"


def published(name):
    if name == "regime_tables":
        return rate_tables.derive()[name]
    return pd.read_csv(FIGURES / f"{name}.csv", keep_default_na=False, na_values=[""])


def typeset(name, frame=None):
    layout = DECLARED[name].get("layout", "")
    inputs = {name: published(name) if frame is None else frame}
    files = typesetting.render(
        inputs, name, name, NO_LABELS, layout and f"isoperm.figures.{layout}"
    )
    return {file.partition(".")[2]: content.decode() for file, content in files.items()}


@pytest.fixture
def overflows(tmp_path):
    """Compile tables on a page of 16 cm, and list TeX's complaints that a line is too wide."""
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")

    def compiled(tables, size=11):
        body = "\n\\clearpage\n".join(tables)
        source = rf"\documentclass[{size}pt]{{article}}{PREAMBLE}\begin{{document}}{body}"
        (tmp_path / "all.tex").write_text(source + "\n\\end{document}\n", encoding="utf-8")
        for _ in range(2):  # a long table learns its widths in the first run
            command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "all.tex"]
            run = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
            assert run.returncode == 0, run.stdout.decode(errors="replace")[-2000:]
        return re.findall(rb"Overfull \\hbox.*", run.stdout)

    return compiled


def test_every_published_table_fits_the_page(overflows):
    files = sorted(FIGURES.glob("*.tex"))
    assert len(files) > len(TABLES)
    assert not overflows([file.read_text(encoding="utf-8") for file in files])


@pytest.mark.parametrize("size", [10, 12])
def test_every_layout_fits_the_page_whatever_the_size_of_its_text(overflows, size):
    assert not overflows([typeset(name)["tex"] for name in TABLES], size)


def test_the_check_notices_a_table_that_cannot_fit(overflows):
    frame = pd.DataFrame(np.full((1, 40), 12345))
    assert overflows([typesetting.render({"t": frame}, "t", "t")["t.tex"].decode()])


def test_a_user_s_long_labels_and_many_columns_fit_the_page(overflows):
    rng, tables = np.random.default_rng(38), []
    words = ["WMW", "mean", "ABCDEFGH", "n^(-3/4)", "illicit", "50%", "N >= n1^2", "maximum"]
    for count in range(1, 7):
        text = {f"text {k}": [" ".join(rng.choice(words, 3 * count))] for k in range(count // 2)}
        numbers = {f"a number called {k}": [-rng.exponential(100)] for k in range(count)}
        files = typesetting.render({"t": pd.DataFrame(text | numbers)}, "t", "t")
        tables.append(files["t.tex"].decode())
    label = "A very long name for MY OWN METHOD, with all of its many options spelled out"
    names = NO_LABELS | {"estimators": {"tds": label}, "models": {"noisy-sorting": 3 * label}}
    files = experiment_table.render({"e": published("figure1")}, "e", "t", ["error"], names)
    assert not overflows([*tables, files["t.tex"].decode()])


@pytest.mark.parametrize("name", TABLES)
def test_a_layout_leaves_the_csv_file_whole(name):
    assert typeset(name)["csv"] == typesetting.as_csv(published(name)).decode()


@pytest.mark.parametrize("name", ["applications", "labelling", "dawid_skene"])
def test_public_data_keep_their_credit(name):
    page = typeset(name)["html"]
    assert all(credit in page for credit in published(name)["credit"].dropna())


def test_a_data_set_without_a_credit_has_its_name_alone():
    page = typeset("labelling", published("labelling").assign(credit=""))["html"]
    assert re.search(r"rte\s*<", page) and "rte:" not in page


def test_table_1_has_the_paper_s_rates_and_theorems_in_its_places_and_our_numbers():
    cells = published("table1")
    lines = typeset("table1", cells.iloc[::-1])["md"].partition("\n\n")[0].splitlines()[2:]
    grid = [cell.split("<br>") for line in lines for cell in line.split(" | ")[1:]]
    assert [cell[:2] for cell in grid] == [
        [r"$\Omega(n^{-1})$", "Theorem 3.1"],
        [r"$\widetilde{O}(n^{-3/4})$", "Theorem 3.4"],
        [r"$\widetilde{\Theta}(n^{-1})$", "Theorem 3.1"],
        [r"$\widetilde{O}(n^{-3/4})$", "Theorem 3.5"],
        [r"$\Omega(n^{-3/4})$", "Theorem 3.2 (PDD)"],
        [r"$\widetilde{O}(n^{-3/4})$", "Theorem 3.4"],
        [r"$\widetilde{\Theta}(n^{-1/2})$", "Theorem 3.2"],
        [r"$\widetilde{O}(n^{-1/2})$", "Theorem 3.5"],
    ]
    shown = [re.findall(r"\N{MINUS SIGN}(\d\.\d+)", " ".join(cell[2:])) for cell in grid]
    assert np.array(shown, float) == pytest.approx(-cells[["ours", "low", "high"]].to_numpy())


def test_the_five_displays_have_real_formulas_and_agree():
    files = typeset("regime_tables")
    for ending in ("md", "html", "tex"):
        assert files[ending].count(": agrees with") == 5
    for ending in ("md", "tex"):
        assert "(n_2 / N)^{2/3} & " in files[ending] and r"n_1^{4} \le N" in files[ending]
    assert files["html"].count("<mtable") == 6


@pytest.mark.parametrize(
    ("table", "change"),
    [
        ("(3.4)", lambda lines: [(n.replace("n2^4", "n1^4"), rate) for n, rate in lines]),
        ("(3.5)", lambda lines: lines[:-1]),
        ("(3.16)", lambda lines: [*lines, ("n1^2", "N^-1/2")]),
    ],
)
def test_a_display_that_differs_is_marked_and_shown_beside_ours(monkeypatch, table, change):
    monkeypatch.setitem(regimes.PRINTED, table, change(regimes.PRINTED[table]))
    text = typeset("regime_tables")["md"]
    assert re.findall(r"(\(3\.\d+\)).*does not agree", text) == [table]
    assert text.count(r"\begin{cases}") == 7
