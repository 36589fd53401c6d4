"""The measures that are a proportion, a ratio or a difference in part of the table."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from fourfold import Condition, Limit, Method, Note, Options, Values, derived
from fourfold.numerics import Floats, Ints, log_wald_interval
from fourfold_plugins.accuracy.kinds import OF_THE_MIX, Accuracy

_PARENTS = {
    "wilson": ("binomial", "proportion", "Wilson", "@Wilson1927"),
    "clopper-pearson": ("binomial", "proportion", "Clopper-Pearson", "@ClopperPearson1934"),
    "koopman": ("two_by_two", "rr", "Koopman", "@Koopman1984"),
    "katz": ("two_by_two", "rr", "Katz", "@KatzBaptistaAzenPike1978"),
    "baptista-pike-mid-p": ("two_by_two", "or", "Baptista-Pike mid-p", "@BaptistaPike1977"),
    "fisher": ("two_by_two", "or", "Exact conditional", "@Cornfield1956"),
    "woolf": ("two_by_two", "or", "Woolf", "@Woolf1955"),
    "miettinen-nurminen": ("two_by_two", "rd", "Miettinen-Nurminen", "@MiettinenNurminen1985"),
    "newcombe": (
        "two_by_two",
        "rd",
        "Newcombe",
        "@Newcombe1998difference",
    ),
}
_SOURCES = {
    "lr-positive": "@SimelSamsaMatchar1991",
    "lr-negative": "@SimelSamsaMatchar1991",
    "dor": "@GlasLijmerPrinsBonselBossuyt2003",
    "youden": "@Youden1950",
    "f1": "@Lam2023",
}
_KNOWN_AS = {
    "sensitivity": "recall_score; true positive rate",
    "ppv": "precision_score",
    "correct": "accuracy_score",
    "lr-positive": "class_likelihood_ratios",
    "youden": "balanced_accuracy_score(adjusted=True)",
    "f1": "f1_score; Dice coefficient",
}
_EXACT = ("clopper-pearson", "fisher", "baptista-pike-mid-p")
_LIMIT = Limit("subjects", 1e10, 1e11, size=lambda table: table.total)
_BOTH = "It needs subjects with the condition and subjects without it."

# For each target: the parent's counts, in words and from the cells; who must be there; its methods.
_PROPORTIONS = ("wilson", "clopper-pearson")
_PARTS: dict[str, tuple[str, Callable[..., Any], str, tuple[str, ...]]] = {
    "sensitivity": (
        "a of a + c",
        lambda a, b, c, d: [a, c],
        "No one has the condition.",
        _PROPORTIONS,
    ),
    "specificity": (
        "d of b + d",
        lambda a, b, c, d: [d, b],
        "Everyone has the condition.",
        _PROPORTIONS,
    ),
    "ppv": ("a of a + b", lambda a, b, c, d: [a, b], "No test is positive.", _PROPORTIONS),
    "npv": ("d of c + d", lambda a, b, c, d: [d, c], "No test is negative.", _PROPORTIONS),
    "correct": ("a + d of N", lambda a, b, c, d: [a + d, b + c], "", _PROPORTIONS),
    "f1": (
        "a of a + b + c",
        lambda a, b, c, d: [a, b + c],
        "There are only true negatives.",
        _PROPORTIONS,
    ),
    "lr-positive": (
        "a/(a + c) against b/(b + d)",
        lambda a, b, c, d: [[a, c], [b, d]],
        _BOTH,
        ("koopman", "katz"),
    ),
    "lr-negative": (
        "c/(a + c) against d/(b + d)",
        lambda a, b, c, d: [[c, a], [d, b]],
        _BOTH,
        ("koopman", "katz"),
    ),
    "dor": (
        "a/(a + c) against b/(b + d)",
        lambda a, b, c, d: [[a, c], [b, d]],
        _BOTH,
        ("baptista-pike-mid-p", "fisher", "woolf"),
    ),
    "youden": (
        "a/(a + c) against b/(b + d)",
        lambda a, b, c, d: [[a, c], [b, d]],
        _BOTH,
        ("miettinen-nurminen", "newcombe"),
    ),
}


def _counts(part: str, table: Accuracy) -> Ints:
    return np.moveaxis(np.array(_PARTS[part][1](*table.counts.reshape(-1, 4).T)), -1, 0)


def without_prevalence(table: Accuracy) -> str:
    if table.prevalence is None:
        return ""
    return "It takes the sample's mix of cases for the population's, but a prevalence was given."


def _with_prevalence(table: Accuracy) -> str:
    return "It needs the prevalence of the condition." if table.prevalence is None else ""


def _method(key: str, part: str, name: str, **fields: Any) -> Method:
    kind, parent, title, citation = _PARENTS[name]
    target, applies = key.partition(".")[0], fields.get("applies")
    is_usual = fields.pop("default", bool(fields.get("rank")))
    usual: dict[str, Any] = {
        "title": title,
        "formula": f"{parent}.{name} for {_PARTS[part][0]}{fields.pop('then', '')}.",
        "citation": "; ".join(filter(None, [citation, _SOURCES.get(target)])),
        "aliases": {"R": "epiR::epi.tests"}
        | ({"scikit-learn": _KNOWN_AS[target]} if target in _KNOWN_AS else {}),
        "default": is_usual and (True if applies is None else lambda table: not applies(table)),
        "limit": _LIMIT if name in _EXACT else None,
        "cost": 1e-4 if parent == "or" and name in _EXACT else 0.0,
        "planned": int(bool(fields.get("rank"))),
    }
    counts, empty = partial(_counts, part), _PARTS[part][2]
    return derived(
        key, (kind, f"{parent}.{name}"), counts, kind="accuracy", empty=empty, **(usual | fields)
    )


def _as_they_stand() -> Iterator[Method]:
    for target, (*_, names) in _PARTS.items():
        for name in names:
            fields: dict[str, Any] = {"rank": 10 if name == names[0] else 0}
            if target in OF_THE_MIX:
                fields["applies"] = without_prevalence
            elif name in _EXACT[:2]:
                fields |= {"traits": ["exact"], "default": name == "clopper-pearson"}
            if target == "f1":
                fields["maps"] = (lambda _, t: 2 * t / (1 + t), lambda _, f: f / (2 - f))
                fields["then"] = ", with each value t turned into 2t/(1 + t)"
            if target == "lr-negative":
                fields["hypothesis"] = "a negative likelihood ratio of 1"
            yield _method(f"{target}.{name}", target, name, **fields)


def _odds(table: Accuracy) -> Floats:
    return np.asarray(table.prevalence / (1 - table.prevalence))


# Bayes' rule: from a likelihood ratio to a predictive value, and back.
_BAYES: dict[str, tuple[Callable[..., Floats], Callable[..., Floats]]] = {
    "ppv": (
        lambda table, x: 1 / (1 + 1 / (_odds(table) * x)),
        lambda table, t: t / ((1 - t) * _odds(table)),
    ),
    "npv": (
        lambda table, y: 1 / (1 + _odds(table) * y),
        lambda table, t: (1 - t) / (t * _odds(table)),
    ),
}
_RATIOS = {"ppv": "lr-positive", "npv": "lr-negative"}


def mercaldo_adjusted(table: Accuracy, options: Options, target: str) -> Values:
    counts = _counts(_RATIOS[target], table)
    is_empty = (counts.sum(axis=-1) == 0).any(axis=-1)
    a, b, c, d = (counts + options.z**2 / 2).reshape(-1, 4).T
    estimate = np.where(is_empty, np.nan, a * (c + d) / (c * (a + b)))
    ratio = log_wald_interval(estimate, b / (a * (a + b)) + d / (c * (c + d)), options)
    centre, *limits = (
        _BAYES[target][0](table, np.asarray(x)) for x in (estimate, ratio.lower, ratio.upper)
    )
    lower, upper = limits[:: -1 if target == "npv" else 1]
    return Values(estimate=centre, lower=lower, upper=upper, notes=[Note(_BOTH, is_empty)])


def _at_a_prevalence() -> Iterator[Method]:
    for target, ratio in _RATIOS.items():
        mapped = partial(
            _method,
            maps=_BAYES[target],
            falls=target == "npv",
            applies=_with_prevalence,
            then=", turned into a predictive value by Bayes' rule",
        )
        yield mapped(f"{target}.koopman", ratio, "koopman", rank=20, remedies=[_ENOUGH.name])
        aliases = {"R": f"bdpv::CIl{target}"}
        yield mapped(
            f"{target}.mercaldo",
            ratio,
            "katz",
            title="Mercaldo logit",
            citation="@MercaldoLauZhou2007",
            aliases=aliases,
            parameter=None,
        )
        yield Method(
            f"{target}.mercaldo-adjusted",
            partial(mercaldo_adjusted, target=target),
            kind="accuracy",
            title="Mercaldo adjusted logit",
            formula=f"{target}.mercaldo after adding z²/2 to every cell.",
            citation="@MercaldoLauZhou2007",
            aliases={"R": f"bdpv::CIl{target}ak"},
            vectorised=True,
            one_sided=True,
            parameter=None,
            applies=_with_prevalence,
            conditions=[_ENOUGH],
            default=False,
        )


def _spread(table: Accuracy, options: Options) -> Iterator[Note]:
    a, b, c, d = table.cells
    spread = np.minimum(a * c / np.maximum(a + c, 1), b * d / np.maximum(b + d, 1))
    yield Note("n·p(1−p) is {figure} in one column, under 5.", spread < 5, figure=spread)


_ENOUGH = Condition("n·p(1−p) is at least 5 in each column", _spread, name="spread in each column")

METHODS = [*_as_they_stand(), *_at_a_prevalence()]
