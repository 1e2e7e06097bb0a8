"""The names that people give to columns and lines, without case, spaces or punctuation."""

import re
from enum import Enum


def _words(text: str) -> set[str]:
    return set(re.findall(r"\S+", text))


def _with_ids(text: str) -> set[str]:
    return {word + ending for word in _words(text) for ending in ("", "id", "name", "s")}


# Responses.
RATERS = _with_ids("worker annotator rater labeler labeller judge performer")
#: With a number, as in coder1, these name one annotator's column.
ANNOTATORS = RATERS | _words("coder reviewer expert ann")
ROWS = RATERS | _with_ids(
    "row student examinee person subject participant respondent candidate user model system agent"
    " player"
)
COLUMNS = _with_ids(
    "column col item task question problem image instance example exercise prompt benchmark"
)
#: These name the items only where the rows and the values have usual names too.
RARER_COLUMNS = _with_ids("doc document sample stimulus sentence puzzle dataset")
RARER_COLUMNS |= _words("qid questionno questionnumber itemno itemnumber")
ITEMS = COLUMNS | RARER_COLUMNS
#: These name what an annotator was shown.
SHOWN = ITEMS | _words("text file filename url tweet review headline")
#: These name outcomes that have been marked already.
MARKS = _words("correct iscorrect resolved passed success")
OUTCOMES = MARKS | _words("value score outcome result rating grade y")
LABELS = _words("label answer response resp vote annotation judgement judgment choice")
VALUES = OUTCOMES | LABELS
TRUTHS = _words(
    "truth gold golden goldlabel goldanswer truelabel trueanswer groundtruth correctanswer"
    " correctlabel rightanswer answerkey key gt"
)
#: Where the lines are items, these name the right answers too.
ANSWERS = _words("answer label target")
#: These names of right answers also name systems, teams and medals.
DOUBTFUL_TRUTHS = _words("gt gold golden key")
LOWER_IS_BETTER = _words("place rank position pos error errors loss mistakes strokes")
WEIGHTS = _words("weight weights count frequency freq")
INDEXES = {"", "index", "unnamed0", "rownames"}
NAMES = ROWS | INDEXES | {"id", "name"}
SURNAMES = _words("surname lastname familyname")
FIRST_NAMES = _words("firstname givenname forename")
IDENTITIES = _words("name fullname email emailaddress login id sid")
PERSONAL = ROWS | IDENTITIES | SURNAMES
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
SUMMARIES = _words("avg median stdev standarddeviation percentcorrect")
SUMMARIES |= SUMMARIES_ANYWHERE | TOTALS
KEYS = TRUTHS | _words("answers correctanswers solution solutions")
#: Lines that may describe the questions, beside their key.
DESCRIPTIONS = COLUMNS | _words("type questiontype questiontext points topic standard category")
UNITS = re.compile(r"(?i)[(\[].*[)\]]|units?|pts?|points?|marks?|%|0[/-]1|text|m?s|sec|min|years")

# Comparisons.
NOUNS = ("player", "team", "model", "item", "option", "system", "name", "response")
ENDINGS = (("a", "b"), ("1", "2"), ("x", "y"), ("left", "right"))
#: Usual names of the two sides. An earlier pair wins, so that names are preferred to ids.
SIDES = [
    *(("left", "right"), ("hometeam", "awayteam"), ("home", "away"), ("home", "visitor")),
    *(("white", "black"), ("first", "second")),
    *((noun + a, noun + b) for a, b in ENDINGS for noun in NOUNS),
    *(("left" + noun, "right" + noun) for noun in NOUNS),
    *ENDINGS[:3],
    *(("player", "opponent"), ("team", "opponent"), ("team", "opp")),
]
PAIRS = [*SIDES, ("winner", "loser"), ("winnername", "losername")]
WINNERS = _words("winner winnername winnerid winningteam chosen preferred choice preference")
LOSERS = _words("loser losername loserid losingteam rejected")
RESULTS = _words("outcome result label leftwon leftwins y score")
RARER_RESULTS = _words("ft ftr res wl finalscore")
DRAWS = _words("draw draws drawn tie ties tied isdraw istie winnertie")
POINTS = ("score", "goals", "points", "pts")
WINS = ("wins", "win", "won", "winner")
TEAM_MEMBER = re.compile(
    r"((team|side)?(winner|loser|home|away|left|right|red|blue|[ab])|(team|side)[12])"
    r"(player|member|p)?[12](name|id)?"
)
PODIUMS = [{f"{word}{k}" for k in (1, 2, 3)} for word in (*NOUNS, "rank", "place", "choice")]
PODIUMS += [{"first", "second", "third"}, {"1st", "2nd", "3rd"}]

