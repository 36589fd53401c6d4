"""Every function that a plugin supplies is guarded, in every command."""

import pickle
import typing
from collections.abc import Callable

import attrs
import pytest

import fourfold as ff
from fourfold.kernel import sources
from tests.helpers import run

PLUGIN = """
import sys
import attrs
import fourfold as ff

def bad(*given, **named):
    {fault}

def half(table, options):
    return ff.Values(estimate=0.5, lower=0.0, upper=1.0, p_value=0.5)

def cells(table):
    return table.counts

AXES = [ff.Axis("groups"), ff.Axis("outcomes")]
ABOUT = dict(axes=AXES, sampling=ff.Sampling("binomials"), parameter="gap")
METHOD = dict(function=half, kind="mine", vectorised=True, traits=["symmetric"])
TARGET = dict(null=0, truth=lambda table, counts: counts[:, 0, 0] - counts[:, 1, 0])
FIELD, MORE, check = dict(), [], lambda table: None
{change}

@attrs.frozen
class Mine(ff.Table):
    kind = "mine"
    shape = (2, 2)
    about = ff.Kind(**ABOUT)
    extra: object = attrs.field(default=None, kw_only=True, **FIELD)

    def __attrs_post_init__(self):
        super().__attrs_post_init__()
        check(self)

for each in (Mine, ff.Target("gap", "Gap", **TARGET), *MORE):
    ff.register(each)
ff.register(ff.Method("gap.good", half, kind="mine", vectorised=True, rank=1, planned=1))
if not any(isinstance(each, ff.Method) for each in MORE):
    ff.register(ff.Method("gap.other", **METHOD))
"""

COMMANDS = {
    "compare": "compare 7 3 2 8 --kind mine",
    "margin": "compare 7 3 2 8 --kind mine --null gap=0.1 --format markdown",
    "expected": "compare 7 3 2 8 --kind mine --expected",
    "distribution": "compare 7 3 2 8 --kind mine --distribution",
    "recommended": "compare 7 3 2 8 --kind mine -m recommended",
    "near": "compare 3 1 1 2 --kind mine --evaluate",
    "batch": "batch FILE --kind mine --cells a,b,c,d",
    "evaluate": "evaluate --kind mine -n 3,3 --at 0.5,0.4",
    "drawn": "evaluate --kind mine -n 3 --at 0.5,0.4 --simulations 20",
    "columns": "compare FILE --u a",
    "plan": "plan 0.6 0.4 --kind mine -n 4,4",
    "published": "published gap 0.2 --p-value 0.03",
    "methods": "methods gap.other --kind mine",
    "plugins": "plugins",
    "check": "check mine",
}

DERIVED = 'MORE = [ff.derived("gap.other", ("two_by_two", "rd.wald"), {}, kind="mine")]'
COLUMN = 'ff.Column("x", [1.0], exact_limits=bad)'
OF_METHODS = ("function", "applies", "default", "rank", "domain")
SHOWN = ("title", "view", "summary", "advice", "words")
OF_KINDS = ("observational", "implied_nulls", "under_null", "mirror", "subjects")

# For each function, the line of the plugin that makes it faulty.
CHANGES = {
    **{f"Method.{x}": f"METHOD['{x}'] = bad" for x in (*OF_METHODS, "cost", "truth", "published")},
    **{f"Kind.{x}": f"ABOUT['{x}'] = bad" for x in (*SHOWN, *OF_KINDS)},
    **{
        f"Sampling.{x}": f"ABOUT['sampling'] = ff.Sampling('binomials', {x}=bad)"
        for x in ("cells", "refuses", "draw")
    },
    "Limit.size": "METHOD['limit'] = ff.Limit('subjects', 99, 999, size=bad)",
    "Condition.check": "METHOD['conditions'] = [ff.Condition('it holds', bad)]",
    "Kind.truths": "ABOUT['truths'] = {'gap': bad}",
    "Kind.conditional": "ABOUT['conditional'] = ('gap', bad)",
    "Kind.invariances": "ABOUT['invariances'] = {'discordant': bad}; "
    "METHOD['traits'] = 'discordant'",
    "Axis.labels": "AXES[0] = ff.Axis('groups', bad)",
    "Column.exact_limits": f"ABOUT['view'] = lambda table, labels: [[{COLUMN}]]",
    "FromColumns.make": "ABOUT['from_columns'] = [ff.FromColumns(bad, ['u'], flags={'u': ''})]",
    "Sampling.truths": "ABOUT['sampling'] = ff.Sampling(truths={'gap': bad}, "
    "draw=lambda rng, sizes, point, draws: rng.integers(1, 9, (draws, 2, 2)))",
    "Target.truth": "TARGET['truth'] = bad",
    "Formula.function": "MORE = [ff.Formula('mine', bad, kind='mine')]",
    "derived.counts": DERIVED.format("bad"),
    "derived.maps": DERIVED.format("cells, maps=(bad, bad)"),
    "Table.post_init": "check = bad",
    "Table.converter": "FIELD['converter'] = bad",
}
FAULTS = {
    "raises": "raise KeyError('oops')",
    "exits": "sys.exit('oops')",
    "yields": "yield from {}['oops']",
    "returns": "return object()",
}
FAILED_ROW = [*(f"Method.{x}" for x in OF_METHODS), "Limit.size", "derived.counts", "derived.maps"]
FALLS_BACK = [*(f"Kind.{x}" for x in SHOWN), "Column.exact_limits"]


