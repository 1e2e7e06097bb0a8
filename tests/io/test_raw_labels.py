"""Labels as workers gave them, with or without the right answers."""

from pathlib import Path

import pytest

from isoperm.io.options import Options
from isoperm.io.reading import read_labels

from small_tables import (
    lines,
)


def test_a_gold_answer_that_nobody_gave_gets_a_warning(run):
    Path("gold").write_text("x,y\ncat,Hund\n")
    ran = run("fit", lines("worker,item,label|a,x,cat|a,y,dog|b,x,dog"), "--gold", "gold")
    assert "warning: nobody ever gave the gold answer(s) 'Hund'" in ran.err


def test_raw_labels_are_read_with_some_gold_or_none(tmp_path):
    (tmp_path / "log").write_text(lines("worker,item,label|a,x,Cat|a,y,dog|b,x,cat|b,y,"))
    (tmp_path / "gold").write_text(lines("item,truth|x,CAT|z,cow"))
    for gold, answers in ((None, {}), (str(tmp_path / "gold"), {"x": "Cat"})):
        given, _ = read_labels([str(tmp_path / "log")], Options(gold=gold))
        assert (list(given.workers), list(given.items)) == (list("aabb"), list("xyxy"))
        assert list(given.labels[:3]) == ["Cat", "dog", "Cat"] and given.labels.isna()[3]
        assert given.gold == answers


@pytest.mark.parametrize("first", range(3))
def test_a_label_has_its_commonest_spelling_whatever_the_order_of_the_lines(first, run):
    votes = ["a,x,cat.", "b,x,cat", "c,x,cat", "a,y,dog", "b,y,Dog", "c,y,dog.", "a,z,Cat"]
    rotated = votes[3 * first :] + votes[: 3 * first]
    ran = run("label", lines("|".join(["worker,item,label", *rotated])))
    assert [line.split(",")[1] for line in ran.out.splitlines()[1:]] == ["cat", "Dog", "cat"]
    assert ran.out == run("label", lines("|".join(["worker,item,label", *votes[::-1]]))).out


def test_labels_that_occur_once_are_refused(run):
    votes = (f"{worker},{item},what {worker} said of {item}" for worker in "abc" for item in "xy")
    assert "occur only once" in run("label", lines("|".join(["worker,item,label", *votes]))).failure
