"""One set of outcomes, written in random layouts with ids, covariates and totals mixed in."""

import gzip
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

QUICK = ["--method", "borda"]
IDS = {f"s{k}": str(1000 + 7919 * k % 9000) for k in range(20)}


def decoys(rng, outcomes):
    """Columns that say something about each row, and are no outcomes."""
    size, sums = len(outcomes), outcomes.sum(axis=1).to_numpy()
    ids = [int(IDS[name]) for name in outcomes.index]
    kinds = [
        (["ID", "student_no", "Matrikel", "ref"], ids),
        (["age", "Alter", "shoe"], rng.integers(18, 60, size)),
        (["gender", "female", "vegan"], rng.integers(2, size=size)),
        (["sex", "Klasse"], rng.choice(["F", "M"], size)),
        (["group", "site"], rng.integers(1, 4, size)),
        (["Time taken", "dur"], rng.uniform(100, 900, size).round(1)),
        (["Remarks", "misc"], rng.choice(["", "late", "see me"], size)),
        (["Total", "Score", "Punkte"], sums),
        (["Percent", "pc"], (100 * sums / outcomes.shape[1]).round(1)),
        (["mean", "acc"], (sums / outcomes.shape[1]).round(3)),
    ]
    chosen = rng.permutation(len(kinds))[: rng.integers(4)]
    return {rng.choice(kinds[k][0]): kinds[k][1] for k in chosen}


def laid_out(rng, outcomes):
    """A table of the outcomes, and the flags that its owner could not do without."""
    row = rng.choice(["student", "Name", "model", "who"])
    extra = decoys(rng, outcomes)
    frame = outcomes.assign(**extra).rename_axis(row).reset_index()
    shape = rng.choice(["matrix", "matrix", "log", "transposed"])
    if shape == "log":
        item, value = rng.choice(["item", "qid", "level"]), rng.choice(["correct", "value", "ok"])
        frame = frame.melt([row, *extra], var_name=item, value_name=value)
        if rng.random() < 0.5:
            frame[item] = frame[item].str[1:]
    elif shape == "transposed":
        return frame.set_index(row).T.rename_axis("question").reset_index(), ["--transpose"]
    elif rng.random() < 0.3:
        frame = frame.astype(object)
        frame.loc[len(frame)] = pd.Series({row: rng.choice(["Total", "Summe"]), **outcomes.sum()})
        return frame, []
    return frame.iloc[rng.permutation(len(frame)), rng.permutation(frame.shape[1])], []


def saved(rng, frame):
    way, buffer = (
        rng.choice(["csv", "semicolons", "gzip", "json", "xlsx"], p=[0.4, 0.2, 0.1, 0.2, 0.1]),
        io.BytesIO(),
    )
    if way == "xlsx":
        frame.to_excel(buffer, index=False)
    elif way == "json":
        frame.to_json(buffer, orient="records")
    else:
        frame.to_csv(
            buffer, index=False, **{"sep": ";", "decimal": ","} if way == "semicolons" else {}
        )
    return gzip.compress(buffer.getvalue()) if way == "gzip" else buffer.getvalue()


def by_id(ran):
    """A row may go by its name or by its id."""
    return ran.ranking.replace({"name": IDS}).sort_values("name").to_numpy().tolist()


def leads_to(clean, ran, run, steps=3):
    """Whether some of the advice, followed up to three times, gives the clean result."""
    if not ran.failure or not steps:
        return not ran.failure and by_id(ran) == clean
    return any(leads_to(clean, run(*command), run, steps - 1) for command in ran.advice.values())


def trial(seed, run):
    """Whether the file was read at once."""
    rng = np.random.default_rng(seed)
    n_rows, n_items = rng.integers(5, 14), rng.integers(4, 9)
    chances = np.add.outer(rng.random(n_rows), rng.random(n_items)) / 2
    outcomes = pd.DataFrame(
        rng.binomial(rng.choice([1, 1, 4]), chances),
        index=[f"s{k}" for k in range(n_rows)],
        columns=[f"q{k}" for k in range(1, n_items + 1)],
    )
    clean = run("fit", outcomes.to_csv(index_label="student"), *QUICK)
    assert len(clean.ranking) == n_rows
    frame, flags = laid_out(rng, outcomes)
    Path("mixed").write_bytes(saved(rng, frame))
    ran = run("fit", "mixed", *flags, *QUICK)
    assert leads_to(by_id(clean), ran, run), f"seed {seed}: {ran.err}{ran.failure}\n{frame.head()}"
    return not ran.failure


@pytest.mark.parametrize("start", [0, 60])
def test_the_ranking_is_the_clean_file_s_or_a_refusal_leads_to_it(start, run):
    at_once = [trial(seed, run) for seed in range(start, start + 60)]
    assert sum(at_once) >= 20  # refusing everything would not do
