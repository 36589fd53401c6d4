"""What is said of any table is true, agrees with its rows, and can be acted on."""

import html
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fourfold import loading
from tests.advice.requests import KINDS, comparisons
from tests.helpers import parser_of, run

KEY = r"[a-z][\w-]+\.[a-z][\w-]+"
NUMBER = r"-?(?:inf|[\d.]*\d(?:e[-+]?\d+)?)"
OF_ONE_GROUP = ("binomial", "one_way", "rate", "accuracy", "square")


def for_every_kind(check):
    @pytest.mark.parametrize("kind", KINDS)
    @settings(max_examples=8)
    @given(data=st.data())
    def test(kind, data):
        asked = data.draw(comparisons(kind))
        assert asked.run().status == 0, asked.run().err
        check(asked)

    return test


def as_read(asked, form):
    text = asked.run("--format", form).out
    return " ".join(html.unescape(re.sub(r"\\(.)", r"\1", text)).split())


def ran(asked, *more):
    return {row["method"] for row in asked.json(*more)["results"] if row["status"] != "skipped"}


def test_every_kind_is_drawn():
    assert set(KINDS) == set(loading.current().kinds)


@for_every_kind
def test_labels_are_unaltered(asked):
    """Each ends in a mark of its own, so wherever the mark stands, all of the label must."""
    found = asked.json()
    notes = [note for row in found["results"] for note in row["notes"]]
    for text in (as_read(asked, "markdown"), " ".join([found["answer"], *notes])):
        for label in asked.labels:
            assert text.count(label) == text.count(label[-3:]), label


@for_every_kind
def test_a_verdict_never_stands_by_a_p_value_that_contradicts_it(asked):
    said = asked.json()["answer"]
    quoted = [float(p) for p in re.findall(rf"\bp [=<] ({NUMBER})", said)]
    if verdict := re.search(r"is (not )?shown to be", said):
        assert all((p <= 1 - asked.level + 1e-9) == (not verdict[1]) for p in quoted), said


@for_every_kind
def test_the_answer_says_when_its_interval_and_its_p_value_disagree(asked):
    found = asked.json()
    said, targets = found["answer"], loading.current().targets
    limits = re.search(rf"interval ({NUMBER}) to ({NUMBER})", said)
    p = re.search(rf"; (?:one-sided )?p = ({NUMBER})", said)
    if limits and p:
        starred = [
            row for row in found["results"] if row["method"] in found["recommended"].values()
        ]
        row = next(row for row in starred if row["lower"] is not None)
        null = targets[row["method"].partition(".")[0]].null
        is_excluded = not float(row["lower"]) <= null <= float(row["upper"])
        assert ("disagree" in said) == (is_excluded != (float(p[1]) <= 1 - asked.level)), said


@for_every_kind
def test_recommended_has_every_starred_row(asked):
    assert ran(asked) & set(asked.json()["recommended"].values()) <= ran(asked, "-m", "recommended")


@for_every_kind
def test_an_advised_method_runs(asked):
    text = re.sub(r"use or\.exact Z", "", asked.run().prose)
    advice = rf"(?i)\b(?:use|try|see|derive it from) ((?:{KEY}(?: or | and |, )?)+)( on the)?"
    advised = " ".join(keys for keys, elsewhere in re.findall(advice, text) if not elsewhere)
    for key in set(re.findall(KEY, advised)) - ran(asked):
        assert key in ran(asked, "-m", key)


@for_every_kind
def test_only_two_treatments_can_be_non_inferior(asked):
    is_observed = {"cross-sectional", "case-control"} & set(asked.options)
    is_of_no_effect = asked.null.startswith(("agreement", "association", "paf", "slope"))
    if asked.kind in OF_ONE_GROUP or is_observed or is_of_no_effect or asked.side == "two-sided":
        assert "non-inferior" not in asked.run().out.lower()


@for_every_kind
def test_the_side_and_the_level_are_those_asked(asked):
    text = as_read(asked, "markdown")
    levels = {asked.level, round(2 * asked.level - 1, 9)} if "," in asked.null else {asked.level}
    shown = re.findall(r"([\d.]+)% (?:interval|level|exact|Clopper)", text)
    assert {round(float(x) / 100, 9) for x in shown} <= levels
    assert {round(1 - float(x), 9) for x in re.findall(rf"α = ({NUMBER})", text)} <= {asked.level}
    if "," not in asked.null and "Confidence intervals are" in text:
        side = "two-sided" if asked.side == "two-sided" else "one-sided"
        assert f"Confidence intervals are {side}, at the {asked.level * 100:g}% level, and " in text
        assert f"tests are {side}." in text


@pytest.mark.parametrize("command", ["compare", "evaluate", "plan"])
def test_a_refusal_of_an_attribute_names_only_flags_that_exist(command):
    flags = set(re.findall(r"--[a-z-]+", parser_of(command).format_help()))
    values = {"--per": 3, "--prevalence": 0.1, "--design": "trial", "--ratios": "1,2"}
    starts = {
        "compare": ["4/9"],
        "evaluate": ["-n", 9, "--at", 0.3],
        "plan": [0.3, "-n", 9],
    }
    for flag, value in values.items():
        done = run(command, "--kind", "binomial", *starts[command], flag, value)
        assert done.status == 2
        assert {flag} <= set(re.findall(r"--[a-z-]+", done.err)) <= flags
