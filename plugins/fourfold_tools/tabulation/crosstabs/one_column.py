"""A cross-tabulation with one column of counts: categories down the page, or a lone outcome."""

from fourfold.kernel.errors import InputError, option
from fourfold_tools.readers import vocabulary
from fourfold_tools.readers.remarks import tell
from fourfold_tools.tabulation import forms
from fourfold_tools.tabulation.choices import Choices
from fourfold_tools.tabulation.forms import COLUMNS, ROWS, Form
from fourfold_tools.tabulation.labelled_counts import LabelledAxis, LabelledCounts
from fourfold_tools.tabulation.words import meaning, spellings

_ARMS = ("arm", "treatment", "trt", "group", "variant", "exposure", "dose")


def turned_if_categories(
    crossed: LabelledCounts, form: Form | None, choices: Choices
) -> LabelledCounts:
    """A column that only counts its rows becomes a row of categories."""
    if crossed.counts.shape[COLUMNS] > 1 or _is_an_outcome(crossed, form, choices):
        return crossed
    return crossed.transposed().with_axis(ROWS, LabelledAxis())


def _is_an_outcome(crossed: LabelledCounts, form: Form | None, choices: Choices) -> bool:
    rows, columns = crossed.axes[ROWS], crossed.axes[COLUMNS]
    heading = "".join(columns.labels)
    says_count = (
        vocabulary.is_count,
        vocabulary.is_size,
        vocabulary.is_total,
        vocabulary.may_be_size,
    )
    if (
        not heading
        or heading.endswith(".")
        or (any(says(heading) for says in says_count) and not columns.name)
    ):
        return False
    if form:
        return ROWS in form.sizes
    if choices.event:
        return not any(spellings.matches(event, rows.labels) for event in choices.event)
    has_reference = bool(choices.references or meaning.REFERENCES.intersection(rows.keys))
    are_arms = has_reference or vocabulary.level_key(rows.name) in _ARMS
    is_event = meaning.is_event(columns.keys[0])
    if columns.name or (is_event is False and (are_arms or heading != "0")):
        return True
    if are_arms and meaning.usual_order(columns.keys):
        return True
    remedy = (
        f"If {heading!r} counts each group's events, add a column of totals; if it is the only "
        f"outcome that occurred, name the event with {option('event')}"
    )
    if has_reference:
        raise InputError(
            f"There is one column of counts. {remedy}; to compare the sizes of the rows, give "
            f"{option('kind', forms.unrestricted([COLUMNS]))}."
        )
    if are_arms or is_event:
        tell(f"The rows were read as categories, with one column of counts. {remedy}.")
    return False
