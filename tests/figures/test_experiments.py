"""What a user gets for an experiment: its slopes, its figure and its table."""

import io
from collections import ChainMap
from itertools import product

import numpy as np
import pandas as pd
import pytest

from isoperm.figures import experiment, experiment_table, leaderboard
from isoperm.figures.labels import text_of
from isoperm.figures.looks import LOOKS, naming
from isoperm.figures.theme import as_files, letter_panels, theme
from isoperm.studies.slopes import aggregate, all_slopes

from parsed_rules import project

AWKWARD = "_50% of $a_1 & $b"


def measured(shapes, estimators=("borda",), samples=(None,)):
    """The error is 1 / n on tall matrices and 100 / sqrt(n) on others, give or take a tenth."""
    rows = [
        (name, n, m, size or n * m, k, (0.9, 1.1)[k] * (1 / n if n > m else 100 / n**0.5))
        for name, (n, m), size, k in product(estimators, shapes, samples, range(2))
    ]
    columns = ["estimator", "n", "n_columns", "samples", "replicate", "error"]
    inputs = ChainMap({"measurements": pd.DataFrame(rows, columns=columns).assign(model="m")})
    return aggregate(inputs, "e", ["error"], 0, [["m", name] for name in estimators])


def names(estimators=(), models=(), plugins=(), is_ours=True):
    labels = {"estimators": dict(estimators), "models": dict(models)}
    return labels | {"plugins": plugins, "is_ours": is_ours}


def drawn(results, given=None):
    with theme(), naming(given, [results["e"]]):
        figure = experiment.by_model(results, "e", {})
        letter_panels(figure)
        as_files(figure, "e")
    return figure


def test_each_shape_has_its_own_slope_and_panel():
    results = measured([(64, 16), (200, 51), (16, 64), (32, 128), (64, 64), (128, 128)])
    slopes = results["e_slopes"].set_index("shape")["slope"].to_dict()
    assert slopes == pytest.approx({"1:4": -0.5, "1:1": -0.5, "4:1": -1})
    panels = drawn(results).axes
    assert [axes.get_title()[:3] + axes.get_title()[-3:] for axes in panels] == [
        "(a)1:1",
        "(b)1:4",
        "(c)4:1",
    ]
    assert list(panels[2].lines[0].get_xdata()) == [64, 200]


@pytest.mark.parametrize("shapes", [[(8, 8), (16, 16)], [(32, 8), (64, 8), (128, 8)]])
def test_one_sequence_of_sizes_keeps_its_one_slope_and_its_columns(shapes):
    results = measured(shapes)
    assert "shape" not in results["e"] and "shape" not in results["e_slopes"]
    assert results["e_slopes"]["slope"].notna().tolist() == [True]


def test_users_curves_differ_from_all_others_and_no_legend_beside_them_says_ours():
    own = ["alternating", "a", "b", "c"]
    results = measured([(8, 8), (16, 16)], ["tds", "refined", *own])
    figure = drawn(results, names(dict.fromkeys(own, "") | {"a": AWKWARD}, plugins=own[:1]))
    lines = figure.axes[0].lines[2:6]
    for style, used in (("get_color", "colour"), ("get_marker", "marker")):
        theirs = {getattr(line, style)() for line in lines}
        assert len(theirs - {getattr(look, used) for look in LOOKS.values()}) == 4
    legend = [text.get_text().strip() for text in figure.legends[0].get_texts()]
    assert legend[2:] == ["alternating", AWKWARD.replace("$", r"\$"), "b", "c"]
    assert "our" not in "".join(legend)


def test_estimators_that_share_a_label_stay_apart():
    results = measured([(8, 8)], ["borda", "a"])
    figure = drawn(results, names({"a": "Borda"}))
    assert [t.get_text() for t in figure.legends[0].get_texts()] == ["Borda (borda)", "Borda (a)"]


def test_the_table_has_means_and_standard_errors_under_labels_and_its_csv_has_keys():
    results = measured([(40, 10), (400, 100)], ["a"])
    given = names({"a": AWKWARD}, {"m": "n1 & delta"})
    files = experiment_table.render(results, "e", "t", ["error"], given)
    text = files["t.tex"].decode()
    assert r"n1 \& delta: error in units of $10^{-3}$" in text and r"$40 \times 10$" in text
    assert r"\_50\% of \$a\_1 \& \$b & 25.00~(2.50) & 2.50~(0.25) " in text
    table = pd.read_csv(io.BytesIO(files["t.csv"]))
    assert table[["model", "estimator", "mean"]].values.tolist() == [
        ["m", "a", 0.025],
        ["m", "a", 0.0025],
    ]


def test_a_table_against_n_samples_has_every_point_even_if_all_errors_are_zero():
    results = measured([(8, 8), (8, 4)], samples=[2**k for k in range(5, 10)])
    results["e"]["error"] = 0.0
    text = experiment_table.render(results, "e", "t", ["error"])["t.md"].decode()
    assert text.count("0.00\N{NO-BREAK SPACE}(0.00)") == 10 and text.count("$N = 2^{9}$") == 2


@pytest.mark.workflow
def test_a_table_gives_way_to_an_output_of_its_name():
    mine = {"sizes": [8], "replicates": 2, "curves": {"max": ["borda"]}}
    taken = dict.fromkeys(["mine", "mine_table", "figure1_table", "leaderboard"], mine)
    rules = project({"experiments": taken})
    files = {output.name: output.step.call.files for output in rules.outputs()}
    for name in ("mine", "figure1", "leaderboard"):
        assert f"{name}_table_.tex" in files[name] and f"{name}_table.csv" in files[f"{name}_table"]
    for name in rules.config["experiments"]:
        assert any(file.endswith(".tex") for file in files[name])


