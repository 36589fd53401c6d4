"""Choosing rows and levels from the data, in every layout, and saying what was left out."""

import warnings

import attrs
import pytest

import fourfold as ff
from fourfold import loading
from tests.helpers import run
from tests.reading.helpers import batch, counts, read, refused, result, said, subjects, words

BY_ARM = {"group": "arm", "outcome": "y"}
RESPONSES = "arm,CR,PR,SD,PD\ndrug,4,12,10,14\nplacebo,1,4,15,20\n"
SITES = "site,sex,arm,yes,no\n" + "".join(
    f"{site},{sex},{arm},{i},{10 - i}\n"
    for i, (site, sex, arm) in enumerate(
        (a, b, c) for a in "AB" for b in "mf" for c in ("drug", "placebo")
    )
)


@pytest.mark.parametrize(
    ("line", "wanted", "says"),
    [
        (
            "three_arms.csv --group arm --outcome response --categories arm=high,placebo",
            [[18, 22], [5, 35]],
            "40 rows left out: 40 where 'arm' is 'low'",
        ),
        (
            "best_response.csv --group arm --outcome bor --event CR",
            [[4, 36], [1, 39]],
            'The event is "CR"',
        ),
        (
            "best_response.csv --group arm --outcome bor --event CR --event PR",
            [[16, 24], [5, 35]],
            'The event is "CR or PR"',
        ),
        (
            "two_strata.csv --group arm --outcome response --where site=A --where sex=m",
            [[2, 8], [2, 18]],
            "90 rows left out",
        ),
        (
            "spss_codes.csv --group arm --outcome smokes --missing 99 --event 1 --reference 2",
            [[12, 18], [5, 25]],
            "12 missing 'smokes'",
        ),
        ("flag_y_blank.csv --group arm --outcome serious --blank N", [[9, 31], [2, 38]], "N = 80"),
        (
            "region_na.csv --group arm --outcome response --where region=NA",
            [[20, 10], [8, 22]],
            "60 where 'region' is not 'NA'",
        ),
        (
            "dipstick.csv --group arm --outcome protein --categories protein=-,1+,2+ "
            "--reference placebo",
            [[10, 8, 7], [20, 3, 2]],
            "N = 50",
        ),
        (
            "emptied_level.csv --group arm --outcome b",
            [[9, 11], [3, 17]],
            "Every row with 'screen failure' in 'arm' was left out",
        ),
    ],
)
def test_sample_file(line, wanted, says):
    assert counts(line) == wanted
    assert says in said(line)


def test_the_usual_codes_are_named_and_can_be_replaced():
    line = "region_na.csv --group arm --outcome response --strata region"
    assert "Read as missing: 'NA'; --missing sets the codes" in said(line)
    assert "N = 120" in said(f"{line} --missing ''")
    assert "add --missing 99" in said("spss_codes.csv --group arm --outcome smokes")


def test_one_level_and_blanks_must_be_explained(file):
    line = "flag_y_blank.csv --group arm --outcome serious"
    assert "--blank" in refused(line)
    assert counts(f"{line} --missing ''") == [[9, 0], [2, 0]]
    assert counts(
        f"{file(subjects('ill', {'Y': 2, '': 5}, None) + 'Y')} --outcome ill --blank N"
    ) == [3, 5]


@pytest.mark.parametrize("strata", ["--strata sex --strata site", "--strata sex,site"])
def test_two_stratifiers_are_crossed(strata):
    line = f"two_strata.csv --group arm --outcome response {strata}"
    assert result(line, "or.mantel-haenszel")["estimate"] == pytest.approx(2.25)
    assert "Strata: sex × site. Rows: arm. Columns: response." in said(line)


@pytest.mark.parametrize("line", ["meta_wide.csv", "meta_cells.csv --cells tpos,tneg,cpos,cneg"])
def test_a_row_for_each_study(line):
    assert result(line, "or.mantel-haenszel")["estimate"] == pytest.approx(0.458, abs=0.001)
    assert "Study C" in said(line)


def test_studies_that_share_a_name_or_lack_one_stay_apart():
    table, told = read(
        "study,x1,n1,x2,n2\nA,1,5,2,5\nA,1,5,2,5\nNA,3,5,4,5\nD,,5,1,5\nTotal,5,15,8,15\n"
    )
    assert table.stratum_labels == ("A", "A (line 3)", "line 4")
    assert "1 row left out: 1 missing 'x1'" in told


def test_letters_for_cells_could_be_categories():
    text = "class,a,b,c,d\nx,7,27,1,33\ny,30,20,10,40\n"
    table, told = read(text)
    assert (table.kind, "kind='r_by_c'" in told) == ("stratified", True)
    assert ff.read(text, kind="r_by_c").counts.shape == (2, 4)


