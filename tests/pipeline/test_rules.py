import json
import re
import shutil
import subprocess
import zipfile
from graphlib import TopologicalSorter

import pandas as pd
import pytest

from isoperm.pipeline.store.artifact import Artifact

from checkouts import TINY, Checkout, warm_python
from naive import ROOT
from parsed_rules import project


def test_the_rule_graph_has_one_loop_names_each_construction_and_is_the_one_drawn(tmp_path):
    dot = Checkout(tmp_path).run("--rulegraph", config="config/config.yaml")
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', dot))
    edges = {
        (names[source], names[reader]) for source, reader in re.findall(r"(\d+) -> (\d+)", dot)
    }
    edges.remove(("screening", "screening"))  # a shortlist leads from one size's jobs to the next's
    sorter = TopologicalSorter()
    for source, reader in edges:
        sorter.add(reader, source)
    rules = set(sorter.static_order())
    assert {
        "fano",
        "assouad",
        "cone_mixtures",
        "compute_cone_testing",
        "lemma_checks",
        "ledger",
    } <= rules
    assert {("data", "estimate"), ("estimate", "aggregate"), ("ledger", "typeset_claims")} <= edges
    assert not {"bound", "study"} & rules

    default = project()
    drawn = default.job(default.artifact("plot/rule_graph")).arguments["options"]["edges"]
    computing = {job.rule for job in default.jobs()} - {"write_article"}
    assert set(drawn) == {edge for edge in edges if computing.issuperset(edge)}


#: A figure that shares its name with its study, and a rule that reads a result of such a name.
DRAWN = """
rule bump:
    input:
        rules.overview.output,
    output:
        artifact("bump"),
    log:
        "results/logs/bump.log",
    params:
        call("studies.empty_cells:first_row"),
    shell:
        RUN

rule typeset_bump:
    input:
        rules.bump.output,
    output:
        artifact("table/bump"),
    log:
        "results/logs/table/bump.log",
    params:
        table("bump"),
    shell:
        RUN
"""
FIRST_ROW = "def first_row(inputs): return {'bump': pd.DataFrame({'parts': sorted(inputs)})}"


@pytest.mark.parametrize("page", ["docs/extending.md", "tests/fixtures/release-3/study.md"])
def test_the_manual_s_study_is_one_function_and_one_rule(page, tmp_path):
    text = (ROOT / page).read_text(encoding="utf-8").partition("## A study")[2]
    function, rule = re.findall(r"```\w+\n(.*?)```", text, re.DOTALL)[:2]
    checkout = Checkout(tmp_path)
    checkout.append("src/isoperm/studies/empty_cells.py", function)
    checkout.append("workflow/rules/experiments.smk", f"\n\n{rule}")
    checkout.run("empty_cells")
    shares = pd.read_csv(tmp_path / "figures/empty_cells.csv")["share"]
    assert shares.between(0.3, 0.45).all() and checkout.computed_since({}) == ["measure"]
    assert "Nothing to be done" in checkout.run("publish_empty_cells", "--dry-run")
    (tmp_path / "figures/empty_cells.csv").unlink()
    assert "publish_empty_cells" in checkout.run("--dry-run")


def test_a_study_is_computed_again_when_an_argument_from_elsewhere_changes(tmp_path, monkeypatch):
    text = (ROOT / "tests/fixtures/release-3/study.md").read_text(encoding="utf-8")
    function, rule = re.findall(r"```\w+\n(.*?)```", text, re.DOTALL)
    checkout = Checkout(tmp_path)
    checkout.append("src/isoperm/studies/empty_cells.py", function)
    rule = rule.replace("[64, 256]", "[int(os.environ['SIZE'])]")
    checkout.append("workflow/rules/experiments.smk", f"\n\n{rule}")
    for size in (8, 9):
        monkeypatch.setenv("SIZE", str(size))
        checkout.run("publish_empty_cells")
        assert list(pd.read_csv(tmp_path / "figures/empty_cells.csv")["n"]) == [size]


SCRIPTED = """
rule scripted:
    input:
        "mine.py",
    output:
        artifact("scripted"),
    log:
        "results/logs/scripted.log",
    params:
        call("studies.scripted:run", by_size={9: 1, 10: 2}),
    shell:
        RUN
"""
#: Edits that module once the run has started.
EDIT = """
onstart:
    PROJECT.start()
    if Path("edit").exists():
        Path("src/isoperm/studies/used.py").write_text("X = 3")
"""


