"""One set of outcomes in many layouts. Each is read, with a note or a warning."""

import re
from pathlib import Path

import pytest

from naive import ROOT
from small_tables import (
    ANSWERS,
    BY_ID,
    BY_QUESTION,
    DECIDED,
    EXAM,
    GAMES,
    HEADERLESS,
    IDS,
    LABELS,
    LOG,
    NAMES,
    NUMBERED_WINS,
    WINS,
    Q,
    command_of,
    exam,
    lines,
    table,
)

#: What the case shows: the file, its flags, the clean file, and words of the note.
READ = {
    "an id": (exam(",SIS User ID", IDS), [], EXAM, "the column 'SIS User ID'"),
    "a covariate": (exam(",gender", "MFMFF"), [], EXAM, "the column 'gender'"),
    "times": (exam(",rt1,rt2", IDS, IDS), [], EXAM, "2 columns ('rt1', 'rt2')"),
    "long ids by any name": (exam(",xx", [f"2024{k}" for k in IDS]), [], EXAM, "the column 'xx'"),
    "dates": (exam(",xx", [f"2024-05-{k % 30}" for k in IDS]), [], EXAM, "the column 'xx'"),
    "maxima": (exam(",q4 max", "11111"), [], EXAM, "the column 'q4 max'"),
    "marks for an exercise": ("student,exercise,exam|a,1,1|b,0,1|c,0,0", [], LOG, "'exercise'"),
    "a lone total": ("name,total|a,3|b,5", [], "name,x|a,3|b,5", "the items are 'total'"),
    "a time beside the value": (
        table("worker,item,ok,at", LOG.split("|")[1:], [f"10:00:0{k}" for k in range(6)]),
        [],
        LOG,
        "the items are 'x', 'y'",
    ),
    "a sum by any name": (exam(",xx", [4, 3, 0, 1, 2]), [], EXAM, "the column 'xx'"),
    "a mean by any name": (exam(",xx", [1, 0.75, 0, 0.25, 0.5]), [], EXAM, "the column 'xx'"),
    "a row of sums": (EXAM + "|Summe,4,3,2,1", [], EXAM, "the sum of the rest"),
    "a row of means": (EXAM + "|Schnitt,0.8,0.6,0.4,0.2", [], EXAM, "the mean of the rest"),
    "a row of maxima": (EXAM.replace("|", "|Max points,1,1,1,1|", 1), [], EXAM, "Max points"),
    "a units row": (EXAM.replace("|", "|,pts,pts,pts,pts|", 1), [], EXAM, "units row"),
    "dashes for units": (EXAM.replace("|", "|-,-,-,-,-|", 1), [], EXAM, "units row"),
    "two header rows": (",A,,B,|" + EXAM.replace("q3,q4", "q1,q2"), [], EXAM, "two-row header"),
    "details above": ("By,someone,,,|On,5 May,,,|,,,,|" + EXAM, [], EXAM, "from line 4"),
    "the header again": (LOG.replace("|b,x", "|worker,item,correct|b,x"), [], LOG, "repeat(s)"),
    "a pandas index": (table(f",student,{Q}", range(5), NAMES, ANSWERS), [], EXAM, "'student'"),
    "an index before any names": (table(f",Verein,{Q}", range(5), NAMES, ANSWERS), [], EXAM, "'Ve"),
    "an index before ids": (table(f",id,{Q}", range(5), IDS, ANSWERS), [], BY_ID, "column 'id'"),
    "one contest": ("heat,who,score|1,a,3|1,b,5", [], "name,x|a,3|b,5", "the column 'heat'"),
    "a constant beside a score": ("name,m,score|a,1,3|b,1,5", [], "name,x|a,3|b,5", "column 'm'"),
    "a missing id": (
        table(f"ID,Name,{Q}", [1, 2, "", 4, 5], NAMES, ANSWERS),
        [],
        EXAM,
        "names repeat or lack",
    ),
    "an optional last field": (
        LOG.replace("correct", "correct,note")
        .replace("x,0", "x,0,late")
        .replace("a,y,1", "a,y,1,"),
        [],
        LOG,
        "the column 'note'",
    ),
    "a game without a result": (GAMES + "|a,b,", [], GAMES, "1 game(s) with no result"),
    "names last": (table(f"{Q},who", ANSWERS, NAMES), [], EXAM, "'who'"),
    "namesakes": (table(f"Name,ID,{Q}", "aabcd", IDS, ANSWERS), [], BY_ID, "names repeat"),
    "shared surnames": (
        table(f"Surname,First name,{Q}", "aabcd", "vwxyz", ANSWERS),
        [],
        table(f"student,{Q}", ["a v", "a w", "b x", "c y", "d z"], ANSWERS),
        "names repeat",
    ),
    "a second attempt": (
        "student,x1,x2|a,1,1|b,0,1|c,0,0|c,0,0",
        [],
        LOG + "|c,x,0|c,y,0",
        "warning: 1 line(s) repeat",
    ),
    "no header": (HEADERLESS, ["--row", 1, "--column", 2, "--value", 3], LOG, "taken as data"),
    "a truth column": ("worker,item,label,truth" + LABELS, [], LOG, "gold column = 'truth'"),
    "a key": ("student,x,y|a,A,B|b,C,B|c,C,C|Answer key,A,B", [], LOG, "right answers"),
    "a key beside models": ("item,key,a,b,c|x,A,A,C,C|y,B,B,B,C", ["--transpose"], LOG, "'key'"),
    "a line of ages": (BY_QUESTION + "|age,20,30,40,20,21", ["--transpose"], EXAM, "'age'"),
    "items of a log": (LOG + "|a,zz,?!", ["--items", "[xy]"], LOG, "one record"),
    "an ignored item": (LOG + "|a,zz,?!", ["--ignore", "zz"], LOG, "one record"),
    "errors": (
        "worker,item,error|a,x,0|a,y,0|b,x,1|b,y,0|c,x,1|c,y,1",
        ["--lower-is-better"],
        LOG,
        "lower is better",
    ),
    "unused last fields": (LOG.replace("correct", "correct,Approve,Reject"), [], LOG, "'Reject'"),
    "W, L and T": ("team,opponent,result|a,b,W|b,c,T|c,a,L", [], GAMES, "by side"),
    "L and R": ("left,right,choice|a,b,L|b,c,T|c,a,R", [], GAMES, "by side"),
    "scores": ("home,away,FT|a,b,10-9|b,c,0:0|c,a,1 - 2 (aet)", [], GAMES, "first score"),
    "golf": (
        "a,b,score_a,score_b|a,b,70,72|b,c,9,9|c,a,3,2",
        ["--lower-is-better"],
        GAMES,
        "lower",
    ),
    "a draw column": ("winner,loser,tie|a,b,no|c,b,yes|a,c,", [], GAMES, "draw = 'tie'"),
    "draws as results": ("winner,loser,result|a,b,win|c,b,draw|a,c,win", [], GAMES, "'result'"),
    "one-hot winners": (
        "model_a,model_b,winner_model_a,winner_model_b,winner_tie|a,b,1,0,0|b,c,0,0,1|c,a,0,1,0",
        [],
        GAMES,
        "winner_tie",
    ),
    "a total below games": (DECIDED + "|Total,", [], DECIDED, "the row 'Total'"),
    "a square": (",c,b,a,Total|a,4,3,X,7|b,2,X,1,3|c,X,1,0,1", [], WINS, "matrix of the wins"),
    "names last, in another case": ("A,B,C,|0,3,4,a|1,0,2,b|0,1,0,c", [], WINS, "of the wins"),
    "labels with slips": (
        "worker,item,label,truth|a,x,Cat.,cat|a,y,\uff11,1|b,x,dog,|b,y,1,|c,x,dog,|c,y,0,",
        [],
        LOG,
        "gold answers for 2 of 2",
    ),
    "names above": ("a,b,c|0,3,4|1,0,2|0,1,0", [], WINS, "matrix of the wins"),
    "names beside": ("a,0,3,4|b,1,0,2|c,0,1,0", [], WINS, "matrix of the wins"),
    "no names": ("0,3,4|1,0,2|0,1,0", [], NUMBERED_WINS, "matrix of the wins"),
    "losses": (",a,b,c|a,,1,0|b,3,,1|c,4,2,", ["--transpose"], WINS, "matrix of the wins"),
    "a square of scores": (",a,b,c|a,,2-1,|b,,,0-0|c,0-3,,", [], GAMES, "matrix of the scores"),
}


