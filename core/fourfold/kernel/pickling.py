"""Results hold their methods, whose functions may be ones that only cloudpickle can carry."""

import pickle
from typing import Any

import attrs


def reduced(result: Any) -> tuple[Any, ...]:
    """What ``__reduce__`` gives for an attrs instance."""
    import cloudpickle

    fields = attrs.fields(type(result)) if attrs.has(type(result)) else ()
    state = {field.name: getattr(result, field.name) for field in fields}
    return _restored, (type(result), cloudpickle.dumps(state))


def _restored(cls: type, state: bytes) -> object:
    made: object = object.__new__(cls)
    for name, value in pickle.loads(state).items():
        object.__setattr__(made, name, value)
    return made
