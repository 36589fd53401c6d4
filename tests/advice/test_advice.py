"""Advice is a field of a note, and names a method only where it would run."""

import re

import numpy as np
import pytest

import fourfold as ff
from fourfold import loading
from fourfold_tools.check import samples
from tests.helpers import ROOT, row, run

SMALL = ff.TwoByTwo([[1, 5], [3, 3]])


def doubtful(*instead):
    note = ff.Note("Doubtful.", instead=instead)
    ff.register("rd.doubtful", one_sided=True, vectorised=True)(
        lambda t, o: ff.Values(estimate=0.0, lower=-1, upper=1, notes=[note])
    )


def quiet(key, **fields):
    ff.register(key, vectorised=True, **fields)(lambda t, o: ff.Values(lower=-1, upper=1))


@pytest.mark.parametrize(
    ("instead", "text"),
    [
        (["rd.wald"], "Doubtful; use rd.wald."),
        (["rd.wald", "rd.absent", "rd.newcombe"], "Doubtful; use rd.wald or rd.newcombe."),
        (["rd.absent"], "Doubtful."),
        (["test.fisher"], "Doubtful; see test.fisher."),
        (["a larger sample"], "Doubtful; use a larger sample."),
    ],
)
def test_advice_is_put_into_words(instead, text):
    doubtful(*instead)
    assert row(SMALL, "rd.doubtful").notes == (text,)
    assert [note.text for note in ff.compute(SMALL, "rd.doubtful").notes] == [text]


def test_a_method_is_not_advised_where_the_side_or_the_table_would_skip_it():
    doubtful("rd.even", "rd.picky", "rd.broken")
    quiet("rd.even")
    quiet("rd.picky", one_sided=True, applies=lambda t: "Not a trial." if t.design else "")
    quiet("rd.broken", applies=lambda t: 1 / 0)
    trial = ff.TwoByTwo(SMALL.counts, design="trial")
    assert row(SMALL, "rd.doubtful", alternative="less").notes == ("Doubtful; use rd.picky.",)
    assert row(trial, "rd.doubtful").notes == ("Doubtful; use rd.even.",)


def test_each_table_of_a_batch_is_advised_what_is_within_the_hard_limit_for_it():
    doubtful("rd.small", "rd.wald")
    quiet("rd.small", limit=ff.Limit("subjects", 5, 20, size=lambda table: table.total))
    done = ff.compute(ff.TwoByTwo([SMALL.counts, 2 * SMALL.counts]), "rd.doubtful")
    assert [done.rows(i)[0].notes for i in (0, 1)] == [
        ("Doubtful; use rd.small or rd.wald.",),
        ("Doubtful; use rd.wald.",),
    ]


def test_a_method_that_counts_its_own_work_is_tried_before_it_is_advised():
    sparse = np.random.default_rng(0).poisson(3, (9, 9))
    for counts, advised in ((sparse, "test.fisher-monte-carlo"), (sparse[:2, :3], "test.fisher")):
        assert row(ff.RByC(counts), "test.pearson").notes[-1].endswith(f"; use {advised}.")


def test_a_family_that_is_off_is_not_advised():
    words = ["compare", "1/9", "2/9", "-m", "rd.wald"]
    assert "; use rd.miettinen-nurminen" in run(*words).prose
    assert "; use" not in run(*words, "--disable", "score").prose


def test_a_derived_method_advises_only_methods_of_its_own_kind():
    table = ff.table("accuracy", [[0, 3], [4, 9]])
    assert "; use dor.baptista-pike-mid-p." in " ".join(row(table, "dor.woolf").notes)


@pytest.mark.parametrize("kind", ["binomial", "two_by_two", "stratified", "r_by_c", "square"])
def test_one_sided_advice_names_only_methods_with_one_sided_forms(kind):
    made = loading.kind_named(kind)
    batch, known = made(samples.samples(made)[::9]), {each.key: each for each in ff.methods(kind)}
    quick = (each for each in known.values() if each.one_sided and not each.cost)
    notes = (
        note for each in quick for note in ff.compute(batch, each.key, alternative="less").notes
    )
    advised = {key for note in notes if np.any(note.where) for key in note.instead if key in known}
    assert advised
    assert [key for key in advised if not known[key].one_sided] == []


def test_no_note_of_a_family_writes_its_advice_into_its_text():
    for path in (ROOT / "plugins").rglob("*.py"):
        assert not re.search(
            r"[;.] ([Uu]se|see) ([a-z-]+\.[a-z]|\{|\"$)", path.read_text("utf-8")
        ), path


@pytest.mark.parametrize(
    ("table", "key", "start"),
    [
        (ff.TwoByTwo([[3, 37], [0, 50]]), "pf.katz", "For the underlying risk ratio: A zero count"),
        (
            ff.TwoByTwo([[7, 27], [1, 33]]),
            "pf.koopman",
            "For the underlying risk ratio: With so few",
        ),
        (
            ff.table("accuracy", [[7, 0], [0, 6]], prevalence=0.1),
            "npv.mercaldo",
            "For the underlying",
        ),
        (ff.table("accuracy", [[7, 0], [0, 6]]), "lr-positive.katz", "A zero count"),
    ],
)
def test_a_note_about_limits_on_another_scale_says_whose_they_are(table, key, start):
    assert row(table, key).notes[0].startswith(start)


def test_a_label_in_a_note_is_never_taken_for_its_figure():
    ff.register("rd.named")(
        lambda t, o: ff.Values(
            estimate=0,
            notes=[ff.Note("{name} has {figure}.", figure=3, labels={"name": "{figure}"})],
        )
    )
    assert row(SMALL, "rd.named").notes == ("{figure} has 3.",)
