"""The null hypotheses that a user states."""

import numbers
from collections.abc import Mapping

from fourfold import loading
from fourfold.kernel.errors import InputError, option, require_choice
from fourfold.kernel.method import Method

Null = float | Mapping[str, float] | None


def parameter_of(method: Method) -> str | None:
    """The target whose null the method takes, if there is one."""
    if method.parameter is None:
        return None
    has_null = loading.current().target(method.parameter, method.kind).null is not None
    return method.parameter if has_null else None


def checked_nulls(null: Null, kind: str, chosen: list[Method]) -> dict[str, float]:
    if null is None:
        return {}
    known = loading.current()
    testable = sorted({name for m in known.methods(kind) if (name := parameter_of(m))})
    if not testable:
        raise InputError(f"A {kind} table has no parameter that takes a null. Leave null out.")
    if not isinstance(null, Mapping):
        names = sorted({name for m in chosen if (name := parameter_of(m))}) or testable
        if len(names) > 1:
            raise InputError(
                f"The null {null!r} could be a value of {', '.join(names)}. "
                f"Say which, as in {option('null', {names[-1]: null})}."
            )
        null = {names[0]: null}
    for name, value in null.items():
        require_choice(f"null for a {kind} table", name, testable)
        bottom, top = known.target(name, kind).domain
        if not isinstance(value, numbers.Real) or not bottom < float(value) < top:
            raise InputError(
                f"The null {name} = {value!r} is outside its range. "
                f"Give a number strictly between {bottom:g} and {top:g}."
            )
    return {name: float(value) for name, value in null.items()}
