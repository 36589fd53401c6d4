"""The result of planning."""

from collections.abc import Callable
from typing import Any

import attrs

from fourfold import loading
from fourfold.kernel.document import Document, Grid, Paragraph
from fourfold_tools.evaluate.designs import exposure
from fourfold_tools.evaluate.layout import point, question
from fourfold_tools.layout import numbers, prose
from fourfold_tools.layout.grids import of_methods, without_blanks
from fourfold_tools.layout.look import Look
from fourfold_tools.layout.paper import Account
from fourfold_tools.layout.reports import LaidOutReport
from fourfold_tools.plan.exact import run_length
from fourfold_tools.plan.question import Question


@attrs.frozen(kw_only=True)
class Answer:
    """One formula's or method's answer. ``n`` is the first group's size and ``n2`` the second's."""

    method: str
    basis: str
    n: int | None = None
    n2: int | None = None
    unrounded_n: float | None = None
    steady_n: int | None = None
    power: float | None = None
    margin_of_error: float | None = None
    status: str = "ok"
    notes: tuple[str, ...] = ()
    exact_power: float | None = None
    exact_method: str | None = None


def _formula_name(answer: Answer, look: Look) -> str:
    """For readers, as a title."""
    return answer.method.title() if look.for_paper else answer.method


@attrs.frozen(repr=False, eq=False)
class Plan(LaidOutReport):
    """Sample size or power by each formula, and exactly for each method."""

    _study: Question
    _answers: tuple[Answer, ...]

    def to_records(self) -> list[dict[str, Any]]:
        return [{**attrs.asdict(answer), "notes": list(answer.notes)} for answer in self._answers]

    def _context(self) -> dict[str, Any]:
        study = attrs.asdict(self._study, recurse=False)
        request, attributes = study.pop("request"), study.pop("attributes")
        study = attributes | study
        return {"kind": request.kind, "options": request.stated(), "study": study}

    def _document(self, look: Look) -> Document:
        done = [answer for answer in self._answers if answer.status == "ok"]
        grids = [
            self._grid([a for a in done if a.basis == basis], look)
            for basis in dict.fromkeys(a.basis for a in done)
        ]
        steady = [answer.steady_n for answer in done if answer.steady_n]
        note = []
        if steady and not self._study.margin_of_error:
            run = min(run_length(self._study, n) for n in steady)
            note = [
                Paragraph(
                    "Exact power does not rise steadily with n. "
                    "The size shown is the least that reaches the "
                    f"power. From {look.quoted('Steady from')}, at least {run} sizes in a row do: "
                    "use it if the final size may change.",
                    role="note",
                )
            ]
        kind = self._study.request.kind
        texts = dict.fromkeys(text for answer in done for text in answer.notes)
        return [
            Paragraph(look.typeset(self._question(look))),
            *grids,
            *note,
            *(Paragraph(look.own_words(text, kind)) for text in texts),
            *prose.left_out(kind, ((a.method, a.status, a.notes) for a in self._answers), look),
        ]

    def _account(self, look: Look) -> Account:
        request = self._study.request
        known = {
            m.key: m for m in (*loading.methods(request.kind), *(t.method for t in request.tasks))
        }
        used = (
            key for a in self._answers if a.status == "ok" for key in (a.exact_method, a.method)
        )
        how = (
            "The formulas are large-sample approximations. Exact answers come from enumerating the "
            "tables that the design can give, weighted by their probabilities."
        )
        methods = [known[key] for key in dict.fromkeys(used) if key in known]
        return Account(caption="Sample size and power", how=how, methods=methods)

    def _question(self, look: Look) -> str:
        study, request = self._study, self._study.request
        what = study.sampling.introduction
        what = "Cases and controls with exposure" if study.is_case_control else what
        options = request.options
        if study.margin_of_error:
            asked = (
                f"Size for a margin of error of {study.margin_of_error:g} at "
                f"{numbers.percent(options.level)}."
            )
        else:
            test = f"α = {options.alpha:g}, {question(request, look)}"
            asked = (
                f"Power at {test}."
                if study.n
                else f"Size for a power of {study.power:g} at {test}."
            )
        design = study.design(1)
        per = f" per {design.per:,g}" if design.per != 1 else ""
        amounts = "".join(f" Sizes are amounts of {name}." for name in exposure(design.kind))
        return f"{what} {point(study.at, look)}{per}. {asked}{amounts}"

    def _grid(self, answers: list[Answer], look: Look) -> Grid:
        def show(x: float | None, decimals: int, form: Callable[..., str] = look.number) -> str:
            strict = look.digits is not None
            return "" if x is None else form(x, look.places(decimals), strict=strict)

        def whole(n: int | None) -> str:
            return "" if n is None else f"{n:,}"

        def name(key: str) -> str:
            return look.method_name(self._study.request.kind, key)

        groups = ["Group 1", "Group 2"] if answers[0].n2 else ["n", ""]
        if self._study.is_case_control:
            groups = ["Cases", "Controls"]
        headers = [
            answers[0].basis.capitalize(),
            *groups,
            "Total",
            "Unrounded",
            "Power",
            "Exact power",
            "of",
            "Margin of error",
            "Steady from",
        ]
        rows = [
            [
                _formula_name(a, look) if a.basis == "formula" else name(a.method),
                whole(a.n),
                whole(a.n2),
                whole(a.n and a.n2 and a.n + a.n2),
                show(a.unrounded_n, 2),
                show(a.power, 3, look.share),
                show(a.exact_power, 3, look.share),
                name(a.exact_method or ""),
                show(a.margin_of_error, 4, look.share),
                whole(None if a.margin_of_error else a.steady_n),
            ]
            for a in answers
        ]
        align = "".join("l" if i == 0 or name == "of" else "r" for i, name in enumerate(headers))
        return of_methods(without_blanks(Grid(headers, rows, align)))
