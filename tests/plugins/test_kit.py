"""The conformance kit catches each kind of fault, on the smallest table that shows it."""

import warnings

import numpy as np
import pytest

import fourfold as ff
from fourfold.numerics import Monotone, Ranked
from fourfold.testing import checks
from tests.helpers import refusal, run


def around(table, half):
    a, b, c, d = table.cells
    middle = a / (a + b) - c / (c + d)
    return ff.Values(estimate=middle, lower=middle - half, upper=middle + half)


def katz(table, options):
    a, _, c, _ = table.cells
    return ff.Values(lower=a / c / options.z, upper=a / c * options.z)


def noisy(table, options):
    if (table.counts[:, 0, 0] == 0).any():
        warnings.warn("a zero", stacklevel=1)
    return around(table, options.z)


def late_fault(table, options):
    return around(table, np.where(table.counts[:, 1, 1] > 11, -options.z, options.z) / 9)


def jagged(table, options):
    return ff.Values(p_value=table.counts[:, 0, 0] % 2)


@pytest.mark.parametrize(
    ("key", "function", "fields", "check", "table"),
    [
        ("rd.x", lambda t, o: around(t, -o.z / 9), {}, "limits-ordered", [[1, 0], [1, 0]]),
        ("rd.x", late_fault, {}, "limits-ordered", [[0, 1], [0, 12]]),
        ("rd.x", lambda t, o: around(t, 0.2), {}, "heeds-options", [[1, 0], [1, 0]]),
        ("rd.x", lambda t, o: around(t, 0.5 / o.z), {}, "nested-by-level", [[1, 0], [1, 0]]),
        (
            "test.x",
            lambda t, o: ff.Values(p_value=t.cells[1] / 2),
            {},
            "p-in-range",
            [[0, 3], [1, 0]],
        ),
        ("rr.x", katz, {}, "is-defined", [[0, 1], [0, 1]]),
        (
            "rd.x",
            lambda t, o: around(t, o.z / t.total.mean()),
            {},
            "batch-equals-tables",
            [[1, 0], [1, 0]],
        ),
        ("rd.x", noisy, {}, "runs", [[0, 1], [1, 0]]),
        (
            "test.x",
            lambda t, o: ff.Values(p_value=1 / (1 + t.cells[0])),
            {"traits": ["symmetric"]},
            "symmetric",
            [[1, 0], [0, 1]],
        ),
        (
            "test.x",
            lambda t, o: ff.Values(p_value=1 / (3 + t.cells[0])),
            {"one_sided": True},
            "heeds-options",
            [[1, 0], [1, 0]],
        ),
        ("rd.x", lambda t, o: around(t, o.z / 9), {"traits": ["exact"]}, "is-exact", "covers"),
        (
            "rd.x",
            lambda t, o: around(t, o.z / (9 + t.cells[0])),
            {"traits": ["equivariant"]},
            "equivariant",
            "exchanging the outcomes",
        ),
        ("test.x", Monotone(jagged), {}, "region-holds", "on the other side of α"),
        ("test.x", Ranked(jagged, lambda t, o: t.cells[0]), {}, "region-holds", "other side"),
    ],
)
def test_the_kit_catches(key, function, fields, check, table):
    ff.register(key, vectorised=True, **fields)(function)
    (found,) = (each for each in checks("tests") if each.name == check)
    with pytest.raises(AssertionError) as caught:
        found()
    assert str(table) in str(caught.value)


def test_the_command_prints_the_table_and_exits_with_1():
    ff.register("rd.x", vectorised=True)(lambda table, options: around(table, -options.z / 9))
    done = run("check", "tests")
    assert (done.status, "rd.x limits-ordered: on [[1, 0], [1, 0]]" in done.prose) == (1, True)
    assert "Did you mean 'wald'?" in refusal("check", "walt")
