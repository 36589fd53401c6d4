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

_EXAMPLES = """
  fourfold new-plugin mine
  pip install -e ./mine
  fourfold compare 7/24 5/23
  fourfold check mine
"""
_FILES = {
    "pyproject.toml": "pyproject.toml.in",
    "README.md": "README.md.in",
    "fourfold_$module.py": "module.py.in",
    "test_$module.py": "test.py.in",
}


def parser() -> common.Parser:
    parser = common.Parser("new-plugin", "NAME", _EXAMPLES)
    parser.add_argument(
        "name", metavar="NAME", help="the family, its folder, and its method rd.NAME"
    )
    return parser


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


def run(args: argparse.Namespace) -> int:
    _check_name(args.name)
    folder, words = (
        Path(args.name),
        {"name": args.name, "module": args.name.lower().replace("-", "_")},
    )
    templates = importlib.resources.files("fourfold_tools.new_plugin") / "template"
    try:
        folder.mkdir()
    except OSError as error:
        raise InputError(f"Could not make the folder {args.name!r}: {error.strerror}.") from None
    try:
        for name, template in _FILES.items():
            text = string.Template((templates / template).read_text("utf-8")).substitute(words)
            (folder / string.Template(name).substitute(words)).write_text(text, "utf-8")
    except OSError as error:
        shutil.rmtree(folder)
        raise InputError(f"Could not write in {args.name!r}: {error.strerror}.") from None
    args.stdout.write(
        f"Wrote {folder}/. Your method is in fourfold_{words['module']}.py. Next:\n"
        f"  pip install -e ./{folder}\n  fourfold compare 7/24 5/23\n  fourfold check {args.name}\n"
    )
    return 0
