"""Copies of attrs records that were checked when they were made, and are not checked again."""

import pickle
from collections.abc import Mapping
from typing import Any, TypeVar

import attrs

_Record = TypeVar("_Record")


def fields_of(record: Any) -> dict[str, Any]:
    fields = attrs.fields(type(record)) if attrs.has(type(record)) else ()
    return {field.name: getattr(record, field.name) for field in fields}


def from_fields(cls: type[_Record], fields: Mapping[str, Any]) -> _Record:
    """Unlike the class itself, it runs no converter and no validator."""
    made = object.__new__(cls)
    for name, value in fields.items():
        object.__setattr__(made, name, value)
    return made


def copied(record: _Record, **changes: Any) -> _Record:
    return from_fields(type(record), fields_of(record) | changes)


def reduced(result: Any) -> tuple[Any, ...]:
    """What ``__reduce__`` gives for a result, whose methods may need cloudpickle to travel."""
    import cloudpickle

    return _restored, (type(result), cloudpickle.dumps(fields_of(result)))


def _restored(cls: type, state: bytes) -> object:
    return from_fields(cls, pickle.loads(state))
