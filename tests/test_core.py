"""Tables, options and the runner."""

import attrs
import numpy as np
import pytest

import fourfold as ff
from fourfold.kernel import runner
from tests.helpers import row, two_groups

TABLE = ff.TwoByTwo([[7, 17], [5, 18]])


@pytest.mark.parametrize(
    ("counts", "says"),
    [
        ([[1, -2], [3, 4]], "negative"),
        ([[1, 2.5], [3, 4]], "whole number"),
        ([[1, np.nan], [3, 4]], "NaN"),
        ([[1, np.inf], [3, 4]], "too large"),
        ([[1, 2**63], [3, 4]], "too large"),
        ([[1, 10**400], [3, 4]], "too large"),
        ([[9 * 10**16] * 2] * 2, "too large"),
        ([[1, 2e16], [3, 4]], "as an integer"),
        ([[1, "2"], [3, 4]], "not a number"),
        ([[1, None], [3, 4]], "not a number"),
        ([[True, False], [True, True]], "not a number"),
        (np.ma.array([[1, 2], [3, 4]], mask=[[0, 1], [0, 0]]), "masked"),
        ([[1, 2], [3]], "ragged"),
        ([], "empty"),
        (5, "do not fit"),
        ([[1, 2, 3], [4, 5, 6]], "do not fit"),
        ([[0, 0], [0, 0]], "all zeros"),
        ([[[1, 2], [3, 4]], [[1, 2], [0, 0]]], "Table 1 of the batch has no subjects in group 2"),
    ],
)
def test_bad_counts_are_refused(counts, says):
    with pytest.raises(ff.InputError, match=says):
        ff.TwoByTwo(counts)


@pytest.mark.parametrize(
    ("call", "says"),
    [
        (lambda: ff.compare(object()), "Expected a table"),
        (lambda: ff.compare(ff.TwoByTwo(two_groups(1, 1))), "fourfold.compute"),
        (lambda: ff.compare([TABLE, ff.Binomial([1, 2])]), "one kind"),
        (lambda: ff.compare(TABLE, []), "Give keys"),
        (lambda: ff.compare(TABLE, level=float("nan")), "level"),
        (lambda: ff.compare(TABLE, alternative="larger"), "choose from"),
        (
            lambda: ff.compare(TABLE, null={"proportion": 0.2}),
            "choose from afe, or, paf, par, pf, rd, rr",
        ),
        (lambda: ff.compare(TABLE, "rr.*", null=0), "strictly between 0 and inf"),
        (lambda: ff.compute(TABLE, "rd.*"), "one key"),
        (lambda: ff.table("paired", [[1, 2], [3, 4]], design="trial"), "has no design"),
        (lambda: ff.OneWay([1, 2], expected=[1, 0]), "above 0"),
        (lambda: ff.Trend([[1, 2], [3, 4]], scores=[1, float("inf")]), "finite"),
        (lambda: ff.TwoByTwo([[1, 2], [3, 4]], row_labels=["a"]), "needs 2"),
    ],
)
def test_bad_requests_are_refused(call, says):
    with pytest.raises(ff.InputError, match=says):
        call()


def test_a_table_is_a_frozen_copy():
    counts = np.array([[7.0, 17], [5, 18]])
    table = ff.TwoByTwo(counts)
    counts[0, 0] = 0
    assert (table, hash(table)) == (TABLE, hash(TABLE))
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        table.design = "trial"


def test_batch_axes_are_kept_across_chunks_and_size_limits(monkeypatch):
    monkeypatch.setattr(runner, "_CHUNK_CELLS", 8)
    counts = np.array([*two_groups(1, 1), [[10**6, 5], [5, 10**6]], [[9, 1], [2, 8]]]).reshape(
        2, 3, 2, 2
    )
    done = ff.compute(ff.TwoByTwo(counts), "test.barnard")
    assert done.status.tolist() == [["ok"] * 3, ["ok", "skipped", "ok"]]
    assert np.isnan(done.p_value[1, 1])
    assert done.p_value[1, 2] == pytest.approx(
        row(ff.TwoByTwo(counts[1, 2]), "test.barnard").p_value
    )
    assert ff.compute(ff.RByC(counts), "residual.pearson").estimate.shape == (2, 3, 4)


def test_naming_a_method_lifts_its_size_limit():
    table = ff.TwoByTwo([[20, 13_000], [40, 13_000]])
    by_glob = ff.compare(table, "test.barnar?")["test.barnard"]
    assert by_glob.status == "skipped"
    assert "26,060, against 25,000 subjects. Naming the method lifts the limit" in by_glob.notes[0]
    assert row(table, "test.barnard").status == "ok"


def test_a_method_that_cannot_honour_an_option_is_skipped_with_the_reason():
    assert row(TABLE, "test.pearson", alternative="less").notes == ("It has no one-sided form.",)
    assert "cannot test rd = 0.1" in row(TABLE, "test.fisher", null={"rd": 0.1}).notes[0]
    assert row(TABLE, "test.fisher", null={"rd": 0}).status == "ok"


def test_methods_come_in_the_order_asked_for_and_once():
    found = ff.compare(TABLE, ["test.yates", "rd.melded", "r?.melded", "rd.wald"])
    assert [each.method for each in found] == ["test.yates", "rd.melded", "rr.melded", "rd.wald"]


@pytest.mark.parametrize(
    ("table", "key", "says"),
    [
        (ff.TwoByTwo([[4, 6], [5, 5]]), "test.z-pooled", "is 4.5, under 5"),
        (ff.TwoByTwo([[10, 90], [50, 50]]), "rd.wald", "is 9 in one group, under 10"),
        (ff.TwoByTwo([[6, 60], [60, 6]]), "or.woolf", None),
        (
            ff.TwoByTwo([[6, 60], [6, 600]], design="case-control"),
            "or.woolf",
            "is 3 among the cases",
        ),
        (ff.Binomial([5, 35]), "proportion.wald", "is 4.38, under 10"),
        (ff.Binomial([5, 35]), "test.score", None),
        (ff.OneWay([1, 2, 9]), "test.pearson", "is 4, under 5"),
        (ff.RByC([[2, 20, 20], [3, 20, 20]]), "test.pearson", "33.3% of the expected counts"),
        (ff.Trend([[1, 9], [2, 8], [3, 7]]), "test.cochran-armitage", "is 4.8, not above 5"),
        (ff.Paired([[5, 20], [9, 5]]), "test.mcnemar", "number 29, under 30"),
        (ff.Paired([[5, 20], [10, 5]]), "or.wald", None),
        (
            ff.Stratified([[[10, 5], [4, 10]], [[5, 10], [10, 5]]]),
            "or.test-based",
            "differs between strata",
        ),
    ],
)
def test_validity_conditions_give_the_figure_that_failed(table, key, says):
    found = row(table, key)
    assert found.status == ("caution" if says else "ok")
    assert says is None or says in found.notes[0]
