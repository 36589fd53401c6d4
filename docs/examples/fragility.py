"""A command: the fragility index of a significant result (Walsh and others 2014)."""

import argparse

import numpy as np

import fourfold as ff


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("counts", nargs=2, metavar="EVENTS/TOTAL", help="of each group")


def run(args: argparse.Namespace) -> None:
    """Non-events become events, in the group with fewer events, until Fisher's p reaches 0.05."""
    counts = ff.read(args.counts, kind="two_by_two").counts
    group = counts[:, 0].argmin()
    changes = np.arange(counts[group, 1] + 1)
    tables = np.repeat(counts[np.newaxis], len(changes), axis=0)
    tables[:, group] += np.outer(changes, [1, -1])
    is_lost = ff.compute(ff.TwoByTwo(tables), "test.fisher").p_value >= 0.05
    if is_lost[0] or not is_lost.any():
        raise ff.InputError("No such change ends a significant result. Give another table.")
    print(f"Fragility index: {is_lost.argmax()}")


@ff.hookimpl
def fourfold_commands() -> list[ff.Command]:
    return [
        ff.Command(
            "fragility",
            run,
            summary="how many changed outcomes would end a result's significance",
            arguments=arguments,
            examples=["fourfold fragility 1/100 9/100"],
        )
    ]
