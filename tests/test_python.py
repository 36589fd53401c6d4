"""Python as people write it."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

import fourfold as ff
from tests.helpers import DATA

COUNTS = [[7, 27], [1, 33]]
FRAME = pd.DataFrame({"yes": [7, 1], "no": [27, 33]}, index=["drug", "placebo"])


@pytest.mark.parametrize(
    "given",
    [COUNTS, np.array(COUNTS), [7, 27, 1, 33], "7/34 1/34", ["7/34", "1/34"], "7 27; 1 33", FRAME],
)
def test_compare_takes_what_people_hold(given):
    assert ff.compare(given)["test.fisher"].p_value == pytest.approx(
        2 * 201_063_148 / 7_392_009_768
    )


def test_the_kind_follows_the_rules_of_the_command():
    kinds = [
        ff.compare(each, "test").table.kind
        for each in ([3, 9], [3, 4, 5], [COUNTS] * 2, [[1, 2, 3]] * 2)
    ]
    assert kinds == ["binomial", "one_way", "stratified", "r_by_c"]
    assert ff.compare(COUNTS, kind="paired").table == ff.Paired(COUNTS)
    with pytest.raises(ff.InputError, match="not a whole number"):
        ff.compare([[0.5, 1], [2, 3]])


def test_several_tables_come_from_a_series_or_from_read():
    frame = pd.read_csv(DATA / "saved" / "two_strata.csv")
    found = ff.read(frame, group="arm", outcome="response", by="sex")
    assert ff.compare(found, "rr.koopman")["f"]["rr.koopman"].estimate == pytest.approx(1.125)
    assert list(ff.compare(pd.Series(found), "rr.koopman")) == list(found) == ["m", "f"]
    assert list(ff.read(frame, group="arm", outcome=["response"])) == ["response"]


def test_events_and_totals():
    assert ff.from_events([7, 1], 34) == ff.TwoByTwo(COUNTS)
    assert ff.from_events(4, 12) == ff.Binomial([4, 8])
    assert ff.from_events([[7, 1]] * 3, 34) == ff.Stratified([COUNTS] * 3)
    assert ff.from_events([[7, 1]] * 3, 34, "two_by_two") == ff.TwoByTwo([COUNTS] * 3)
    assert ff.from_events([1, 2, 3], 9, scores=[0, 1, 5]).kind == "trend"
    with pytest.raises(ff.InputError, match="7 events exceed their total of 5"):
        ff.from_events([7, 1], [5, 34])


@pytest.mark.parametrize("column", [list, np.array, pd.Series, pl.Series])
def test_columns_in_hand_make_a_table(column):
    first, second = column([True, True, False, True]), column([True, False, False, False])
    wanted = [[1, 2], [0, 1]]
    assert ff.read(first=first, second=second).counts.tolist() == wanted
    assert ff.read({"a": first, "b": second}, first="a", second="b").counts.tolist() == wanted


def test_columns_in_hand_lose_nothing_in_silence():
    with pytest.warns(UserWarning, match="2"):
        table = ff.read(group=[1, 1, 0, 0, None, 1], outcome=np.array([1, 0, 1, 0, 1, np.nan]))
    assert table.total == 4
    with pytest.raises(ff.InputError, match="differ in length"):
        ff.read(group=[1, 0], outcome=[1, 0, 1])
    with pytest.raises(ff.InputError, match="different indexes"):
        ff.read(group=pd.Series([1, 0]), outcome=pd.Series([1, 0], index=[1, 0]))
    assert ff.read({"red": 5, "pink": 9, "white": 4}).labels == ("red", "pink", "white")


def test_results_become_frames_with_numeric_columns():
    frame = ff.compute(ff.TwoByTwo([COUNTS, [[30, 20], [20, 30]]]), "rd.wald").to_pandas()
    assert frame["estimate"].tolist() == pytest.approx([6 / 34, 0.2])
    assert (frame["status"].tolist(), len(frame["notes"][0]), frame["notes"][1]) == (
        ["caution", "ok"],
        1,
        [],
    )
    assert frame["p_value"].dtype == ff.compare(COUNTS, "rd.wald").to_pandas()["df"].dtype == float
    terms = ff.compute(ff.OneWay([[[5, 6, 7]] * 2] * 4), "proportion.goodman").to_pandas()
    assert (len(terms), terms.loc[(3, 1), "term"].tolist()) == (24, ["1", "2", "3"])
    assert len(ff.compute(ff.TwoByTwo(COUNTS), "rd.wald").to_pandas()["notes"][0]) == 1


def test_every_result_can_be_pickled():
    ff.register("test.mine")(lambda table, options: ff.Values(p_value=0.5))
    table = ff.TwoByTwo(COUNTS)
    evaluation = ff.evaluate("two_by_two", 5, grid=3, methods=["rd.wald"])
    results = [
        ff.compare(table),
        ff.compare([table, table], adjust="bh"),
        evaluation,
        evaluation.summary(),
    ]
    results += [
        ff.plan(at=(0.9, 0.1), n=9),
        ff.describe(table),
        ff.distribution(table),
        ff.published("rd", 0.1, z=2),
    ]
    for found in results:
        assert pickle.loads(pickle.dumps(found)).render() == found.render()
    done = ff.compute(table, "rd.wald")
    assert pickle.loads(pickle.dumps(done)).rows() == done.rows()


def test_a_notebook_shows_tables_and_completes_keys():
    assert "&lt;b&gt;</td>" in ff.TwoByTwo(COUNTS, row_labels=["<b>", "x"])._repr_html_()
    assert ff.TwoByTwo([COUNTS] * 2)._repr_html_() is None
    assert "rd.tango" in ff.methods("paired")._repr_html_()
    assert ff.compare(COUNTS, "rr.katz")._ipython_key_completions_() == ["rr.katz"]
    assert ff.compare({"x": COUNTS}, "rr.katz")._ipython_key_completions_() == ["x"]
