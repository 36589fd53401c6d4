"""Where a star passes from one method to another, and where the promise's cautions begin."""

import numpy as np
import pytest
from scipy import stats

import fourfold as ff
from fourfold import conditions
from tests.helpers import row

_SCORES = {"scores": (1, 2, 3)}
_RATINGS = [[20, 5, 2], [6, 25, 5], [2, 6, 29]]


def _square(counts, **attributes):
    return ff.table("square", counts, **attributes)


def _rarer_has(ratings):
    return [[45, 5], [ratings - 95, 200]]


def _by_chance(rarer):
    """Of 100 subjects, with margins of 10 and ``rarer``: the variance is 36·q(1 − q)."""
    return [[1, 9], [rarer - 1, 91 - rarer]]


# A method, a table on which it is just starred, one on which it just is not, and the star there.
EDGES = [
    ("test.pearson", ff.OneWay([4, 5, 6]), ff.OneWay([4, 5, 5]), "test.exact"),
    ("test.pearson", "10/100 10/100", "10/100 10/101", "test.boschloo"),
    ("test.z-pooled", "10/100 10/100", "10/100 10/101", "test.boschloo"),
    (
        "test.boschloo",
        ff.TwoByTwo([[3, 5], [4, 2]], design="cohort"),
        ff.TwoByTwo([[3, 5], [4, 2]], design="case-control"),
        "test.fisher-mid-p",
    ),
    (
        "test.cmh",
        ff.Stratified([[[3, 47], [2, 48]], [[2, 48], [3, 47]]]),
        ff.Stratified([[[3, 47], [2, 48]], [[2, 48], [3, 48]]]),
        "test.exact",
    ),
    (  # N·p(1−p) is 5.24, and 5
        "test.cochran-armitage",
        ff.Trend([[3, 4], [3, 4], [4, 3]]),
        ff.Trend([[3, 4], [3, 3], [4, 3]]),
        "test.cochran-armitage-mid-p",
    ),
    (  # the subjects that carry the trend have 2, and 1.9998
        "test.cochran-armitage",
        ff.Trend([[2, 2], [46, 46], [2, 2]]),
        ff.Trend([[2, 2], [46, 47], [2, 2]]),
        "test.cochran-armitage-mid-p",
    ),
    (  # the least expected count is 1, and 0.99
        "test.pearson",
        ff.RByC([[1, 12, 12, 12, 13], [1, 12, 12, 12, 13]]),
        ff.RByC([[1, 12, 12, 12, 13], [1, 12, 12, 12, 14]]),
        "test.fisher",
    ),
    (  # 2 expected counts of 10 are under 5, and 3 of 14
        "test.pearson",
        ff.RByC([[2, 5, 6, 6, 6], [2, 5, 6, 6, 6]]),
        ff.RByC([[2, 5, 6, 6, 6, 6, 6], [2, 5, 6, 6, 6, 6, 7]]),
        "test.fisher",
    ),
    ("test.mean-score", _square(_RATINGS, **_SCORES), _square(_RATINGS), "test.stuart-maxwell"),
    (
        "agreement.kappa-quadratic",
        _square(_RATINGS, **_SCORES),
        _square(_RATINGS),
        "agreement.kappa",
    ),
    (
        "agreement.kappa-quadratic",
        _square(_RATINGS, **_SCORES),
        _square(_rarer_has(100), scores=(1, 2)),
        "agreement.kappa",
    ),
    ("chance.kappa-quadratic", _square(_RATINGS, **_SCORES), _square(_RATINGS), "chance.kappa"),
    (  # N = 2k², and one fewer
        "chance.kappa-quadratic",
        _square(np.full((3, 3), 2), **_SCORES),
        _square([[2, 2, 2], [2, 2, 2], [2, 2, 1]], **_SCORES),
        "chance.kappa-exact",
    ),
    (
        "chance.kappa",
        _square(np.full((3, 3), 2)),
        _square([[2, 2, 2], [2, 2, 2], [2, 2, 1]]),
        "chance.kappa-exact",
    ),
    *(
        (key, ff.table(kind, inside), ff.table(kind, outside), other)
        for kind in ("square", "paired")
        for key, inside, outside, other in [
            ("agreement.donner-eliasziw", _rarer_has(99), _rarer_has(100), "agreement.kappa"),
            ("chance.kappa", _by_chance(6), _by_chance(5), "chance.kappa-exact"),
        ]
    ),
]


