"""The built-in commands. Each is a module with ``arguments`` and ``run``, imported on use."""

import functools

from fourfold import Command
from fourfold_tools.late_imports import lazy


def _command(name: str, module: str, summary: str, usage: str, *examples: str) -> Command:
    run = functools.partial(lazy("flags.common", "run"), lazy(module, "run"))
    arguments = lazy(module, "arguments")
    return Command(name, run, summary=summary, arguments=arguments, usage=usage, examples=examples)


COMMANDS = (
    _command(
        "compare",
        "compare.command",
        "run every method that applies on one table, side by side",
        "COUNTS|FILE [options]",
        "fourfold compare 7/34 1/34                          events/total in each group",
        "fourfold compare 7 27 1 33 --all                    four cells by rows; every method",
        'fourfold compare "20 24 80; 22 38 104"              any shape',
        "fourfold compare 4/12 --null 0.25                   one proportion",
        "fourfold compare 315 108 101 32 --ratios 9:3:3:1    goodness of fit",
        "fourfold compare --kind paired 214 42 65 19",
        "fourfold compare --kind stratified 8/20 4/20 10/15 6/15",
        "fourfold compare 2/20 4/20 7/20 --scores 0,1,5      trend",
        "fourfold compare 35/193 18/191 --null rd=0.1 --alternative less",
        "fourfold compare trial.csv --group arm --outcome died",
        "fourfold compare trial.csv --group arm --outcome response --event CR --event PR "
        "--where site=A",
        "fourfold compare studies.csv --fractions dead_t,n_t,dead_c,n_c",
        "fourfold compare trial.csv --group arm --outcome died --versus placebo --adjust holm",
        "fourfold compare outbreak.csv --group ham --group cake --outcome ill --plot forest.png",
    ),
    _command(
        "batch",
        "batch.command",
        "run methods on a file of many tables",
        "FILE [options]",
        "fourfold batch tables.csv -m test.fisher -o results.csv           columns a, b, c, d",
        "fourfold batch trials.csv --fractions dead_t,n_t,dead_c,n_c -m rr.koopman",
        "fourfold batch events.csv --by drug --group arm --outcome rash --adjust bh",
    ),
    _command(
        "evaluate",
        "evaluate.command",
        "exact coverage, size and power of any method",
        "-n SIZES [options]",
        "fourfold evaluate -n 20,30 -m rd.wald -m rd.newcombe        over a 99×99 grid of risks",
        "fourfold evaluate -n 15 --at 0.6,0.1 -m test.boschloo --alternative greater",
        "fourfold evaluate --kind binomial -n 10 -n 40 -m 'proportion.*' -o coverage.tex",
        "fourfold evaluate --kind paired -n 30 --at 0.4,0.2,0.1,0.3",
        "fourfold evaluate --kind trend -n 20,20,20 --at 0.1,0.2,0.3",
        "fourfold evaluate -n 25 -m rd.wald --plot wald.png --plot-style heatmap",
        "fourfold evaluate --kind binomial -n 10:100:1 --at 0.2 --plot n.png",
        "fourfold evaluate -n 30 --effect rd=0.1 -m rd --plot width.png --plot-measure width",
        "fourfold evaluate -n 10 -n 20 --random 10000 -m rd --caption Coverage -o table.docx",
    ),
    _command(
        "plan",
        "plan.command",
        "sample size or power for a study",
        "VALUE... [options]",
        "fourfold plan 0.6 0.4 --power 0.8                    size for two groups with these risks",
        "fourfold plan 0.6 0.4 -n 100 -m test.barnard         power at a size",
        "fourfold plan 0.3 0.1 --allocation 2                 two in group 2 for each in group 1",
        "fourfold plan 0.1 0.1 --null rd=0.1 --alternative less       non-inferiority",
        "fourfold plan 0.5 0.5 --margin-of-error 0.05",
        "fourfold plan 0.08 --odds-ratio 2.25 -n 200 --controls 4     case-control",
        "fourfold plan --kind binomial 0.3 --null 0.1",
    ),
    _command(
        "published",
        "teach.published_command",
        "an interval from a published estimate and its p-value",
        "TARGET ESTIMATE [options]",
        "fourfold published rd 0.158 --p-value 0.026",
        "fourfold published or 2.847 --chi-square 4.503",
    ),
    _command(
        "methods",
        "teach.methods_command",
        "list, find or explain methods",
        "[KEY] [options]",
        "fourfold methods --kind paired",
        "fourfold methods rd.newcombe            its formula, source, conditions and limits",
        "fourfold methods 'or.*'",
        "fourfold methods --search Cornfield     by author, or by its name in R, SAS, Stata or "
        "Python",
    ),
    _command(
        "plugins",
        "teach.plugins_command",
        "list the plugins, with their methods, readers, formats and commands",
        "[options]",
        "fourfold plugins",
        "fourfold plugins --plugin mine.py --disable wald",
    ),
    _command(
        "check",
        "check.command",
        "run the conformance checks on a family",
        "FAMILY... [options]",
        "fourfold check mine                     an installed family",
        "fourfold check mine --plugin mine.py    a file",
    ),
    _command(
        "new-plugin",
        "new_plugin.command",
        "write a package that adds a method, a reader, a format or a command",
        "NAME [--adds WHAT]",
        "fourfold new-plugin mine",
        "pip install -e ./mine",
        "fourfold compare 7/24 5/23",
        "fourfold check mine",
        "fourfold new-plugin rst --adds format",
    ),
)
