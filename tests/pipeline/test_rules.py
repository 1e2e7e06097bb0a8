import re
from graphlib import TopologicalSorter

import pandas as pd

from checkouts import Checkout, project
from naive import ROOT


def test_the_rule_graph_has_no_cycle_names_each_construction_and_is_the_one_drawn(tmp_path):
    dot = Checkout(tmp_path).run("--rulegraph", config="config/config.yaml")
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', dot))
    edges = {
        (names[source], names[reader]) for source, reader in re.findall(r"(\d+) -> (\d+)", dot)
    }
    sorter = TopologicalSorter()
    for source, reader in edges:
        sorter.add(reader, source)
    rules = set(sorter.static_order())
    assert {"fano", "assouad", "cone_mixtures", "cone_testing", "lemma_checks", "ledger"} <= rules
    assert {("data", "estimate"), ("estimate", "aggregate"), ("cone_mixtures", "table1")} <= edges
    assert not {"bound", "study"} & rules

    default = project()
    (drawing,) = (outlet.job for outlet in default.published if outlet.name == "rule_graph")
    computing = {job.step.rule for job in default.jobs()} - {"article"}
    drawn = drawing.step.arguments["options"]["edges"]
    assert set(drawn) == {edge for edge in edges if computing.issuperset(edge)}


def test_the_manual_s_study_is_one_function_and_one_rule(tmp_path):
    page = (ROOT / "docs/extending.md").read_text(encoding="utf-8").partition("## A study")[2]
    function, rule = re.findall(r"```\w+\n(.*?)```", page, re.DOTALL)[:2]
    checkout = Checkout(tmp_path)
    checkout.append("src/isoperm/studies/empty_cells.py", function)
    checkout.append("workflow/rules/experiments.smk", f"\n\n{rule}")
    checkout.run("empty_cells")
    shares = pd.read_csv(tmp_path / "figures/empty_cells.csv")["share"]
    assert shares.between(0.3, 0.45).all() and checkout.computed_since({}) == ["measure"]


def test_no_command_grows_with_the_number_of_jobs(tmp_path):
    checkout = Checkout(tmp_path)
    checkout.configure(experiments={"figure1": {"sizes": [8192], "replicates": 150}})
    lines = checkout.run("figure1", "--dry-run", "--printshellcmds").splitlines()
    commands = [line for line in lines if "-m isoperm.pipeline" in line]
    assert len(commands) > 300 and max(map(len, commands)) < 1000
