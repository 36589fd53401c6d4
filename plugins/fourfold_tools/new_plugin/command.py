"""``fourfold new-plugin``."""

import argparse
import importlib.resources
import os
import re
import shutil
import string
from pathlib import Path

from fourfold import loading
from fourfold.kernel.errors import InputError
from fourfold_tools.flags import common

_FILES = {
    "pyproject.toml": "pyproject.toml.in",
    "README.md": "$adds/README.md.in",
    "fourfold_$module.py": "$adds/module.py.in",
    "test_$module.py": "$adds/test.py.in",
}
_NEXT_STEPS = {
    "method": "  fourfold compare 7/24 5/23\n  fourfold check $name\n",
    "reader": "  fourfold compare FILE.$name\n",
    "format": "  fourfold compare 7/24 5/23 --format $name\n",
    "command": "  fourfold $name 7/24 5/23\n",
}


def arguments(parser: common.Parser) -> None:
    parser.add_argument(
        "name", metavar="NAME", help="the family, its folder, and what it adds, as in rd.NAME"
    )
    parser.add_argument(
        "--adds", choices=tuple(_NEXT_STEPS), default="method", help="a method by default"
    )


def _check_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", name) or len(name) > 60:
        raise InputError(
            f"{name!r} cannot name a plugin. Use letters, digits and hyphens, starting with a "
            "letter."
        )
    if os.path.lexists(name):
        raise InputError(f"{name!r} exists already, and nothing was written. Choose another name.")
    known = loading.current()
    taken = {"plugins", *known.targets, *(family.source.name for family in known.families)}
    if name.lower() in taken or any(key == f"rd.{name}" for _, key in known.by_key):
        raise InputError(
            f"The name {name!r} is taken by a family, a target or a method. Choose another."
        )


def _check_is_free(name: str, adds: str) -> None:
    """The name is also that of the reader, format or command, and a format's suffix."""
    known = loading.current()
    if name != name.lower():
        raise InputError(f"A {adds}'s name has no capitals. Call it {name.lower()}.")
    suffixes = () if adds == "command" else known.suffixes
    if name in getattr(known, f"{adds}s") or f".{name}" in suffixes or name == "help":
        raise InputError(f"The name {name!r} is taken by a {adds} or a suffix. Choose another.")


def run(args: argparse.Namespace) -> int:
    _check_name(args.name)
    if args.adds != "method":
        _check_is_free(args.name, args.adds)
    folder = Path(args.name)
    words = {"name": args.name, "module": args.name.lower().replace("-", "_"), "adds": args.adds}

    def filled(template: str) -> str:
        return string.Template(template).substitute(words)

    templates = importlib.resources.files("fourfold_tools.new_plugin") / "template"
    try:
        folder.mkdir()
    except OSError as error:
        raise InputError(f"Could not make the folder {args.name!r}: {error.strerror}.") from None
    try:
        for name, template in _FILES.items():
            text = (templates / filled(template)).read_text("utf-8")
            (folder / filled(name)).write_text(filled(text), "utf-8")
    except OSError as error:
        shutil.rmtree(folder)
        raise InputError(f"Could not write in {args.name!r}: {error.strerror}.") from None
    args.stdout.write(
        f"Wrote {folder}/. Your {args.adds} is in fourfold_{words['module']}.py. Next:\n"
        f"  pip install -e ./{folder}\n{filled(_NEXT_STEPS[args.adds])}"
    )
    return 0
