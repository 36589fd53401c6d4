"""A derived method keeps both of its parent's limits."""

import pytest

import fourfold as ff


@pytest.mark.parametrize(
    ("total", "pattern", "status"),
    [
        (10, "rd.chil?", "ok"),
        (11, "rd.chil?", "skipped"),
        (20, "rd.child", "ok"),
        (21, "rd.child", "skipped"),
    ],
)
@pytest.mark.parametrize(
    "own", [None, ff.Limit("subjects", 99, 99, size=lambda table: table.total)]
)
def test_naming_it_lifts_the_default_limit_to_the_hard_one(total, pattern, status, own):
    limit = ff.Limit("subjects", 10, 20, size=lambda table: table.total)
    ff.register("proportion.parent", kind="binomial", limit=limit)(
        lambda table, options: ff.Values(estimate=0.5)
    )
    parent = ("binomial", "proportion.parent")
    ff.register(ff.derived("rd.child", parent, lambda table: table.counts[:, 0], limit=own))
    assert ff.compare(ff.TwoByTwo([[1, total - 1], [3, 4]]), pattern)["rd.child"].status == status
