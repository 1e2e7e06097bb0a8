"""Small tables of outcomes for the tests of reading. In them a bar ends a line."""

NAMES, IDS = ["s1", "s2", "s3", "s4", "s5"], [11, 12, 45, 14, 15]
ANSWERS = ["1,1,1,1", "1,1,1,0", "0,0,0,0", "1,0,0,0", "1,1,0,0"]
Q = "q1,q2,q3,q4"


def table(header, *columns):
    return "|".join([header, *(",".join(map(str, line)) for line in zip(*columns, strict=True))])


def exam(extra="", *columns):
    return table(f"student,{Q}{extra}", NAMES, ANSWERS, *columns)


def lines(text):
    return text.strip("|").replace("|", "\n") + "\n"


EXAM = exam()
BY_ID = table(f"student,{Q}", IDS, ANSWERS)
LOG = "worker,item,correct|a,x,1|a,y,1|b,x,0|b,y,1|c,x,0|c,y,0"
LABELS = "|a,x,1,1|a,y,0,0|b,x,0,1|b,y,0,0|c,x,0,1|c,y,1,0"
GAMES = "left,right,winner|a,b,left|b,c,tie|c,a,right"
DECIDED = "winner,loser|a,b|b,c|a,c"
WINS = "winner,loser,count|a,b,3|a,c,4|b,a,1|b,c,2|c,b,1"
NUMBERED_WINS = WINS.translate(str.maketrans("ab", "12")).replace("|c", "|3").replace(",c,", ",3,")
BY_QUESTION = "m,s1,s2,s3,s4,s5|q1,1,1,0,1,1|q2,1,1,0,0,1|q3,1,1,0,0,0|q4,1,0,0,0,0"
HEADERLESS = LOG.partition("|")[2]


def command_of(clean):
    return "rank" if clean.startswith(("left", "winner")) else "fit"
