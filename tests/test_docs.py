"""Every example in the README and the docs runs, and shows what it really prints.

``python -m tests.test_docs`` rewrites the generated pages, the shown outputs and the figures.
"""

import contextlib
import doctest
import re
import shlex
import shutil
import tempfile
from pathlib import Path

import pytest

import fourfold as ff
from tests.generated_docs import regenerated
from tests.helpers import ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PAGES += sorted({ROOT / "docs" / "methods" / f"{method.kind}.md" for method in ff.methods()})
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.DOTALL | re.MULTILINE)


def output_of(command):
    done = run(*shlex.split(command)[1:])
    assert done.status == 0, (command, done.err)
    return done.err + done.out


def as_run(block):
    """Run one fenced block in the working folder, and give it back with its true output."""
    language, title, body = block.groups()
    if title:
        Path(title).write_text(body, "utf-8")
    elif language == "sh":
        for command in re.findall(r"^fourfold .*", body, re.MULTILINE):
            output_of(command)
    elif language == "console":
        commands = re.findall(r"^\$ (.*)", body, re.MULTILINE)
        return (
            "```console\n"
            + "".join(f"$ {command}\n{output_of(command)}" for command in commands)
            + "```"
        )
    return block[0]


def page_as_run(page, folder):
    shutil.copytree(ROOT / "docs" / "examples", Path(folder, "examples"), dirs_exist_ok=True)
    with contextlib.chdir(folder):
        return BLOCK.sub(as_run, regenerated(page, page.read_text("utf-8")))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_page_is_current_and_its_examples_run(page, tmp_path, monkeypatch):
    text = page.read_text("utf-8")
    assert page_as_run(page, tmp_path) == text, "run python -m tests.test_docs"
    monkeypatch.syspath_prepend(tmp_path)
    sessions = "\n".join(body for language, _, body in BLOCK.findall(text) if language == "pycon")
    examples = doctest.DocTestParser().get_doctest(
        sessions, {"__name__": "__main__"}, page.name, None, 0
    )
    assert doctest.DocTestRunner().run(examples).failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_method_keys_are_real(page):
    text, keys = BLOCK.sub("", page.read_text("utf-8")), {method.key for method in ff.methods()}
    for name, anchor in re.findall(r"\]\(([\w./-]+)#?([\w-]*)\)", text):
        assert (page.parent / name).exists()
        assert not anchor or f"#-{anchor}\n" in re.sub(
            " ", "-", (page.parent / name).read_text("utf-8").lower()
        )
    targets = "|".join({key.partition(".")[0] for key in keys})
    assert (
        set(re.findall(rf"`((?:{targets})\.[a-z0-9-]+)`", text)) - {"rd.mine", "paf.recommended"}
        <= keys
    )


if __name__ == "__main__":
    for each in PAGES:
        each.touch()
        with tempfile.TemporaryDirectory() as scratch:
            each.write_text(page_as_run(each, scratch), "utf-8")
            for figure in Path(scratch).glob("*.png"):
                shutil.copy(figure, ROOT / "docs")
