"""A name that fourfold takes after release 1.0 gives way to a plugin that already uses it."""

import types

import attrs
import pytest

import fourfold as ff
from fourfold import loading
from fourfold.kernel.sources import Source
from fourfold_plugins.reserved import NAMES
from tests.helpers import DATA, run

OLD = DATA / "plugin_1_0" / "fourfold_diagnostic.py"


def constant(key, value, **fields):
    return ff.Method(key, lambda *given: ff.Values(estimate=value), **fields)


def family(name, distribution, **declared):
    hooks = {
        f"fourfold_{sort}": ff.hookimpl(lambda items=items: items)
        for sort, items in declared.items()
    }
    module = types.ModuleType(name)
    vars(module).update(hooks)
    return Source(name, distribution, "1", name, lambda: module)


def kind(name):
    return type(name, (ff.Table,), {"kind": name, "shape": (2, 2)})


@pytest.fixture
def install(monkeypatch):
    """Adds families: those of the distribution 'fourfold' stand for a later release's."""

    def add(*more):
        sources = [*loading.installed(), *more]
        monkeypatch.setattr(loading, "installed", lambda: sources)
        loading._build.cache_clear()

    yield add
    loading._build.cache_clear()


def displaced(*words):
    found = run("plugins", *words, "--format", "json").json["results"]
    return [name for each in found for name in each["displaced"]]


def test_the_old_example_works_unchanged_beside_a_later_kind_and_target_of_its_names(
    install, caplog
):
    words = ["compare", "--kind", "diagnostic", "45 5; 10 90", "--plugin", OLD]
    before = run(*words)
    later = family(
        "later",
        "fourfold",
        kinds=[kind("diagnostic"), kind("other")],
        methods=[
            constant("youden.new", 1, kind="diagnostic"),
            constant("youden.new", 0.25, kind="other"),
        ],
    )
    install(later)
    assert (run(*words), caplog.messages) == (before, [])
    assert displaced("--plugin", OLD) == [
        "target youden, by fourfold_diagnostic",
        "kind diagnostic, by fourfold_diagnostic",
        "key diagnostic youden.new, by fourfold_diagnostic",
    ]
    assert "later displaced: kind diagnostic" in run("plugins", "--plugin", OLD).prose
    assert "Youden" in run("compare", "--kind", "other", "1 2; 3 4", "--plugin", OLD).out
    assert displaced() == []


def test_a_later_key_and_what_derives_from_it_give_way(install):
    later = [constant("rd.later", 0.1), constant("nnt.later", 10, parent="rd.later")]
    install(
        family("later", "fourfold", methods=later),
        family("old", "old", methods=[constant("rd.later", 0.7)]),
    )
    (row,) = ff.compare(ff.TwoByTwo([[1, 2], [3, 4]]), "*.later")
    assert (row.family, row.estimate) == ("old", 0.7)
    assert len(displaced()) == 2


def test_a_later_family_gives_way_and_one_of_release_1_0_does_not(install, caplog):
    install(
        family("later", "fourfold", methods=[constant("rd.a", 0)]),
        family("later", "old", methods=[constant("rd.b", 0)]),
        family("wald", "old", methods=[constant("rd.c", 0)]),
    )
    assert [method.key for method in ff.methods() if len(method.key) == 4] == ["rd.b"]
    assert displaced() == ["family later, by later"]
    assert "another family has that name" in caplog.messages[0]


def test_a_kinds_own_members_are_not_taken_for_declarations():
    @ff.register
    @attrs.frozen
    class Survey(ff.TwoByTwo):
        kind = "survey"
        about: str = "a survey"

    ff.register("rd.x", kind="survey")(
        lambda table, options: ff.Values(estimate=0, lower=-1, upper=1)
    )
    assert Survey([[1, 2], [3, 4]]).about == "a survey"
    (found,) = ff.evaluate("survey", 6, [(0.25,) * 4]).to_records()  # one multinomial, as it was
    assert found["coverage"] + found["undefined"] == pytest.approx(1)


def test_every_reserved_name_is_still_built_in():
    known = loading.current()
    present = {f"key {kind} {key}" for kind, key in known.by_key} | {
        f"kind {name}" for name in known.kinds
    }
    present |= {f"target {name}" for name in known.targets} | {
        f"family {each.source.name}" for each in known.families
    }
    present |= {f"command {name}" for name in loading.current().commands}
    present |= {f"format {name}" for name in loading.current().formats}
    assert present >= NAMES
    assert sum(name.startswith("key ") for name in NAMES) == 163
