"""What may import what."""

import ast
import importlib
import importlib.metadata
import re
import subprocess
import sys

import pytest

import fourfold as ff
from tests.helpers import ROOT

PUBLIC = ("fourfold", "fourfold.numerics", "fourfold.conditions")
BUILT_ON_THE_KERNEL = (
    "batching",
    "cli",
    "evaluation",
    "planning",
    "plotting",
    "reading",
    "teaching",
    "testing",
)


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from ((node.module, alias.name) for alias in node.names)


def test_the_core_never_names_a_plugin():
    assert [
        path
        for path in (ROOT / "core").rglob("*.py")
        if "fourfold_plugins" in path.read_text("utf-8")
    ] == []


@pytest.mark.parametrize(
    "path", sorted((ROOT / "plugins").rglob("*.py")), ids=lambda path: "/".join(path.parts[-2:])
)
def test_a_plugin_uses_only_public_names_and_its_own_family(path):
    family = path.relative_to(ROOT / "plugins" / "fourfold_plugins").parts[0].removesuffix(".py")
    for module, name in imports(path):
        if module.startswith("fourfold_plugins"):
            assert module.split(".")[1] == family
        elif module.startswith("fourfold"):
            assert module in PUBLIC
            assert name in importlib.import_module(module).__all__
    attributes = (
        node
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Attribute)
    )
    assert [
        node.attr
        for node in attributes
        if node.attr.startswith("_") and ast.unparse(node.value) != "self"
    ] == []


def test_the_kernel_runs_a_method_without_anything_built_on_it():
    code = (
        "import sys, fourfold as ff; ff.compare(ff.TwoByTwo([[1, 2], [3, 4]])).to_records(); "
        "print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "fourfold.kernel.runner" in loaded
    assert [name for name in BUILT_ON_THE_KERNEL if f"fourfold.{name}" in loaded] == []


def test_every_family_comes_through_an_entry_point():
    assert {method.family for method in ff.methods()} == importlib.metadata.entry_points(
        group="fourfold"
    ).names


def test_every_method_that_a_message_advises_exists():
    keys = {method.key for method in ff.methods()}
    targets = "|".join({key.partition(".")[0] for key in keys})
    for path in [*(ROOT / "plugins").rglob("*.py"), ROOT / "core" / "fourfold" / "conditions.py"]:
        texts = (
            n.value
            for n in ast.walk(ast.parse(path.read_text("utf-8")))
            if isinstance(n, ast.Constant) and isinstance(n.value, str)
        )
        named = {
            key
            for text in texts
            for key in re.findall(rf"(?<![\w.:])(?:{targets})\.[a-z][a-z0-9-]*[a-z0-9]", text)
        }
        assert named <= keys, path
