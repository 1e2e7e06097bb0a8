"""The names that people give to columns and lines, without case, spaces or punctuation."""

import re
from enum import Enum


def _words(text: str) -> set[str]:
    return set(re.findall(r"\S+", text))


def _with_ids(text: str) -> set[str]:
    return {word + ending for word in _words(text) for ending in ("", "id", "name", "s")}


# Responses.
RATERS = _with_ids("worker annotator rater labeler labeller judge performer")
ROWS = RATERS | _with_ids(
    "row student examinee person subject participant respondent candidate user model system agent"
    " player"
)
COLUMNS = _with_ids(
    "column col item task question problem image instance example exercise prompt benchmark"
)
#: These name the items only where the rows and the values have usual names too.
RARER_COLUMNS = _with_ids("doc document sample stimulus sentence puzzle dataset") | _words(
    "qid questionno questionnumber itemno itemnumber"
)
#: Outcomes that have been marked already, and then all outcomes.
MARKS = _words("correct iscorrect resolved passed success")
OUTCOMES = MARKS | _words("value score outcome result rating grade y")
LABELS = _words("label answer response resp vote annotation judgement judgment choice")
TRUTHS = _words(
    "truth gold golden goldlabel goldanswer truelabel trueanswer groundtruth correctanswer"
    " correctlabel rightanswer answerkey key gt"
)
LOWER_IS_BETTER = _words("place rank position pos error errors loss mistakes strokes")
WEIGHTS = _words("weight weights count frequency freq")
INDEXES = {"", "index", "unnamed0"}
NAMES = ROWS | INDEXES | {"id", "name"}
SURNAMES = _words("surname lastname familyname")
FIRST_NAMES = _words("firstname givenname forename")
IDENTITIES = _words("name fullname email emailaddress login id sid")
TOTALS = _words("total totals totalscore grandtotal sum mean average")
#: Beside numbered questions, these are parts of an assessment too.
ASSESSMENTS = re.compile(
    r"(?i)^(bonus|extra|essay|midterm|final|exam|quiz|test|project|lab|homework|participation)"
    r"[\W_]*(exam|credit|project|question)?[\W_]*$"
)

# Lines that are not records.
SUMMARIES_ANYWHERE = _words(
    "total totals subtotal grandtotal overallaverage groupaverage classaverage pointspossible"
    " possiblepoints maxpoints maxscore maxmarks maximum outof"
)
SUMMARIES = (
    TOTALS | SUMMARIES_ANYWHERE | _words("avg median stdev standarddeviation percentcorrect")
)
KEYS = TRUTHS | _words("answers correctanswers solution solutions")
UNITS = re.compile(
    r"[(\[].*[)\]]|units?|pts?|points?|marks?|%|0[/-]1|text|s|ms|sec|min|years", re.I
)

# Comparisons.
NOUNS = ("player", "team", "model", "item", "option", "system", "name", "response")
ENDINGS = (("a", "b"), ("1", "2"), ("x", "y"), ("left", "right"))
#: Usual names of the two sides. An earlier pair wins, so that names are preferred to ids.
SIDES = [
    ("left", "right"),
    ("hometeam", "awayteam"),
    ("home", "away"),
    ("home", "visitor"),
    ("white", "black"),
    ("first", "second"),
    *((noun + a, noun + b) for a, b in ENDINGS for noun in NOUNS),
    *(("left" + noun, "right" + noun) for noun in NOUNS),
    *ENDINGS[:3],
    ("player", "opponent"),
    ("team", "opponent"),
    ("team", "opp"),
]
WINNERS = _words("winner winnername winnerid winningteam chosen preferred choice preference")
LOSERS = _words("loser losername loserid losingteam rejected")
RESULTS = _words("outcome result label leftwon leftwins y score")
RARER_RESULTS = _words("ft ftr res wl finalscore")
DRAWS = _words("draw draws drawn tie ties tied isdraw istie winnertie")
POINTS = ("score", "goals", "points", "pts")
WINS = ("wins", "win", "won", "winner")

#: A line with one of these is a header.
HEADINGS = {
    word
    for words in (NAMES, COLUMNS, RARER_COLUMNS, OUTCOMES, LABELS, TRUTHS, IDENTITIES, *SIDES)
    for word in (*words, *WINNERS, *LOSERS)
    if len(word) > 1
}


class Kind(Enum):
    """What a column's name says that it is, if that is not an outcome."""

    ID = "an id"
    COVARIATE = "a covariate"
    TOTAL = "a total"
    #: A name such as "score": a total beside other outcomes, but the outcome when it is alone.
    SCORE = "an overall score"
    WEIGHT = "a count"


_KINDS = {
    Kind.ID: _words("id sid uid pid uuid index idx roll seat zip phone email matric"),
    Kind.TOTAL: _words("total totals subtotal sum mean average avg overall percentile"),
    Kind.COVARIATE: _words(
        "age sex gender female male group class classroom section cohort school year date time"
        " timestamp duration rt ms seconds secs minutes latency attempt attempts version form"
        " booklet condition treatment treated wave session cov race ethnicity country income"
        " education height gpa iq difficulty size params remark remarks comment comments notes"
    ),
}
_SCORES = _words("score grade points marks result rank passed pass correct percent percentage pct")
_FILLERS = _words("score points pts marks taken spent in years s sec min code level num b")
_PARTS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")


def kind_of(name: str) -> Kind | None:
    parts = [part.lower() for part in _PARTS.findall(name)]
    whole = "".join(parts)
    if len(parts) > 4:  # the text of a question
        return None
    if not re.search(r"\d", name):
        if whole in _SCORES or (parts[1:] == ["correct"]) or name == "%":
            return Kind.SCORE
        if whole in WEIGHTS | {"n", "wt"}:
            return Kind.WEIGHT
        if whole in ROWS or (parts and parts[-1] in ("no", "nr", "number")) or name == "#":
            return Kind.ID
    # The last word says what a name is: response_time is a time, and time_series is not.
    telling = [part for part in parts if part not in _FILLERS][-1:]
    telling += [part for part in parts[:1] if part in _KINDS[Kind.TOTAL] or part == "cov"]
    return next((kind for kind, words in _KINDS.items() if not words.isdisjoint(telling)), None)
