"""Invented files in the layout of each export that we know."""

import json
import re
from pathlib import Path

import pytest

from isoperm.io.profile.exports import EXPORTS

from naive import ROOT

CLEAN = "worker,x,y\n1,1,1\n2,0,1\n3,0,0\n"
GIVEN = {1: ("cat", "dog"), 2: ("dog", "dog"), 3: ("dog", "cat")}
POINTS = {1: (1, 1), 2: (0, 1), 3: (0, 0)}


def each(header, line, cells=POINTS):
    return "\n".join([header, *(line.format(k, *own) for k, own in cells.items())]) + "\n"


def annotation(worker, choice, cancelled=False):
    result = [
        {"from_name": "pet", "value": {"choices": [choice]}},
        {"from_name": "why", "value": {"text": ["just so"]}},
    ]
    return {"completed_by": {"id": worker}, "was_cancelled": cancelled, "result": result}


TASKS = [
    {
        "id": 70 + k,
        "data": {"image": item},
        "annotations": [
            *(annotation(worker, own[k]) for worker, own in GIVEN.items()),
            annotation(1, "cow", cancelled=True),
        ],
    }
    for k, item in enumerate("xy")
]
GOLD = ["--gold", "gold"]
FILES = [
    (
        "Mechanical Turk batch",
        each(
            "HITId,WorkerId,Input.url,Answer.comment,Answer.pet,Approve,Reject",
            "H1,{0},x,fine,{1},x\nH2,{0},y,,{2}",
            GIVEN,
        ),
        GOLD,
    ),
    (
        "Mechanical Turk batch",
        each(
            "HITId,WorkerId,Input.url1,Input.url2,Answer.pet2,Answer.pet1,Approve,Reject",
            "H1,{0},x,y,{2},{1}",
            GIVEN,
        ),
        GOLD,
    ),
    (
        "Toloka assignments",
        each(
            "INPUT:query\tINPUT:url\tOUTPUT:pet\tGOLDEN:pet\tASSIGNMENT:worker_id",
            "q\tu\t{1}\tcat\t{0}\nq\tv\t{2}\tdog\t{0}\n\t\t\t\t",
            GIVEN,
        ),
        [],
    ),
    ("Label Studio JSON", json.dumps([*TASKS, {"id": 9, "annotations": []}], indent=1), GOLD),
    (
        "Moodle quiz grades",
        each(
            "Nachname;Vorname;E-Mail-Adresse;Bewertung/10,00;F 1 /1,00;F 2 /1,00",
            "fam;given;{0};5,00;{1},00;{2},00",
        )
        + "Gesamtdurchschnitt;;;5,00;0,33;0,67\n",
        [],
    ),
    (
        "Canvas quiz student analysis",
        each(
            'name,id,section_id,submitted,attempt,"101: Two\nlines?",1.0,102: Why?,1.0,n correct',
            "Same name,{0},7,5 May,1,42,{1},17,{2},9",
        ),
        [],
    ),
    (
        "Canvas gradebook",
        each(
            "Student,ID,SIS Login ID,Essay (101),Quiz (102),Current Score\n,,,Manual Posting,,\n"
            "  Points Possible,,,1,1,(read only)",
            "{0},90{0},login{0},{1},{2},50",
        ),
        [],
    ),
    (
        "Google Forms quiz",
        each(
            "Timestamp,Total score,Name,Name [Score],Why,Why [Score],Why,Why [Score]",
            "5 May,1.00 / 2,{0},-- / 0,7,{1}.00 / 1,8,{2}.00 / 1",
        ),
        [],
    ),
    (
        "Gradescope scores",
        each(
            "Name,SID,Total Score,Max Points,View Count,1: A (1.0 pts),2: B (1.0 pts)",
            "{0},90{0},1.0,2.0,1,{1},{2}",
        ),
        [],
    ),
    (
        "ZipGrade full format",
        each(
            "QuizName,StudentID,Earned Points,Stu1,PriKey1,Points1,Stu2,PriKey2,Points2",
            "Unit 4,{0},1,A,A,{1},B,B,{2}",
        ),
        [],
    ),
]


@pytest.mark.parametrize(("export", "content", "flags"), FILES, ids=[file[0] for file in FILES])
def test_an_export_is_read_without_naming_its_columns(export, content, flags, run):
    Path("gold").write_text("item,truth\nx,cat\ny,dog\n")
    ran = run("fit", content, *flags)
    assert (ran.failure, ran.out) == ("", run("fit", CLEAN).out)
    assert export in ran.err


def test_each_file_of_samples_is_one_model(run):
    for model, points in POINTS.items():
        entries = (
            {"doc_id": k, "doc": {"subject": "law", "answer": 2}, "filtered_resps": [], "acc": acc}
            for k, acc in enumerate(points)
        )
        Path(f"{model}.jsonl").write_text("\n".join(map(json.dumps, entries)))
    assert run("fit", "1.jsonl", "2.jsonl", "3.jsonl").out == run("fit", CLEAN).out != ""


def test_the_files_of_several_tasks_belong_to_their_folder_or_run(run):
    def write(folder, task, day, acc):
        entry = {"doc_id": 0, "filtered_resps": [], "doc_hash": task, "acc": acc}
        path = Path(folder, f"samples_{task}_2025-01-0{day}T10-00-00.1.jsonl")
        path.parent.mkdir(exist_ok=True)
        path.write_text(json.dumps(entry))
        return path

    tasks = [
        (k, task, acc) for k, own in POINTS.items() for task, acc in zip("xy", own, strict=True)
    ]
    by_folder = [write(str(k), task, 1, acc) for k, task, acc in tasks]
    assert run("fit", *by_folder).out == run("fit", CLEAN).out != ""
    by_run = run("fit", *(write("all", task, k, acc) for k, task, acc in tasks)).ranking
    assert by_run["name"].str[:10].tolist() == ["2025-01-01", "2025-01-02", "2025-01-03"]
    assert "different tasks" in run("fit", *by_folder[:2]).failure


def test_one_filter_is_read_and_a_flag_chooses_the_other(run):
    files = [ROOT / f"tests/io/cases/filters_m{k}.jsonl" for k in (1, 2)]
    assert run("fit", *files).ranking["mean"].tolist() == [1, 0.75]
    assert run("fit", *files, "--ignore", "flex*").ranking["mean"].tolist() == [0.75, 0]


def test_the_manual_lists_every_export():
    page = (ROOT / "docs/your-data.md").read_text(encoding="utf-8")
    section = page.partition("## Exports")[2].partition("\n## ")[0]
    assert re.findall(r"^\| (.+?) \|", section, re.MULTILINE)[2:] == [e.name for e in EXPORTS]
