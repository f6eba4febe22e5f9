"""A refusal says what is wrong and where, and doing as it says gives the right trial."""

import re
from functools import partial

import pytest
from advice import counts, follow, read

import adaptive_cond as ac

pytestmark = pytest.mark.filterwarnings("ignore::adaptive_cond.InferenceWarning")
DEATHS = "arm,response / a,died / b,survived"
GAPS = "arm,response / a,1 /  / b, / b,UNK / a,0"
TWO_WAYS = "arm,response,d / a,1,3/4/2024 / b,0,4/3/2024"
TWICE = "arm,successes,n,part / a,1,3,x / b,1,2,x / a,1,2,y"
STAGED = {"stage": "stage"}


def staged(*stages):
    return "stage,arm,y / " + " / ".join(f"{each},{arm},1" for each, arm in zip(stages, "abab"))


@pytest.mark.parametrize(
    "text, options, message, answer, expected",
    [
        (
            "x1,x2 / a,1 / b,0",
            {},
            r"No column looks like the arm. The columns are \['x1', 'x2'\]",
            {"arm": "x1", "response": "x2"},
            "1/1 0/1",
        ),
        (
            "arm,group,response / a,b,1 / b,a,0",
            {},
            "With arm='arm'.*With arm='group'",
            {"arm": "group"},
            "0/1 1/1",
        ),
        ("arm,response / a,1 / b,2", {}, "Say which", {"success": 2}, "0/1 1/1"),
        ("arm,response,k / a,1,4 / b,2,5", {}, "arm sizes", {"size": "k"}, "1/4 2/5"),
        (DEATHS, {}, "Say which", {"success": "survived"}, "0/1 1/1"),
        (DEATHS, {"success": "lived"}, "none is success", {"success": "survived"}, "0/1 1/1"),
        (
            "arm,response / a,died / b,died",
            {"success": "lived"},
            "If nobody succeeded",
            {"failure": "died"},
            "0/1 0/1",
        ),
        (
            DEATHS + " / b,survivd",
            {"success": "survived"},
            r"4 \('survivd'\)",
            {"failure": "died", "success": ["survived", "survivd"]},
            "0/1 2/2",
        ),
        (GAPS, {}, r"lines 4 \(''\), 5 \('UNK'\)", {"missing": ...}, "1/2 0/2"),
        (
            "arm,response / a,1 / b,0 / b,2",
            {},
            r"line 4 \('2'\)",
            {"success": [1, 2], "failure": 0},
            "1/1 1/2",
        ),
        (
            "id,arm,response / 1,a,Good / 2,b,None / 3,b,Poor",
            {"success": "Good", "missing": "drop"},
            "'None' may be a response",
            {"failure": ["None", "Poor"]},
            "1/1 0/2",
        ),
        (
            "id,arm,response / 7,a,1 / 8,b,0 / 7,b,1",
            {},
            "lines 2, 4",
            {"subject": False},
            "1/1 1/2",
        ),
        (
            "arm,response / a,1 / b,0 / c,0",
            {"arms": ["a", "b"]},
            r"line 4 \('c'\)",
            {"where": ...},
            "1/1 0/1",
        ),
        (
            "arm,y,paramcd / a,1,CURE / a,0,AE / b,0,CURE",
            {"where": {"paramcd": "CUER"}},
            "no value 'cuer'.*'CURE'",
            {"where": {"paramcd": "CURE"}},
            "1/1 0/1",
        ),
        (
            "arm,y,k / " + " / ".join(f"a{i},1,{'pq'[i % 2]}" for i in range(31)),
            {},
            "31 arms",
            {"arm": "k"},
            "16/16 15/15",
        ),
        (TWICE, {}, "same arm", {"stage": "part"}, "2/5 1/2"),
        (
            "stage,arm,successes,n,missing / 1,a,1,2,0 / 1,b,1,1,1",
            STAGED,
            "missing_count='missing'",
            {"missing_count": ...},
            "1/2 1/1",
        ),
        (
            staged(1, 2, 1, 2),
            STAGED,
            "out of order: line 4 is in '1'",
            {"order": "stage"},
            "2/2 2/2",
        ),
        (
            staged(2, 2, 1, 1),
            STAGED,
            "out of order: '1' first appears after '2', on line 4",
            {"order": "stage"},
            "2/2 2/2",
        ),
    ],
)
def test_the_option_that_is_advised_settles_it(text, options, message, answer, expected):
    with pytest.raises(ValueError, match=message):
        read(text, **options)
    assert counts(follow(partial(read, text, **options), answer)[1]) == expected