@pytest.fixture
def faulty(tmp_path):
    sources.warn_once.cache_clear()
    (tmp_path / "in.csv").write_text("a,b,c,d\n7,3,2,8\n1,2,3,4\n")

    def command(field, line, fault="raises"):
        source = PLUGIN.format(fault=FAULTS[fault], change=CHANGES.get(field, ""))
        (tmp_path / "mine.py").write_text(source)
        words = [tmp_path / "in.csv" if word == "FILE" else word for word in line.split()]
        return run(*words, "--plugin", tmp_path / "mine.py")

    return command


def holds_a_function(annotation):
    is_function = (typing.get_origin(annotation) or annotation) is Callable
    return is_function or any(map(holds_a_function, typing.get_args(annotation)))


def test_the_table_has_every_field_that_holds_a_function():
    public = (getattr(ff, name) for name in ff.__all__)
    records = {x for x in public if isinstance(x, type) and attrs.has(x)}
    records -= {ff.Reader, ff.Format, ff.Content, ff.Command}  # test_extensions has these
    fields = {
        f"{record.__name__}.{field.name}"
        for record in records
        for field in attrs.fields(record)
        if holds_a_function(field.type) and not field.name.startswith("_")
    }
    assert len(fields) > 25
    assert fields - set(CHANGES) == set()


@pytest.mark.parametrize("name", ["compare", "margin", "batch", "evaluate", "plan", "methods"])
def test_the_commands_run_without_a_fault(faulty, caplog, name):
    done = faulty("", COMMANDS[name])
    assert (done.status, caplog.messages) == (0, []), done.err


@pytest.mark.parametrize("fault", ["exits", "returns"])
@pytest.mark.parametrize("field", CHANGES)
def test_no_command_ends_in_a_traceback(faulty, field, fault):
    for line in COMMANDS.values():
        done = faulty(field, line, fault)
        assert done.status in (0, 1) or done.err.count("\n") == 1, line


@pytest.mark.parametrize("field", FAILED_ROW)
def test_a_methods_fault_costs_its_own_row(faulty, field):
    done = faulty(field, COMMANDS["compare"] + " --format json")
    good, other = done.json["results"]
    assert (done.status, good["estimate"], other["status"]) == (1, 0.5, "failed")
    assert other["estimate"] is None
    assert "oops" in other["notes"][0]


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("field", FALLS_BACK)
def test_a_fault_in_how_a_kind_is_shown_loses_no_result(faulty, caplog, field, fault):
    done = faulty(field, COMMANDS["compare"], fault)
    assert (done.status, "gap.good" in done.out, "Total" in done.out) == (0, True, True)
    (message,) = caplog.messages
    name = field.removeprefix("Kind.").replace("Column.exact_limits", "view")
    assert message.startswith(f"The function {name} of the kind mine failed: ")


@pytest.mark.parametrize(
    ("field", "name", "says"),
    [
        ("Axis.labels", "compare", "axes.labels of the kind mine"),
        ("Kind.under_null", "expected", "under_null of the kind mine"),
        ("Kind.implied_nulls", "margin", "implied_nulls of the kind mine"),
        ("Kind.conditional", "distribution", "conditional of the kind mine"),
        ("Sampling.cells", "evaluate", "sampling.cells of the kind mine"),
        ("Sampling.refuses", "evaluate", "sampling.refuses of the kind mine"),
        ("Kind.truths", "evaluate", "truths['gap'] of the kind mine"),
        ("Target.truth", "evaluate", "truth of the target gap"),
        ("Method.published", "published", "published of the method gap.other"),
        ("Formula.function", "plan", "formula mine"),
        ("Condition.check", "compare", "Could not check that it holds"),
        ("Table.post_init", "compare", "a table of the kind mine"),
        ("Table.converter", "compare", "a table of the kind mine"),
    ],
)
def test_any_other_fault_is_named(faulty, field, name, says):
    done = faulty(field, COMMANDS[name], "exits")
    assert says in done.prose + done.err
    assert "oops" in done.prose + done.err


@pytest.mark.parametrize(
    "field",
    [
        *FAILED_ROW,
        *FALLS_BACK,
        *("Method.cost", "Condition.check", "Kind.mirror", "Kind.subjects", "Axis.labels"),
        *("Kind.under_null", "Kind.invariances", "Table.post_init", "Table.converter"),
    ],
)
def test_the_kit_reports_the_fault(faulty, field):
    done = faulty(field, COMMANDS["check"])
    assert (done.status, "oops" in done.out) == (1, True)


def test_guarded_functions_go_to_workers(faulty):
    line = COMMANDS["evaluate"] + " --format json"
    alone = faulty("Method.applies", line).json["results"]
    assert faulty("Method.applies", line + " --jobs 2").json["results"] == alone
    assert {row["status"] for row in alone} == {"ok", "failed"}


def test_a_guarded_function_equals_its_own_and_has_its_attributes():
    method = ff.Method("rd.mine", print, applies=repr)
    assert (method.applies, method.applies.__name__) == (repr, "repr")
    assert pickle.loads(pickle.dumps(method)).applies(1) == "1"
    assert attrs.evolve(method, key="rd.copy").applies.function is repr