#: A line with one of these is a header.
HEADINGS = NAMES.union(ITEMS, VALUES, TRUTHS, IDENTITIES, WINNERS, LOSERS, *SIDES)
HEADINGS = {word for word in HEADINGS if len(word) > 1}


class Kind(Enum):
    """A kind is what a column's name suggests, if not an item. Its values must bear that out."""

    ID = "an id"
    CATEGORY = "a group"
    MEASURE = "a covariate"
    TOTAL = "a total"
    #: A name such as "score": a total beside other outcomes, but the outcome when it is alone.
    SCORE = "an overall score"
    WEIGHT = "a count"
    MAXIMUM = "a maximum"


_KINDS = {
    Kind.ID: _words("id sid uid pid uuid index idx roll seat zip phone email matric"),
    Kind.TOTAL: _words("total totals subtotal sum mean average avg overall percentile"),
    Kind.MEASURE: _words(
        "age date time timestamp duration rt ms seconds secs minutes latency attempts cov income"
        " height gpa iq difficulty size params"
    ),
    Kind.CATEGORY: _words(
        "sex gender female male group class classroom section cohort school year attempt version"
        " form booklet condition treatment treated wave session race ethnicity country education"
        " remark remarks comment comments notes"
    ),
}
_SCORES = _words("score grade points marks result rank passed pass correct percent percentage pct")
_FILLERS = _words("score points pts marks taken spent in years s sec min code level num b")
_SUBJECTS = _words("physical religious health civic moral art music")
_SHORT_WORD = 3
_ID_WORDS = _words("id ids name no nr number code key hash uid")
_OTHER_WORKERS = _words("turker contributor volunteer assessor grader voter")
_COSTS = LOWER_IS_BETTER | _words(
    "err losses logloss nll mse rmse rmsle mae mape smape wer cer fid ece brier perplexity ppl"
    " regret cost costs time runtime latency duration seconds ms penalty penalties faults failures"
    " misclassification deviance"
)
_DERIVED = _words(
    "pred preds predicted prediction predictions majority plurality consensus aggregate aggregated"
    " agg adjudicated final inferred mv mace dawid"
)
_TOOLS = _words(
    "model system machine auto automatic classifier baseline tool llm ai gpt chatgpt claude gemini"
    " llama mistral bert roberta svm"
)
_PARTS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_COUNTER = re.compile(r"\d+(?:[._]\d+)*(?:[a-h]\b)?")
_MAXIMUM = re.compile(r"(?i)\b(max(imum)?|possible|out.?of)(.?(points|pts|score|marks?))?\b")


def template_of(name: str) -> str:
    """Find what the names q1, q2 and q3b have in common."""
    return _COUNTER.sub("0", name)


def words_of(name: str) -> list[str]:
    return [part.lower() for part in _PARTS.findall(name)]


def names_a_row(name: str) -> bool:
    """Say whether a name ends by saying who answered, as "batch_worker_ids" does."""
    words = [word for word in words_of(name) if word not in _ID_WORDS]
    return bool(words) and words[-1] in ROWS | ANNOTATORS | _OTHER_WORKERS


def _telling_words(name: str) -> set[str]:
    """List a name's words. Short ones must stand apart: an id such as A3MV9X has them by chance."""
    apart = {part.rstrip("0123456789") for part in re.split(r"[\W_]+", name.lower())}
    return {word for word in words_of(name) if len(word) > _SHORT_WORD or word in apart}


def suggests_lower_is_better(name: str) -> bool:
    """Say whether a word of a name, as of "metric_error", speaks of something to keep low."""
    return not _COSTS.isdisjoint(words_of(name))


def names_a_result(name: str) -> bool:
    """Say whether a name speaks of a label that was worked out, as "majority_vote" does."""
    return not _DERIVED.isdisjoint(_telling_words(name))


def names_a_tool(name: str) -> bool:
    return not _TOOLS.isdisjoint(_telling_words(name))


def without_maximum(name: str) -> str:
    """Take the words for a maximum out of a name such as "HW1 - Max Points"."""
    return _MAXIMUM.sub("", name.replace("_", " "))


def is_qualified(name: str) -> bool:
    """Say whether there is more to a name than its kind, as in "Lab session" or "Section 2"."""
    return len(set(words_of(name)) - _FILLERS - _SCORES) > 1 or template_of(name) != name


def kind_of(name: str) -> Kind | None:
    parts = words_of(name)
    whole = "".join(parts)
    if _MAXIMUM.search(name.replace("_", " ")):
        return Kind.MAXIMUM
    if len(parts) > 4:  # the text of a question
        return None
    if parts[-1:] == ["education"] and not _SUBJECTS.isdisjoint(parts):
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