def test_what_a_python_input_imports_is_in_the_key_and_pruning_knows_that(tmp_path):
    checkout = Checkout(tmp_path)
    checkout.append("src/isoperm/studies/scripted.py", "def run(by_size): return {'a': by_size}")
    checkout.append("mine.py", "import isoperm.studies.used")
    checkout.append("workflow/rules/experiments.smk", f"\n{SCRIPTED}")
    checkout.append("Snakefile", EDIT)
    checkout.append("src/isoperm/studies/used.py", "X = 1\n")
    checkout.run("scripted")
    (old,) = checkout.entries()
    checkout.append("src/isoperm/studies/used.py", "X = 2\n")
    checkout.run("scripted")
    assert len(checkout.entries()) == 2
    checkout.run("prune")
    assert json.loads((tmp_path / "results/to_prune.json").read_text()) == [old]

    (tmp_path / "edit").touch()
    assert "has changed since this run" in checkout.run("scripted", "--force", succeeds=False)


def test_the_article_links_each_output_to_the_files_of_its_rules_and_functions():
    rules = project()
    about = rules.job(rules.artifact("article")).arguments["about"]
    files = {name: [step["file"] for step in about[name]["steps"]] for name in about}
    assert files["figure1"] == ["workflow/rules/experiments.smk", "workflow/rules/figures.smk"]
    assert files["resolution"] == ["workflow/rules/claims.smk", "workflow/figures.yaml"]
    assert "rule plot_figure1:" in (ROOT / files["figure1"][1]).read_text()
    for step in (step for one in about.values() for step in one["steps"]):
        assert (ROOT / step["file"]).is_file() and (ROOT / step["code"]).is_file()


def test_a_user_s_table_may_have_its_study_s_name_and_a_caption_apart(tmp_path):
    checkout = Checkout(tmp_path)
    checkout.append("src/isoperm/studies/empty_cells.py", f"import pandas as pd\n{FIRST_ROW}")
    checkout.append("workflow/rules/experiments.smk", f"\n{DRAWN}")
    checkout.append("workflow/report/captions.yaml", "bump: {category: Mine, caption: A bump.}")
    checkout.run("bump")
    parts = set(pd.read_csv(tmp_path / "figures/bump.csv")["parts"])
    assert parts == set(Artifact(checkout.results(".")[1])) and parts
    forced = checkout.run("--forcerun", "bump", "--dry-run", "bump")
    assert "rule bump:" in forced and "rule publish_bump:" in forced
    checkout.run("publish_bump", "--report", "report.zip")
    assert b"A bump." in zipfile.ZipFile(tmp_path / "report.zip").read("report/report.html")


def test_the_workflow_is_a_module_of_another(clean, tmp_path):
    """The caller has a config of its own, no profile of ours, and two copies of the module."""
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text("samples: [a, b]")
    copy = 'module {0}:\n snakefile: "{1}"\n config: {2}\nuse rule * from {0} as {0}_*\n'
    ours, other = clean.folder / "Snakefile", TINY | {"seed": 2, "output": "other"}
    (tmp_path / "Snakefile").write_text(
        'configfile: "config/config.yaml"\n'
        + copy.format("first", ours, TINY)
        + copy.format("second", ours, other)
        + 'rule mine:\n input: "figures/figure1.csv", "other/figure1.csv"\n output: "mine.txt"\n'
        + ' shell: "echo {config[samples]} > {output}"\n'
    )
    shutil.copytree(clean.store, tmp_path / ".store")  # the second copy has another seed
    command = [warm_python(), "-m", "snakemake", "--cores", "2", "mine", "first_overview"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert (tmp_path / "mine.txt").read_text() == "a b\n"
    first, second = ((tmp_path / f"{n}/figure1.csv").read_bytes() for n in ("figures", "other"))
    assert first == clean.figures()["figure1.csv"] != second
    assert (tmp_path / "figures/overview.png").exists()


def test_nothing_sets_an_attribute_of_snakemake_s_or_reads_a_private_one():
    files = [ROOT / "Snakefile", *ROOT.glob("workflow/**/*.smk"), *ROOT.glob("workflow/*/*.py")]
    files += ROOT.glob("src/isoperm/pipeline/**/*.py")
    theirs = r"\b(?:workflow|snakemake|rules?|dag|job)(?:\.\w+)*\."
    for path in files:
        assert not re.findall(rf"{theirs}(?:_\w+|\w+ *[|+]?= )|setattr", path.read_text()), path
