"""A reader: JSON Lines, with an object for each row."""

import json
from collections.abc import Iterator

import fourfold as ff


def claims(file: ff.InputFile) -> bool:
    return file.start.lstrip().startswith(b'{"')


def read(file: ff.InputFile) -> Iterator[list[object]]:
    try:
        records = [json.loads(line) for line in file.stream if line.strip()]
    except ValueError:
        raise ff.InputError("A line is not JSON. Give one whole object to a line.") from None
    names = list(dict.fromkeys(name for record in records for name in record))
    yield list(names)
    yield from ([record.get(name) for name in names] for record in records)


@ff.hookimpl
def fourfold_readers() -> list[ff.Reader]:
    return [ff.Reader("jsonl", claims, read, title="JSON Lines file")]
