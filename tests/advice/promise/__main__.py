"""Print the rows of the table in docs/choosing.md, and on standard error where each worst lies."""

import argparse
import collections
import sys

from tests.advice.promise import excluded
from tests.advice.promise.ample import on_ample_designs, shares_cautioned
from tests.advice.promise.families import FAMILIES
from tests.advice.promise.hardest import HARDEST
from tests.advice.promise.listed import LISTED
from tests.advice.promise.measuring import findings
from tests.advice.promise.search import confirmed, search
from tests.advice.promise.stars import stars


def _by_star(found):
    groups = collections.defaultdict(list)
    for each in found:
        groups[each.star, each.side == "two-sided"].append(each)
    return {key: sorted(group, key=lambda each: -each.worst) for key, group in groups.items()}


def worst(kind, seed, effort):
    """For each star and whether it is two-sided, the worst of the listed and the sought designs."""
    studies = [study for make in LISTED if make.__name__ == kind for study in make()]
    studies += [study for study in HARDEST if study.kind == kind]
    listed = _by_star(each for study in studies for each in findings(study))
    found = [confirmed(group[:3]) for group in listed.values()]
    for family in (each for each in FAMILIES if each.kind == kind):
        found += search(family, seed, effort)
    return {key: group[0] for key, group in _by_star(found).items()}


def report(kind, seed, effort):
    """Whether the promise is kept."""
    found = worst(kind, seed, effort)
    for star in (each for each in stars() if each.kind == kind):
        both = [found.get((star, is_two_sided)) for is_two_sided in (True, False)]
        cells = [f"{each.worst:.1%}" if each else "" for each in both]
        print(f"| `{kind}` | `{star.target}` | {' | '.join(cells)} |", flush=True)
        for each in filter(None, both):
            print(f"{star}, {each.side}: {each.worst:.4f} at {each.place}", file=sys.stderr)
    shares = shares_cautioned(on_ample_designs(kind, 3000))
    print(f"{kind}, cautioned when ample:", *(f"{side} {x:.1%}" for side, x in shares.items()))
    return all(each.is_kept for each in found.values())


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.advice.promise", description=__doc__)
    parser.add_argument("kinds", nargs="*", metavar="KIND", help="a kind of table, or: excluded")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--effort", type=float, default=1, help="scales the length of the search")
    given, kinds = parser.parse_args(), sorted({star.kind for star in stars()})
    if unknown := set(given.kinds) - {*kinds, "excluded"}:
        parser.error(f"there is no kind {min(unknown)}")
    chosen = given.kinds or [*kinds, "excluded"]
    kept = [report(kind, given.seed, given.effort) for kind in chosen if kind in kinds]
    if "excluded" in chosen:
        excluded.report()
    return int(not all(kept))


if __name__ == "__main__":
    sys.exit(main())