@pytest.mark.parametrize(
    ("text", "options", "wanted"),
    [
        (RESPONSES, {"event": ["CR", "PR"]}, [[16, 24], [5, 35]]),
        (RESPONSES, {"categories": {"response": ["PD", "SD", "CR"]}}, [[14, 10, 4], [20, 15, 1]]),
        (RESPONSES, {"where": {"arm": "drug"}}, [4, 12, 10, 14]),
        (SITES, {"where": {"site": "B", "sex": "f"}}, [[6, 4], [7, 3]]),
        (SITES, {"where": {"sex": "f"}}, [[[2, 8], [3, 7]], [[6, 4], [7, 3]]]),
        (
            SITES,
            {"group": "arm", "strata": ["site", "sex"]},
            [[[i, 10 - i], [i + 1, 9 - i]] for i in (0, 2, 4, 6)],
        ),
        ("arm,yes,no,99\na,1,2,3\nb,4,5,6\n", {"missing": 99}, [[1, 2], [4, 5]]),
        (
            "a,b\nCR,CR\nCR,PD\nSD,CR\nSD,PD\nPD,PD\n",
            {"first": "a", "second": "b", "event": "CR"},
            [[1, 1], [1, 2]],
        ),
    ],
)
def test_choices_work_on_other_layouts(text, options, wanted):
    assert read(text, **options)[0].counts.tolist() == wanted


def test_choices_work_in_a_batch(file):
    rows, told = batch(
        "two_strata.csv --by site --group arm --outcome response --where sex=m --categories "
        "site=A -m rd.wald"
    )
    assert [(row["site"], float(row["estimate"])) for row in rows] == [("A", pytest.approx(0.1))]
    assert "90 rows left out" in told
    path = file("k,a,b,c,d\nx,7,27,1,33\ny,1,2,3,4\n")
    rows, told = batch(f"{path} --where k=x -m rd.wald")
    assert ([row["k"] for row in rows], "1 row left out" in told) == (["x"], True)


@pytest.mark.parametrize(
    ("flags", "says"),
    [
        ("--missing 99", "--missing 99 left nothing out"),
        ("--blank no", "--blank changed nothing"),
        ("--where site=A --where site=Z", "No row has 'Z' in 'site'"),
        (
            "--categories response=yes,no,maybe",
            "No row has 'maybe' in 'response', so it counts as zero",
        ),
        ("--event yes --event unsure", "No row has 'unsure'"),
        ("--level 0.9 --level 0.8", "--level is given more than once"),
    ],
)
def test_a_flag_that_does_nothing_is_not_passed_over(flags, says):
    assert says in said(f"two_strata.csv --group arm --outcome response {flags}")


@pytest.mark.parametrize(
    ("flags", "says"),
    [
        ("--count sex --count site", "--count is given twice"),
        ("--where site=C", "No row has 'C' in 'site'"),
        ("--where site!=A", "as in --where site=A"),
        ("--where centre=A", "There is no column 'centre'"),
        ("--categories arm=x,y", "names none of the levels"),
        ("--categories arm=drug,drug", "each one time"),
    ],
)
def test_a_choice_that_cannot_be_met_is_refused(flags, says):
    assert says in refused(f"two_strata.csv --group arm --outcome response {flags}")


def test_a_third_arm_is_no_slip_and_the_advice_works(file):
    cells = {
        f"{arm},{y},{s}": 5
        for arm in ("high", "low", "placebo")
        for y in ("yes", "no")
        for s in "ab"
    }
    line = f"{file(subjects('arm,y,response', cells))} --group arm --outcome y --kind two_by_two"
    advice = refused(line)
    assert "mend" not in advice.lower()
    assert "--categories arm=" in advice
    assert "--kind r_by_c" in advice
    assert run("compare", *words(f"{line} --categories arm=high,placebo")).status == 0


def test_python_hears_of_arguments_and_warnings_point_at_the_caller():
    with pytest.raises(ff.InputError, match="Add event='alive' or event='dead'"):
        ff.read("arm,y\nx,alive\ncontrol,dead\n", **BY_ARM)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ff.read("arm,y\nx,yes\ncontrol,no\nx,NA\n", **BY_ARM)
    assert [(each.filename, "--" in str(each.message)) for each in caught] == [(__file__, False)]


def test_a_plugins_attribute_keeps_a_name_that_reading_now_uses(monkeypatch):
    @attrs.frozen
    class Ratings(ff.Table):
        kind, shape = "ratings", (None, None)
        categories: int = 0
        missing: str = ""

    monkeypatch.setitem(loading.current().kinds, "ratings", Ratings)
    table = ff.read("1,2\n3,4\n", kind="ratings", categories=5, missing="kept")
    assert (table.categories, table.missing) == (5, "kept")