@pytest.mark.parametrize("date_order, expected", [("dmy", [1, 0]), ("mdy", [0, 1])])
def test_either_reading_of_ambiguous_dates_can_be_chosen(date_order, expected):
    with pytest.raises(ValueError, match=f"ambiguous on lines 2.*date_order='{date_order}'"):
        read(TWO_WAYS, order="d")
    assert read(TWO_WAYS, order="d", date_order=date_order).assignments.tolist() == expected


def test_a_table_with_an_arm_twice_may_have_strata(tmp_path):
    with pytest.raises(ValueError, match="read_strata with stratum="):
        read(TWICE)
    (path := tmp_path / "sites.csv").write_text(TWICE.replace(" / ", "\n"))
    assert list(map(counts, ac.read_strata(path, stratum="part").values())) == [
        "1/3 1/2",
        "1/2 0/0",
    ]


@pytest.mark.parametrize(
    "text, options, message, correction, expected",
    [
        ("arm,response / a,1 / ,0 / b,1", {}, "no arm on line 3", (" ,0", " b,0"), "1/1 1/2"),
        ("arm,response / a,1,0 / b,0,0", {}, "Line 2 has more", (r"(\w,\d),", r'"\1",'), "0/1 0/1"),
        ('arm,response / a,1 / "b,0 / b,1', {}, "line 3 is never closed", ('"b', '"b"'), "1/1 1/2"),
        ("id,arm,y / 1,a,1 / 2,#REF!,0 / 3,b,0", {}, "errors on line 3", ("#REF!", "a"), "1/2 0/1"),
        (
            "id arm   y ae / 1  a     1 0 / 22222  b  1",
            {},
            "Line 3 has fewer cells.*Write NA",
            ("$", " NA"),
            "1/1 1/1",
        ),
        (
            "arm,0,1,NA / a,7,4,1 / b,8,2,0",
            {},
            "neither successes nor failures.*remove it",
            (r",\w+( |$)", r"\1"),
            "4/11 2/10",
        ),
        (
            "arm,response,d / a,1,2024-03-04 / b,0,2024-03",
            {"order": "d"},
            "date on line 3",
            ("$", "-01"),
            "1/1 0/1",
        ),
        (
            "arm,response,id / a,1,S-2 / b,0,T-1",
            {"order": "id"},
            "no usable number or date",
            ("T-", "S-"),
            "1/1 0/1",
        ),
        (
            "arm,successes,n / a,4,3 / b,1,2",
            {},
            "more successes than subjects on line 2",
            ("4,3", "3,4"),
            "3/4 1/2",
        ),
        (
            "arm,successes,n / a,0.4,3 / b,1,2",
            {},
            "whole number on line 2",
            ("0.4", "1"),
            "1/3 1/2",
        ),
        (
            "arm;successes;n / a;4;1.000 / b;1;2",
            {},
            "whole number on line 2",
            (r"\.", ""),
            "4/1000 1/2",
        ),
        (staged(1, "", 2, 2), STAGED, "stage is missing on line 3", (" ,", " 1,"), "2/2 2/2"),
        (staged(1, -99, 2, 2), STAGED, "stage is missing on line 3", ("-99", "1"), "2/2 2/2"),
        (staged(1, 1, 3, 3), STAGED, "Stage 2 is missing", ("3", "2"), "2/2 2/2"),
        (
            "stage,arm,y,date / 1,a,1,2020-01-01 / 1,b,0,2020-03-01"
            " / 2,a,0,2020-02-01 / 2,b,1,2020-04-01",
            STAGED | {"order": "date"},
            "line 3 is in '1'.*at odds with column 'date'",
            ("03-01", "01-03"),
            "1/2 1/2",
        ),
    ],
)
def test_the_correction_that_is_asked_for_settles_it(text, options, message, correction, expected):
    with pytest.raises(ValueError, match=message):
        read(text, **options)
    assert counts(read(re.sub(*correction, text), **options)) == expected


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "empty"),
        ("arm,response / ", "no subjects"),
        ("PK\x03\x04 damaged", "not a readable .xlsx"),
    ],
)
def test_a_file_with_no_trial_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)
