"""What may import what."""

import ast
import graphlib
import importlib
import importlib.metadata
import re
import subprocess
import sys

import pytest

import fourfold as ff
from fourfold import loading
from tests.helpers import ROOT

CORE, TOOLS = ROOT / "core" / "fourfold", ROOT / "plugins" / "fourfold_tools"
PUBLIC = ("fourfold", "fourfold.numerics", "fourfold.conditions")
# A part imports only from those before it.
LAYERS = {
    "fourfold": "kernel numerics kinds loading request conditions comparison cli testing __main__",
    "fourfold_tools": "late_imports parallel readers formats tabulation layout plots flags teach "
    "evaluate plan compare batch check new_plugin commands hooks",
}
PARTS = [f"{package}.{part}" for package, parts in LAYERS.items() for part in parts.split()]
MODULES = {
    ".".join(path.relative_to(home.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for home in (CORE, TOOLS)
    for path in sorted(home.rglob("*.py"))
}
OUTSIDE_KINDS = [path for path in MODULES.values() if path.parent.name != "kinds"]
LAZY_EXPORTS = (CORE / "__init__.py", CORE / "testing.py")


def nodes(path, sort=ast.AST):
    return [node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, sort)]


def texts(path):
    return [node.value for node in nodes(path, ast.Constant) if isinstance(node.value, str)]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from ((node.module, alias.name) for alias in node.names)


def imported_modules(path):
    """The modules of the core or the tools that a file imports, however late."""
    for module, name in imports(path):
        if (found := f"{module}.{name}" if f"{module}.{name}" in MODULES else module) in MODULES:
            yield found


def test_the_core_is_thin():
    assert sum(len(path.read_text("utf-8").splitlines()) for path in CORE.rglob("*.py")) <= 10_000


WITHOUT_TOOLS = """
import pickle, sys
sys.modules["fourfold_tools"] = None
import fourfold as ff
table = ff.TwoByTwo([[7, 27], [1, 33]])
result = ff.compare(table)
assert pickle.loads(pickle.dumps(result)).to_records() == result.to_records()
assert table._repr_html_() is result._repr_html_() is None
assert len(ff.compare([table, table], ["rd.wald"]).to_pandas()) == 2
assert repr(result).startswith("<Comparison of")
for needs_tools in (result.render, result.plot, lambda: ff.compare("7/34 1/34")):
    try:
        needs_tools()
    except ff.InputError as error:
        print(error)
print(ff.compute(table, "rd.wald").estimate, result.to_records())
"""


def test_the_core_works_without_the_tools():
    done = subprocess.run([sys.executable, "-c", WITHOUT_TOOLS], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    wanted = ff.compare(ff.TwoByTwo([[7, 27], [1, 33]]))
    *refusals, found = done.stdout.splitlines()
    assert ["needs fourfold's tools" in line for line in refusals] == [True] * 3
    assert found == f"{wanted['rd.wald'].estimate} {wanted.to_records()}"


@pytest.mark.parametrize("part", PARTS)
def test_imports_run_one_way(part):
    allowed = {*PARTS[: PARTS.index(part) + 1]}
    allowed |= {"fourfold"} if part == "fourfold.kinds" or "tools" in part else set()
    for name, path in MODULES.items():
        if f"{name}.".startswith(f"{part}.") and path not in LAZY_EXPORTS:
            imported = {".".join(each.split(".")[:2]) for each in imported_modules(path)}
            assert imported <= allowed, name
    assert {".".join(name.split(".")[:2]) for name in MODULES if "." in name} == set(PARTS)


def test_there_is_no_import_circle():
    graph = {name: set(imported_modules(path)) - {name} for name, path in MODULES.items()}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(MODULES)


@pytest.mark.parametrize("folder", ["formats", "readers"])
def test_formats_and_readers_use_only_public_names(folder):
    """Readers also word their messages as the rest of fourfold does."""
    shared = ["fourfold.kernel.errors"] if folder == "readers" else []
    for path in (TOOLS / folder).glob("*.py"):
        for module, name in imports(path):
            if module.partition(".")[0] == "fourfold" and module not in shared:
                assert module in PUBLIC, path
                assert name in importlib.import_module(module).__all__, path


def test_plots_know_no_result_class():
    for path in TOOLS.glob("plots/*.py"):
        assert "fourfold.kernel.results" not in set(imported_modules(path)), path


def test_each_first_kind_is_one_module_that_uses_a_plugins_door():
    kinds = loading.current().kinds
    homes = {kind.__module__ for kind in kinds.values() if kind.__module__.startswith("fourfold.")}
    assert homes == {name for name in MODULES if name.startswith("fourfold.kinds.")}
    assert len(homes) == 7
    for path in CORE.glob("kinds/*.py"):
        for module, name in imports(path):
            if module.startswith("fourfold") and not module.startswith("fourfold.kinds"):
                assert module in PUBLIC
                assert name in importlib.import_module(module).__all__


def defaults(path):
    """The nodes that are the default of a parameter, a field or a flag."""
    for node in nodes(path):
        if isinstance(node, ast.arguments):
            yield from (*node.defaults, *node.kw_defaults)
        elif isinstance(node, ast.AnnAssign) or (
            isinstance(node, ast.keyword) and node.arg == "default"
        ):
            yield node.value


def test_elsewhere_the_core_knows_no_kind_by_name_or_by_class():
    kinds = loading.current().kinds
    classes = {kind.__name__ for kind in kinds.values()}
    for path in OUTSIDE_KINDS:
        allowed = {(node.lineno, node.col_offset) for node in defaults(path) if node}
        named = [node for node in nodes(path, ast.Constant) if node.value in list(kinds)]
        assert [
            node.value for node in named if (node.lineno, node.col_offset) not in allowed
        ] == [], path
        used = [
            name.id
            for call in nodes(path, ast.Call | ast.Compare | ast.MatchClass)
            for name in ast.walk(call)
            if isinstance(name, ast.Name)
        ]
        assert classes.isdisjoint(used), path


def test_the_core_names_no_method_key_but_in_the_commands_help():
    keys = "|".join(re.escape(method.key) for method in ff.methods())
    for path in MODULES.values():
        said = [
            text
            for text in texts(path)
            if not (path.name == "commands.py" or "  fourfold " in text)
        ]
        assert re.findall(rf"(?<![\w.])(?:{keys})(?![\w-])", "\n".join(said)) == [], path


def defined_in(paths):
    found = (node for path in paths for node in nodes(path, ast.Name | ast.FunctionDef))
    return {node.id if isinstance(node, ast.Name) else node.name for node in found}


def test_no_package_reaches_for_anothers_private_members():
    private = {name for name in defined_in(MODULES.values()) if re.fullmatch("_[a-z].*[a-z]", name)}
    for folder in {path.parent for path in MODULES.values()}:
        paths = list(folder.glob("*.py"))
        used = (node for path in paths for node in nodes(path, ast.Attribute))
        reached = {node.attr for node in used if ast.unparse(node.value) != "self"}
        assert reached & private <= defined_in(paths), folder


def test_no_conditional_expression_holds_another():
    for path in (*MODULES.values(), *(ROOT / "plugins").rglob("*.py")):
        for node in nodes(path, ast.IfExp):
            assert sum(isinstance(each, ast.IfExp) for each in ast.walk(node)) == 1, (
                path,
                node.lineno,
            )


def test_type_checkers_see_the_same_public_names():
    assert sorted(name for _, name in imports(CORE / "__init__.pyi")) == ff.__all__


def test_the_core_names_no_plugin_but_in_its_lazy_exports():
    for path in CORE.rglob("*.py"):
        assert "fourfold_plugins" not in path.read_text("utf-8"), path
        assert "fourfold_tools" not in path.read_text("utf-8") or path in LAZY_EXPORTS, path


def test_no_attribute_is_known_by_name_outside_the_kinds():
    for path in OUTSIDE_KINDS:
        assert "design" not in texts(path), path
        read = [ast.unparse(node) for node in nodes(path, ast.Attribute)]
        assert {"table.design", "batch.design"}.isdisjoint(read), path


@pytest.mark.parametrize(
    "path",
    sorted((ROOT / "plugins" / "fourfold_plugins").rglob("*.py")),
    ids=lambda path: "/".join(path.parts[-2:]),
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
        if re.match("_[a-z]", node.attr) and ast.unparse(node.value) != "self"
    ] == []


def test_a_comparison_loads_no_other_job():
    code = (
        "import sys, fourfold as ff; ff.compare(ff.TwoByTwo([[1, 2], [3, 4]])).to_records(); "
        "print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "fourfold.kernel.runner" in loaded
    assert [
        name
        for name in ("tabulation", "plots", "evaluate", "plan", "teach", "batch", "check")
        if f"fourfold_tools.{name}" in loaded
    ] == []


def test_every_family_comes_through_an_entry_point():
    assert {method.family for method in ff.methods()} == importlib.metadata.entry_points(
        group="fourfold"
    ).names


def test_every_method_that_a_message_advises_exists():
    keys = {method.key for method in ff.methods()}
    targets = "|".join({key.partition(".")[0] for key in keys})
    for path in (ROOT / "plugins" / "fourfold_plugins").rglob("*.py"):
        named = {
            key
            for text in texts(path)
            for key in re.findall(
                rf"(?<![\w.:])(?:{targets})\.[a-z][a-z0-9-]*[a-z0-9](?![\w-])", text
            )
        }
        assert named <= keys, path