@pytest.mark.workflow
def test_a_label_reaches_only_the_jobs_that_show_results():
    labels = {"estimators": {"borda": {"label": "Sums!"}}, "models": {"max": {"label": "Top!"}}}
    jobs = [job for job in project(labels).jobs() if "!" in str(job.arguments)]
    assert {job.rule.partition("_")[0] for job in jobs} == {"plot", "typeset"}


@pytest.mark.parametrize("floor", [1e-9, np.nan])
def test_the_leaderboard_s_floor_is_inside_its_panels_or_absent(floor):
    sweeps = [
        [[n, n**power // share] for n in (16, 32)] for power, share in ((2, 64), (2, 4), (3, 4))
    ]
    frame = pd.DataFrame([point for sweep in sweeps for point in sweep], columns=["n", "samples"])
    frame = frame.assign(estimator="borda", error=0.1, standard_error=0.01, floor=floor)
    with theme():
        figure = leaderboard.envelopes({"leaderboard_envelopes": frame}, sweeps, 16)
    assert figure.axes[1].get_title() == r"$N = n^2 /\, 4$"
    assert len(figure.legends[0].get_texts()) == 1 + (floor > 0)
    for axes in figure.axes[:4]:
        floors = [line.get_ydata().min() for line in axes.lines if "Floor" in line.get_label()]
        assert [low > axes.get_ylim()[0] for low in floors] == [True] * (floor > 0)


def test_the_table_pairs_each_estimator_with_the_first():
    results = measured([(8, 8)], ["borda", "crl"])
    results["e"].loc[results["e"]["estimator"] == "crl", "error"] *= 3
    files = experiment_table.render(results, "e", "t", ["error"])
    table = pd.read_csv(io.BytesIO(files["t.csv"]))
    assert table["ratio"].tolist() == [1, 3] and table["standard_error"].min() > 1
    assert table["ratio_standard_error"].tolist() == pytest.approx([0, 0])
    assert "paired ratio to Borda" in (text := files["t.tex"].decode()) and "3.000~(0.000)" in text


def test_an_experiment_against_n_samples_has_slopes_that_stay_out_of_those_against_n():
    results = measured([(8, 8), (16, 16)], samples=[64, 256, 1024])
    frame = results["e"].assign(error=lambda f: f["error"] * f["samples"] ** -0.5)
    results = aggregate(ChainMap({"measurements": frame}), "e", ["error"], 0, [["m", "borda"]])
    assert results["e_slopes"].set_index("n")["slope"].to_dict() == pytest.approx(
        {8: -0.5, 16: -0.5}
    )
    assert [axes.texts[0].get_text() for axes in drawn(results).axes] == ["$-0.50$"] * 2
    assert all_slopes(ChainMap(results), ["e"])["slopes"].empty


def test_a_label_may_hold_a_formula():
    results = measured([(8, 8)], ["a"])
    given = names({"a": text_of({"math": r"50% at $h=1/2$ for \$3"})})
    (text,) = drawn(results, given).legends[0].get_texts()
    assert text.get_text() == r"50% at $h=1/2$ for \$3"
    files = experiment_table.render(results, "e", "t", ["error"], given)
    assert r"50\% at $h=1/2$ for \$3" in files["t.tex"].decode()


def test_a_style_sets_the_width_the_font_and_the_colours_and_all_stays_inside():
    results = measured([(8, 8), (16, 16), (16, 4), (32, 8)], ["tds", "refined", "true-order"])
    with theme({"width_cm": 8.5, "matplotlib": {"font.family": "DejaVu Sans"}}):
        with naming(None, [results["e"]], ["red", "blue"]):
            figure = experiment.by_model(results, "e", {})
        as_files(figure, "e")
        drawn_on = figure.get_tightbbox()
    assert figure.get_figwidth() * 2.54 == pytest.approx(8.5)
    assert 0 <= drawn_on.x0 < drawn_on.x1 <= figure.get_figwidth()
    assert all(axes.get_position().width > 0.5 for axes in figure.axes)
    assert figure.axes[0].title.get_fontname() == "DejaVu Sans"
    assert [line.get_color() for line in figure.axes[0].lines[:3]] == ["red", "blue", "red"]


@pytest.mark.workflow
def test_a_style_changes_only_the_keys_of_jobs_that_draw():
    before = {job.key for job in project().jobs()}
    changed = [job for job in project({"style": {"width_cm": 8.5}}).jobs() if job.key not in before]
    assert "plot_figure1" in (rules := {job.rule for job in changed})
    assert all(rule.startswith("plot_") or "article" in rule for rule in rules)


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"style": {"matplotlib": {"font.famly": "serif"}}}, "font.famly"),
        ({"style": {"matplotlib": {"font.family": "Nonesuch"}}}, "known: .*DejaVu Sans"),
        ({"estimators": {"crl": {"label": {"math": r"$\nonesuch$"}}}}, "cannot draw"),
        ({"estimators": {"a": {"method": "crl", "grid": {"window": []}}}}, "a list of values"),
        ({"estimators": {"a": {"method": "crl", "grid": {"h": [1]}}}}, "known: window"),
        ({"estimators": {"crl": {"grid": {"window": [1, 2]}}}}, "only a new experiment"),
    ],
)
@pytest.mark.workflow
def test_a_bad_style_label_or_grid_stops_the_run(changes, message):
    with pytest.raises(SystemExit, match=message):
        project(changes)