@pytest.mark.parametrize(("key", "inside", "outside", "other"), EDGES)
def test_a_star_changes_at_its_threshold(key, inside, outside, other):
    side = "less" if key == "test.z-pooled" else "two-sided"
    rule = f"{key.partition('.')[0]}.recommended"
    found = [ff.compare(table, rule, alternative=side) for table in (inside, outside)]
    assert [each.results[0].method for each in found] == [key, other]


def test_every_rank_that_depends_on_the_table_has_its_threshold_pinned():
    pinned = {(getattr(table, "kind", "two_by_two"), key) for key, table, _, _ in EDGES}
    assert pinned == {(each.kind, each.key) for each in ff.methods() if callable(each.rank)}


def _rates(first, second):
    return ff.table("two_rates", [first, second], time=[1, 1])


@pytest.mark.parametrize(
    ("key", "side", "quiet", "cautioned", "says"),
    [
        ("proportion.wilson", "greater", "16/100", "15/100", "use proportion.clopper-pearson"),
        ("rr.koopman", "two-sided", "5/8 15/15", "5/7 15/15", "faces one that hardly varies"),
        ("or.baptista-pike-mid-p", "two-sided", "0/5 202/404", "0/4 202/404", "use or.fisher"),
        ("or.baptista-pike-mid-p", "two-sided", "0/4 200/400", "0/4 202/404", "under 5 faces"),
        ("or.baptista-pike-mid-p", "less", "4/20 202/404", "3/20 202/404", "use or.fisher"),
        ("irr.mid-p", "less", _rates(4, 101), _rates(3, 101), "use irr.exact"),
        ("irr.mid-p", "less", _rates(3, 100), _rates(3, 101), "under 4 faces one over 100"),
        (
            "test.stuart-maxwell",
            "two-sided",
            _square(20 * np.roll(np.eye(4, dtype=int), 1, axis=1)),
            _square(19 * np.roll(np.eye(4, dtype=int), 1, axis=1)),
            "4 categories have",
        ),
    ],
)
def test_a_caution_begins_at_its_threshold(key, side, quiet, cautioned, says):
    options = {"alternative": side, "level": 0.95 if side == "two-sided" else 0.975}
    assert row(quiet, key, **options).status == "ok"
    found = row(cautioned, key, **options)
    assert found.status == "caution"
    assert says in " ".join(found.notes)


def test_only_the_side_that_is_asked_for_is_judged_and_equivalence_asks_for_both():
    def status(**options):
        return row("8/100", "proportion.wilson", level=0.975, **options).status

    assert row("8/100", "proportion.wilson").status == status(alternative="less") == "ok"
    assert status(alternative="greater") == status(null=(0.01, 0.2)) == "caution"


def test_mid_p_is_cautioned_only_where_it_rejects_and_the_whole_tail_is_too_large():
    def status(mean):
        table = ff.table("rate", [0], time=[1])
        return row(table, "test.mid-p", alternative="less", level=0.975, null=mean).status

    tails = [0.0501, 0.0499, 0.0438, 0.0437]
    assert [status(-np.log(tail)) for tail in tails] == ["ok", "caution", "caution", "ok"]


@pytest.mark.parametrize(("x", "n", "p"), [(20, 100, 0.133), (5, 1000, 0.002), (3, 40, 0.2)])
def test_the_approximate_tails_are_near_the_binomials(x, n, p):
    exact = min(stats.binom.sf(x - 1, n, p), stats.binom.cdf(x, n, p))
    z, adds = (x - n * p) / np.sqrt(n * p * (1 - p)), np.array([1.0, 0.0])
    skewed = conditions.skewed_tail(z, np.array([[[n * p, n - n * p]]]), adds)
    tilted = conditions.tilted_tail(np.array([x - n * p]), np.array([[[x, n - x]]]), adds)
    assert [*skewed, *tilted] == pytest.approx([exact] * 2, rel=0.06)