@pytest.mark.parametrize("case", READ)
def test_a_layout_is_read_with_a_note(case, run):
    text, flags, clean, note = READ[case]
    ran = run(command_of(clean), lines(text), *flags)
    assert (ran.failure, ran.out) == ("", run(command_of(clean), lines(clean)).out)
    assert note in ran.err


#: The file and its flags, words of the warning, and the clean file that its flags must lead to.
WARNED = {
    "another scale": ([exam(",foo", IDS)], "'foo' runs from 11 to 45", EXAM),
    "a covariate on the same scale": ([exam(",female", "00110")], "named like a group", EXAM),
    "an odd name": ([exam(",vegan", "00110")], "named unlike", EXAM),
    "a mean that is none": ([exam(",mean", "00110")], "named like a total", EXAM),
    "a lone -1": ([EXAM.replace("s3,0", "s3,-1")], "'-1'", EXAM.replace("s3,0", "s3,")),
    "the truth beside a rating": (["worker,item,rating,truth" + LABELS], "as a score", LOG),
    "items as lines": (["question" + BY_QUESTION[1:]], "if each line is", EXAM),
    "a line on another scale": (
        [BY_QUESTION + "|foo,20,30,40,20,21", "--transpose"],
        "'foo'",
        EXAM,
    ),
    "a system called GT": (["model,x,y|GT,1,0|a,1,0|b,0,0|c,0,1"], "'GT' is ranked", LOG),
}


