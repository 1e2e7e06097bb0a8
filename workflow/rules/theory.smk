# The lower-bound constructions, and the studies that are not experiments: checks, Table 1, claims.


use rule data as bound with:
    output:
        artifact("bound"),
    cache: True


use rule data as study with:
    output:
        artifact("study"),
    cache: True
