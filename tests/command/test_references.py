"""Each method cites its own works, and each work is given in full."""

import re

import pytest

import fourfold as ff
from tests.helpers import run

TABLE = ff.TwoByTwo([[7, 27], [1, 33]])
WORKS = {work for method in ff.methods() for work in method.references}
METHODS = {(method.kind, method.key): method for method in ff.methods()}


def test_references_are_given_in_full_and_as_bibtex():
    said = run("methods", "rd.agresti-caffo").prose
    assert "Agresti A, Caffo B (2000). Simple and effective" in said
    assert "The American Statistician 54:280\N{EN DASH}288. doi:10.2307/2685779" in said
    text = run("compare", "7/34", "1/34", "-m", "nnt.newcombe,paf.wald", "--format", "bibtex").out
    assert re.findall(r"@(\w+)\{(\w+)", text) == [
        ("article", "Altman1998"),
        ("misc", "Fleiss1979"),
        ("article", "Newcombe1998difference"),
    ]
    assert "author = {Newcombe, R. G.}" in text


def test_an_identifier_means_one_work_in_every_family():
    keys = re.findall(r"@\w+\{(\w+)", run("methods", "--format", "bibtex").out)
    assert sorted(keys) == sorted(work.id for work in WORKS)
    assert len(set(keys)) == len(keys) > 150


def test_every_part_of_a_citation_is_a_work():
    for method in METHODS.values():
        parts = [part.removeprefix("described in ") for part in method.citation.split("; ")]
        assert len(parts) == len(method.references), method.key
        assert all(map(str.startswith, parts, (work.cited_as for work in method.references)))


def test_only_the_works_that_could_not_be_confirmed_lack_a_title():
    assert {work.id for work in WORKS if not work.title} == {
        "Fleiss1979",
        "Lancaster1949",
        "MehtaPatelSenchaudhuri1998",
    }


@pytest.mark.parametrize(
    ("kind", "keys", "pages"),
    [
        ("paired", "rd.agresti-min", "729-740"),
        ("two_by_two", "rd.bayes-jeffreys rr.bayes-jeffreys or.bayes-jeffreys", "515-523"),
        ("trend", "test.cochran-armitage departure.pearson", "417-451"),
        ("stratified", "homogeneity.cochran-q-or homogeneity.cochran-q-rd", "101-129"),
        ("stratified", "homogeneity.cochran-q-rr", "101-129"),
    ],
)
def test_works_of_one_author_and_year_are_told_apart(kind, keys, pages):
    assert {METHODS[kind, key].references[0].pages for key in keys.split()} == {pages}


def test_a_preprint_is_no_book():
    text = run("methods", "f1.wilson", "--format", "bibtex").out
    assert "@misc{Lam2023," in text
    assert "howpublished = {arXiv:2309.14621}" in text


def test_a_plugin_carries_its_own_references():
    work = ff.Reference("Wald 1943", authors="Wald A", year=1943, title="Tests of hypotheses")
    ff.register("test.mine", citation="Wald 1943; Fisher 1922", references=[work])(
        lambda t, o: ff.Values(p_value=0.5)
    )
    text = ff.compare(TABLE, "test.mine").render("markdown")
    assert text.endswith("Fisher 1922.\n\nWald A (1943). Tests of hypotheses.\n")


def works_of(citation, lines, path):
    path.write_text("\n".join(lines), "utf-8")
    (method,) = ff.cited([ff.Method("test.mine", print, citation=citation)], path)
    return method.citation, [work.title for work in method.references]


def test_a_citation_names_its_works_by_their_identifiers(tmp_path):
    lines = ["id,cited_as,title", "one,Ng 2001,First", "two,Ng 2001,Second"]
    found = works_of("described in @two, chapter 5", lines, tmp_path / "works.csv")
    assert found == ("described in Ng 2001, chapter 5", ["Second"])
    with pytest.raises(ff.InputError, match="cites @three"):
        works_of("@three", lines, tmp_path / "works.csv")
    with pytest.raises(ff.InputError, match="have one id"):
        works_of("@one", [*lines, "one,Ng 2002,Third"], tmp_path / "works.csv")


def test_with_no_identifiers_the_fullest_name_is_the_one_cited(tmp_path):
    lines = ["cited_as,title", "Ng 2001,First", "Ng 2001 (pairs),Second"]
    for citation, title in (("Ng 2001 (pairs), p. 4", "Second"), ("Ng 2001; see @ng", "First")):
        assert works_of(citation, lines, tmp_path / "works.csv") == (citation, [title])
