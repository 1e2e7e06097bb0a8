import numpy as np
import pandas as pd
import pytest

from isoperm.labelling import labels
from isoperm.studies.applications.crowds import Crowd, draw

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def table(rng):
    workers, items, said, truth = draw(Crowd(items=100, classes=3, skill=0.8), rng)
    columns = {"worker": workers, "item": items, "label": said, "truth": truth[items]}
    return pd.DataFrame(columns | {"weight": rng.choice([0.5, 1], len(items))})


@pytest.fixture
def read(table, monkeypatch):
    """The votes and the gold that the model would get from the table, with some changes."""
    monkeypatch.setattr(labels, "posterior", lambda votes, rng: None)

    def read(table=table, gold=None, **changes):
        own = {name: table[name] for name in table} | changes
        given = own["worker"], own["item"], own["label"]
        votes = labels.fit_crowd(given, gold, weights=own["weight"], seed=0).votes
        return [np.asarray(part).tolist() for part in vars(votes).values()]

    return read


def by_item(table):
    return dict(zip(table["item"], table["truth"], strict=True))


@pytest.mark.parametrize("name", ["worker", "label", "weight"])
def test_series_are_matched_by_index(name, table, read):
    named = table.rename(index="line {}".format)
    assert read(named, **{name: named[name][::-1]}) == read()
    with pytest.warns(UserWarning, match="different orders, and were matched by label"):
        assert read(**{name: table[name][::-1]}) == read()


def test_other_indexes_are_matched_by_position_with_a_warning(table, read):
    with pytest.warns(UserWarning, match="workers, items, labels.* by position"):
        assert read(label=table["label"].set_axis(table.index + 1)) == read()


def test_orders_that_cannot_be_matched_by_label_are_matched_by_position(table, read):
    backwards = table["label"].set_axis(table.index[::-1])
    with pytest.warns(UserWarning, match="by position"):
        assert read(item=table["item"].to_numpy(), label=backwards) == read()
    repeats = table.set_axis(table.index // 2)
    assert read(repeats) == read()
    with pytest.warns(UserWarning, match="by position"):
        assert read(repeats, label=repeats["label"].set_axis(repeats.index[::-1])) == read()


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table,
        lambda table: table.sample(frac=1, random_state=0),
        lambda table: table.set_axis(table.index % 7 * 100),
        lambda table: table.set_index("item", drop=False),
        lambda table: table.set_index(["worker", "item"], drop=False),
        lambda table: table.assign(item=table["item"].astype(str)),
        lambda table: table.assign(truth=table["truth"].where(table["item"] % 10 == 0)),
    ],
)
def test_a_column_of_the_table_is_gold_for_its_lines_items(change, table, read):
    table = change(table)
    assert read(table, gold=table["truth"]) == read(table, gold=by_item(table))


def test_a_column_may_be_in_another_order_or_go_with_arrays(table, read):
    arrays = {name: table[name].to_numpy() for name in table}
    assert read(gold=table["truth"][::-1]) == read(gold=by_item(table))
    assert read(gold=table["truth"], **arrays) == read(gold=by_item(table))


def test_a_column_that_contradicts_itself_is_refused(table, read):
    with pytest.raises(ValueError, match="item 0 has two different gold"):
        read(gold=table["truth"].mask(table.index == 0, (table["truth"] + 1) % 3))


def test_a_part_of_a_column_is_not_taken_in_silence(table, read):
    for part in (table.head(100), table.drop_duplicates("item")):
        with pytest.warns(UserWarning, match="give all of it"):
            read(gold=part["truth"])
    with pytest.raises(ValueError, match="give all of it"):
        read(gold=table["truth"][100:])


@pytest.mark.parametrize("count", [5, 100, 130, 500])
def test_a_series_by_item_is_still_read_by_item(count, table, read, rng):
    gold = pd.Series([*by_item(table).values(), *rng.integers(3, size=400)])[:count]
    assert read(gold=gold) == read(gold=gold.to_dict())
