"""The parts of the docs that are written from the code."""

import collections
import inspect
import re

import fourfold as ff
from fourfold import numerics
from fourfold.kernel.phrases import word
from fourfold_tools.teach.listings import facts

NOTATION = """\
# Methods

Each kind has a page, generated from the registry; `fourfold methods KEY` shows an entry, with its
names in other programs. A source gives or describes the method; `--format bibtex` exports the
references.

A two-by-two table is `[[a, b], [c, d]]`, with group sizes n1 and n2, risks p1 and p2, difference
D and total N. A binomial has x events in n trials, and null p0. α is 1 − level, and z the normal
point with α/2 above it, or α when one-sided. O and E are observed and expected counts. Limits are
clipped to the target's domain. One-sided, a test with a two-sided ordering becomes its plain
tail, and `agresti-min` for two groups becomes `chan-zhang`.
"""


def plain(text):
    return re.sub(r"([*_|<])", r"\\\1", text)


def methods_page():
    counts = collections.Counter(method.kind for method in ff.methods())
    rows = []
    for kind, count in counts.items():
        targets = dict.fromkeys(f"`{method.target}`" for method in ff.methods(kind))
        rows.append(f"| [`{kind}`](methods/{kind}.md) | {count} | {', '.join(targets)} |")
    return "\n".join([NOTATION, "| kind | methods | targets |", "|---|---|---|", *rows, ""])


def kind_page(kind):
    lines = [f"# Methods for `{kind}`\n", "The [notation](../methods.md) is shared by all kinds.\n"]
    for method in ff.methods(kind):
        details = [
            f"- {name}: {plain(text)}"
            for name, text in facts(method).items()
            if name not in ("Elsewhere", "References")
        ]
        lines += [f"## `{method.key}`: {plain(method.title)}\n", *details, ""]
    return "\n".join(lines)


def limits():
    by_limit = {}
    for method in ff.methods():
        if limit := method.limit:
            sizes = " | ".join(word("{figure}", size) for size in (limit.default, limit.hard))
            by_limit.setdefault((method.kind, f"{limit.unit} | {sizes}"), []).append(
                f"`{method.key}`"
            )
    rows = [
        f"| `{kind}` | {', '.join(keys)} | {limit} |" for (kind, limit), keys in by_limit.items()
    ]
    return ["| kind | methods | measured in | default | when named |", "|---" * 5 + "|", *rows]


def toolbox():
    things = {
        name: getattr(numerics, name)
        for name in numerics.__all__
        if name not in ("Bools", "Floats", "Ints")
    }
    by_module = sorted(things, key=lambda name: (things[name].__module__, name))
    rows = [
        f"| `{name}` | "
        f"{inspect.getdoc(things[name]).splitlines()[0].replace('``', '`').replace('|', '∣')} |"
        for name in by_module
    ]
    return ["| name | what it gives |", "|---|---|", *rows]


def regenerated(page, text):
    """The page with its generated parts brought up to date."""
    if page.name == "methods.md":
        return methods_page()
    if page.parent.name == "methods":
        return kind_page(page.stem)

    def part(match):
        return "\n".join(
            [match[1], *{"limits": limits, "numerics": toolbox}[match[2]](), "<!-- end -->"]
        )

    return re.sub(r"(<!-- generated: (\w+) -->).*?<!-- end -->", part, text, flags=re.DOTALL)
