"""What the tests of reading share: sample files, made-up files, and what the command read."""

import csv
import io
import random
import shlex
import warnings

import fourfold as ff
from tests.helpers import DATA, refusal, run

SAVED = DATA / "saved"


def words(line):
    """A command's words, with the name of a sample file turned into its path."""
    return [SAVED / word if (SAVED / word).is_file() else word for word in shlex.split(line)]


def compared(line, method=None):
    done = run("compare", *words(line), *(["-m", method] if method else []), "--format", "json")
    assert done.status == 0, done.err
    return done


def counts(line):
    return compared(line).json["table"]["counts"]


def result(line, key):
    (found,) = compared(line, key).json["results"]
    return found


def said(line):
    """All that a comparison prints, on one line."""
    done = run("compare", *words(line))
    assert done.status == 0, done.err
    return " ".join((done.err + done.out).split())


def refused(line):
    return refusal("compare", *words(line))


def batch(line):
    done = run("batch", *words(line))
    assert done.status == 0, done.err
    return list(csv.DictReader(io.StringIO(done.out))), done.err


def subjects(header, cells, seed=0):
    """A row for each subject, from each row's text and its number; in blocks if seed is None."""
    rows = [row for row, times in cells.items() for _ in range(times)]
    if seed is not None:
        random.Random(seed).shuffle(rows)
    return "".join(f"{row}\n" for row in (header, *rows))


def read(source, **options):
    """The table, and the warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = ff.read(source, **options)
    return table, " ".join(str(each.message) for each in caught)
