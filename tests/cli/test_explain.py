"""``--explain``, and the advice that comes with a refusal."""

import io
import re
import sys

from isoperm.records import Records

EXAM = "student,age,q1,q2,q3,essay mark,remark\na,19,1,0,1,7,late\nb,45,0,0,1,4,\nc,30,1,1,1,9,ok\n"
TWO_VALUES = "model,task,acc,f1,at\na,x,1,0.5,10:00:00\na,y,0,0.2,10:00:01\nb,x,0,0.1,10:00:02\n"


def roles(ran):
    """By the column's name: its role, its values and the reason."""
    cells = (re.split(r"  +", line) for line in ran.out.splitlines() if line[:1].isdigit())
    return {name: rest for _, name, *rest in cells}


def test_every_column_has_a_role_some_values_and_a_reason(run, monkeypatch):
    monkeypatch.delattr(Records, "observations")  # so nothing can be fitted
    ran = run("fit", EXAM, "--explain", "--ignore", "q3")
    found = roles(ran)
    assert [role for role, *_ in found.values()] == [
        *("row", "left out", "item", "item", "left out", "item", "left out")
    ]
    assert found["age"][1] == "19, 45, 30" and "covariate" in found["age"][2]
    assert "--ignore" in found["q3"][2] and "runs from 4 to 9" in found["essay mark"][2]
    assert not ran.failure and "9 outcomes of 3 rows" in ran.out


def test_the_roles_follow_the_command_and_the_layout(run):
    games = roles(run("rank", "day,home,away,result\n1,a,b,2-1\n", "--explain"))
    assert [role for role, *_ in games.values()] == ["left out", "left", "right", "winner"]
    labels = roles(run("label", "id,coder1,coder2\nx,cat,cat\ny,dog,cat\n", "--explain"))
    assert [role for role, *_ in labels.values()] == ["item", "row", "row"]


def test_a_file_that_would_be_refused_is_explained_too(run):
    ran = run("fit", TWO_VALUES, "--explain")
    assert [role for role, *_ in roles(ran).values()] == ["row", "item", *["undecided"] * 3]
    assert not ran.failure and "would be refused" in ran.out
    assert "`isoperm fit data --value acc`" in ran.out


def test_advice_is_offered_only_if_it_applies_and_says_what_it_reads(run, monkeypatch):
    ran = run("fit", TWO_VALUES)
    assert [command[-1] for command in ran.advice.values()] == ["acc", "f1"]
    assert "It reads 3 outcomes of 2 rows ('a', 'b') on 2 items ('x', 'y')" in ran.failure
    assert list(run("fit", TWO_VALUES.replace("0.2", "inf")).advice.values()) == [
        ["fit", "data", "--value", "acc"]
    ]
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TWO_VALUES.encode())))
    assert len(run("fit", "-").advice) == 2  # although a pipe can be read only once


def test_an_error_fits_on_one_screen(run):
    names = ["".join("abcdefghij"[int(digit)] for digit in str(k)) * 30 for k in range(1000)]
    lines = [",".join(["student", *names]), *(f"s{k}" + f",word {k}" * 1000 for k in range(3))]
    for command in ("fit", "rank"):
        assert 0 < len(run(command, "\n".join(lines)).failure) < 80 * 24
