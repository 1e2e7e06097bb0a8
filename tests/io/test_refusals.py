"""A table that could be read in two ways is refused, until flags settle it."""

from pathlib import Path

import pytest

from small_tables import (
    ANSWERS,
    BY_ID,
    DECIDED,
    EXAM,
    GAMES,
    IDS,
    LABELS,
    LOG,
    Q,
    command_of,
    exam,
    lines,
    table,
)

#: The command, the file and its flags; words of the cause; and flags that settle the doubt,
#: each with the clean file that they must lead to. They may begin with another command.
REFUSED = {
    "ids in front": (
        ["fit", table(f"Matrikel,{Q}", IDS, ANSWERS)],
        "ids or outcomes",
        {
            "--row Matrikel": BY_ID,
            "--items *": [table(f"q0,{Q}", IDS, ANSWERS), "--items", "q*"],
        },
    ),
    "a weight that is none": (
        ["fit", table("worker,item,correct,weight", LOG.split("|")[1:], [1, -2, 1, 1, 1, 1])],
        "missing or negative",
        {"--ignore weight": LOG},
    ),
    "mostly text": (
        ["fit", "model,org,licence,arch,x,y|a,o,l,r,1,1|b,p,l,r,0,1|c,o,m,s,0,0"],
        "most columns hold text",
        {"--row model --items [xy]": LOG},
    ),
    "an unnamed column": (["fit", exam(",", "00110")], "has no name", {"--ignore 6": EXAM}),
    "a code for missing": (
        ["fit", EXAM.replace("s3,0", "s3,99")],
        "line 4: '99'",
        {
            "--map 99=NA": EXAM.replace("s3,0", "s3,"),
        },
    ),
    "an unknown word": (
        ["fit", EXAM.replace("s3,0", "s3,late")],
        "'late'",
        {
            "--map late=0": EXAM,
            "--map late=1": EXAM.replace("s3,0", "s3,1"),
            "--map late=NA": EXAM.replace("s3,0", "s3,"),
            "--ignore q1": [EXAM, "--items", "q[234]"],
        },
    ),
    "raw labels": (
        ["fit", "worker,item,label|a,x,A|a,y,B|b,x,C|b,y,B|c,x,C|c,y,C"],
        "--gold FILE",
        {},
    ),
    "raw answers beside a number": (
        ["fit", "student,x,y,foo|a,A,B,1|b,C,B,2|c,C,C,3"],
        "--gold FILE",
        {},
    ),
    "a comma": (
        ["fit", 'name,x|a,"1,500"|b,20'],
        "decimal comma",
        {"--decimal ,": "name,x|a,1.5|b,20", "--decimal .": "name,x|a,1500|b,20"},
    ),
    "a total on each line": (
        ["fit", table("student,item,ok,score", LOG.split("|")[1:], "221100")],
        "may be a total",
        {"--row 1 --column 2 --value ok": LOG},
    ),
    "an unfamiliar item column": (
        ["fit", "who,level,ok,ms|a,1,1,9|a,2,1,9|b,1,0,20|b,2,1,30|c,1,0,40|c,2,0,50"],
        "one record to a line",
        {"--row 1 --column 2 --value ok": LOG},
    ),
    "a log with line numbers": (
        ["fit", table("id,user,level,correct", range(6), LOG.split("|")[1:])],
        "one record to a line",
        {"--row user --column level --value correct": LOG},
    ),
    "attempts that look like a log": (
        ["fit", "who,x,y|a,1,1|b,0,1|c,0,0|c,0,0"],
        "one record to a line",
        {"--row who --items *": LOG + "|c,x,0|c,y,0"},
    ),
    "raters": (
        ["fit", table("id,item,resp,rater", LOG.split("|")[1:], "rssrrs")],
        "'id' or 'rater'",
        {"--row id": LOG},
    ),
    "two values": (
        ["fit", table("model,task,acc,f1", LOG.split("|")[1:], "000011")],
        "is --value",
        {"--value acc": LOG},
    ),
    "labels that are the truth": (
        ["fit", "model,item,prediction,label" + LABELS],
        "the same for everyone",
        {"--value prediction --gold-column label": LOG},
    ),
    "the truth among annotators": (
        ["fit", "id,truth,a,b,c|71,1,1,0,0|72,0,0,0,1"],
        "may hold the right answers",
        {
            "--gold-column truth --transpose": LOG,
            "--ignore truth": "id,a,b,c|71,1,0,0|72,0,0,1",
            "--items *": "id,t,a,b,c|71,1,1,0,0|72,0,0,0,1",
        },
    ),
    "a gold column in a matrix": (
        ["fit", "m,right,a,b,c|x,A,A,C,C|y,B,B,B,C", "--gold-column", "right"],
        "only if the lines are items",
        {"--transpose": LOG},
    ),
    "a first line that counts up": (
        ["fit", "ann,1,2,3|bo,3,1,2|cy,2,2,1"],
        "names or data",
        {
            "--no-header": "name,x,y,z|ann,1,2,3|bo,3,1,2|cy,2,2,1",
            "--header": "name,x,y,z|bo,3,1,2|cy,2,2,1",
        },
    ),
    "games given to fit": (["fit", GAMES], "pairwise comparisons", {"rank": GAMES}),
    "responses given to rank": (["rank", LOG], "cannot tell", {"fit": LOG}),
    "unfamiliar sides": (
        ["rank", "Heim,Gast,H,G|a,b,2,1|b,c,1,1|c,a,0,3"],
        "cannot tell",
        {
            "--left Heim --right Gast --left-score H --right-score G": GAMES,
            "--left Heim --right Gast --left-wins H --right-wins G": (
                "winner,loser,freq|a,b,2|b,a,1|b,c,1|c,b,1|a,c,3"
            ),
        },
    ),
    "unfamiliar sides of a winner": (
        ["rank", "p,q,winner|a,b,a|b,c,tie|c,a,a"],
        "cannot tell",
        {"--left p --right q --winner winner": GAMES},
    ),
    "an unfamiliar winner": (
        ["rank", "left,right,Sieger|a,b,a|b,c,tie|c,a,a"],
        "says who won",
        {"--winner Sieger": GAMES},
    ),
    "bare pairs": (
        ["rank", "a,b|b,c|a,c"],
        "says who won",
        {"--no-header --winner 1 --loser 2": DECIDED},
    ),
    "1, X and 2": (
        ["rank", "home,away,result|a,b,1|b,c,X|c,a,2"],
        "neither of the two names",
        {"--map 1=left --map 2=right --map x=tie": GAMES},
    ),
    "0 and 1": (
        ["rank", "left,right,winner|a,b,0|b,c,0|c,a,1"],
        "neither of the two names",
        {"--map 1=right --map 0=left": DECIDED},
    ),
    "a word for a result": (
        ["rank", GAMES.replace("tie", "remis")],
        "'remis'",
        {"--map remis=tie": GAMES, "--map remis=left": DECIDED},
    ),
    "a postponed game": (
        ["rank", "home,away,home_goals,away_goals|a,b,1,0|b,c,0,0|c,a,0,1|a,c,P,P"],
        "'P'",
        {"--map P=NA": GAMES},
    ),
    "line-ups": (
        ["rank", "winner,loser|a & b,c & d|b & c,a & d"],
        "teams",
        {"--winner winner --loser loser": ["winner,loser|a & b,c & d|b & c,a & d", "--loser", 2]},
    ),
    "races": (
        ["rank", "race,player,place|x,a,1|x,b,2|y,a,1|y,b,2"],
        "ranked lists",
        {
            "fit --row player --column race --value place --lower-is-better": (
                "worker,x,y|a,-1,-1|b,-2,-2"
            )
        },
    ),
    "a column of losers": (
        ["rank", "left,right,loser|a,b,b|b,c,tie|c,a,c"],
        "says who won",
        {"--winner loser --lower-is-better": GAMES},
    ),
    "wins of the right side": (
        ["rank", "home,away,away_won|a,b,0|b,c,0|c,a,1"],
        "says who won",
        {"--winner away_won --lower-is-better": DECIDED},
    ),
    "points in the other order": (
        ["rank", "Heim,Gast,Tore Gast,Tore Heim|a,b,1,2|b,c,1,1|c,a,3,0"],
        "cannot tell",
        {"--left Heim --right Gast --left-score 4 --right-score 3": GAMES},
    ),
    "two refusals in a row": (
        [
            "fit",
            "worker,model,item,acc,f1|a,m,x,1,0|a,m,y,1,0|b,m,x,0,1|b,m,y,1,1|c,m,x,0,1|c,m,y,0,0",
        ],
        "could be the row",
        {"--row worker --column item --value acc": LOG},
    ),
    "losers first": (
        ["rank", "Loser team,Winner team|b,a|c,b|c,a"],
        "cannot tell",
        {"--winner 2 --loser 1 --header": DECIDED},
    ),
    "a winner by another name": (
        ["rank", "judge,not_picked,picked|7,b,a|8,c,b|7,c,a"],
        "cannot tell",
        {"--winner picked --loser not_picked": DECIDED},
    ),
    "a short line of a matrix": (["fit", EXAM.replace(",0,0|", ",0|")], "4 field(s)", {}),
    "a short line that is shifted": (
        ["fit", "worker,item,correct,ms|a,x,1,80|a,y,70|b,x,0,60|b,y,50"],
        "3 field(s)",
        {},
    ),
    "podiums": (["rank", "first,second,third|a,b,c"], "ranked lists", {}),
    "doubles": (["rank", "a1,a2,b1,b2,winner|p,q,r,s,a"], "teams", {}),
    "the header in another order": (["fit", LOG + "|item,worker,correct|x,d,1"], "comes again", {}),
    "a pattern that matches nothing": (["fit", EXAM, "--items", "z*"], "matches nothing", {}),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_refusal_names_the_cause_guesses_no_role_and_yields_to_flags(case, run):
    (command, text, *flags), cause, expected = REFUSED[case]
    Path("my file").write_text(lines(text))
    ran = run(command, "my file", *flags)
    assert cause in ran.failure and not ran.out and not ran.guesses
    for when, clean in expected.items():
        clean, *own = [clean] if isinstance(clean, str) else clean
        other, *added = when.split() if when[0] != "-" else [command, *when.split()]
        followed = run(other, "my file", *flags, *added)
        right = run(command_of(clean), lines(clean), *own)
        assert (followed.failure, right.failure, followed.out) == ("", "", right.out), when