@pytest.mark.parametrize("case", WARNED)
def test_a_name_or_a_scale_alone_drops_nothing_and_its_warning_has_the_flag(case, run):
    (text, *flags), words, clean = WARNED[case]
    ran, right = run("fit", lines(text), *flags), run("fit", lines(clean)).out
    assert words in ran.err and ran.out not in ("", right)
    hint = ran.hints[0]
    assert run("fit", lines(text), *flags, *hint).out == right


@pytest.mark.parametrize(
    "text",
    [
        "model,date_understanding,high_school_physics,time_series|a,.1,.5,.3|b,.2,.6,.9",
        "student,hw1,hw2,hw3,midterm,final|a,9,8,10,88,90|b,5,6,7,60,70",
        "student,q1,q2,q3,q4|a,1,0,1,5|b,0,0,1,0|c,1,1,1,3",
        "student,q1,q2,q3|Max,99,70,9|Key,10,20,30|c,97,50,77",
        "student,q1,q2,q3|a,1,-1,0|b,-1,-1,1|c,1,0,-1",
        "student,1,2,3,bonus|a,1,0,1,1|b,0,0,1,0",
        "model,MMLU,RACE,ARC|a,61.2,44.0,70.1|b,55.0,41.3,62.9",
        "country,Gold,Silver,Bronze|a,3,1,2|b,1,2,1|c,0,1,3",
        "student,Maths,Art,Physical Education|a,1,0,18|b,0,1,11",
        "model,level_time1,level_time2|a,30,20|b,10,40",
    ],
)
def test_outcomes_with_suspicious_names_or_values_are_kept(text, run):
    header, *rows = text.split("|")
    ranking = run("fit", lines(text)).ranking
    assert ranking["observations"].tolist() == [header.count(",")] * len(rows)


def test_several_files_are_read_as_one_and_a_stem_names_the_row(run):
    Path("a.csv").write_text("item,correct\nx,1\ny,1\n")
    Path("b.jsonl").write_text('{"y": 1, "x": 0}\n')
    Path("rest.csv").write_text("worker,item,correct\nc,x,0\nc,y,0\n")
    assert run("fit", "a.csv", "b.jsonl", "rest.csv").out == run("fit", lines(LOG)).out != ""
    for folder in "mn":
        Path(folder).mkdir()
        Path(folder, "r.csv").write_text("item,correct\nx,1\n")
    assert run("fit", "m/r.csv", "n/r.csv").ranking["name"].tolist() == ["m/r", "n/r"]
    assert "named twice" in run("fit", "a.csv", "./a.csv").failure
    Path("more").write_text("left,right,winner\nb,c,tie\n")
    assert run("rank", "winner,loser\na,b\na,c\n", "more").out == run("rank", lines(GAMES)).out


@pytest.mark.parametrize(
    ("rows", "ranked"),
    [
        ("ann,3,1,2|max,5,5,5|bob,2,0,1", ["max", "ann", "bob"]),
        ("ann,3,1,2|bob,2,0,1|max,4,0,5", ["max", "ann", "bob"]),
        ("max,5,5,5|ann,3,1,2|bob,2,0,1", ["ann", "bob"]),
        ("Red,71,64,80|Blue,55,60,62|Gold,90,85,88", ["Gold", "Red", "Blue"]),
        ("Red,1,4,2|Blue,1,3,3|Gold,1,4,2", ["Red", "Blue"]),
    ],
)
def test_a_row_s_name_alone_does_not_make_it_maxima_or_a_key(rows, ranked, run):
    ran = run("fit", lines(f"name,q1,q2,q3|{rows}"), "--method", "borda")
    assert ran.ranking["name"].tolist() == ranked


def test_two_columns_of_like_spread_are_on_one_scale(run):
    ran = run("fit", lines("student,art,law|a,0.2,-3.3|b,2.7,-0.8|c,1.1,-2.4"))
    assert ran.ranking["name"].tolist() == ["b", "c", "a"]


def test_names_that_are_nearly_alike_stay_apart_with_a_warning(run):
    ran = run("rank", lines("winner,loser|Ulm,Mainz|mainz,Ulm"))
    assert len(ran.ranking) == 3 and "'mainz' and 'Mainz' are spelled nearly alike" in ran.err


def test_only_the_profile_and_the_plan_know_names():
    for path in (ROOT / "src/isoperm").rglob("*.py"):
        if path.parent.name not in ("profile", "plan"):
            assert not re.search(r"io.profile.*(terms|exports)", path.read_text("utf-8")), path
