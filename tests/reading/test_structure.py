"""What a file's structure shows, whatever its columns are called."""

import random
from functools import partial

import pytest
from advice import counts, follow, read

import adaptive_cond as ac

LOG = [("control", int(i < 2)) for i in range(15)] + [("drug", int(i < 7)) for i in range(9)]
random.Random(1).shuffle(LOG)
TRIAL = "2/15 7/9"


def table(header, row, *more, repeats=0):
    """The trial, with a row made from each subject's number, arm and response."""
    rows = [row.format(i=i, arm=arm, y=y, odd="ab"[i % 2]) for i, (arm, y) in enumerate(LOG)]
    return " / ".join([header, *rows, *rows[:repeats], *more])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        table("# arm response mobile", "{arm} {y} 1"),
        table('"trt";"success"', '"{i}";"{arm}";{y}'),
        table("trt,success", "{i},{arm},{y}"),
        table("arm,response", "{arm},{y}.000000000000000000e+00"),
        table("arm,response", "{arm},{y}").replace("drug", "ｄｒｕｇ", 2),
        table("arm,response,sex,site,age", "{arm},{y},F,S{odd}1,{i}") + " / ,,,," * 3,
        table("usubjid,subjid,arm,response", "S-{i},7,{arm},{y}"),
    ],
)
def test_a_sound_file_is_read_without_a_word(text):
    assert counts(read(text)) == TRIAL


SURVEY = "Id,condition,joined / Response ID,condition,Did you join? / "
SURVEY += '"{""a"":1}","{""a"":2}","{""a"":3}"'


def test_more_rows_of_header_are_left_out():
    with pytest.warns(ac.InferenceWarning, match="more of the header: lines 2, 3"):
        trial = read(table(SURVEY, "R{i},{arm},{y}"), arm="condition", response="joined")
    assert counts(trial) == TRIAL


FLAGGED = table(
    "USUBJID,TRT01P,VISIT,ANL01FL,AVAL", "S{i},{arm},WEEK {odd},Y,{y}", f"S0,{LOG[0][0]},EXTRA,,1"
)
WEIGHTED = "sex,treatment,response,w / " + " / ".join(
    f"{sex},{arm},{y},{3 + i * i}"
    for i, (sex, arm, y) in enumerate((s, a, y) for s in "FM" for a in "ab" for y in "01")
)


@pytest.mark.parametrize(
    "text, is_refused, answer, expected",
    [
        (table("user_id,arm,response", "u{i},{arm},{y}", repeats=3), True, {"subject": ...}, None),
        (table("cookie,arm,response", "c{i},{arm},{y}", repeats=3), False, {"subject": ...}, None),
        (table("k,arm,response", "{i}7,{arm},{y}", repeats=14), False, {"subject": ...}, None),
        ("ID,record_id,arm,y / 1,S1,a,0 / 2,S1,a,1 / 3,S2,b,1", True, {"subject": ...}, "1/2 1/1"),
        (table("group,variant,success", "x{odd},{arm},{y}"), False, {"arm": ...}, TRIAL),
        (table("group,q7,success", "x{odd},{arm},{y}"), False, {"arm": ...}, TRIAL),
        (WEIGHTED, False, {"count": ...}, "32/54 64/110"),
        ("arm,response,count / a,1,14 / b,0,12", False, {"size": ...}, "1/14 0/12"),
        (table("RecordActive,trt,resp", "1,{arm},{y}", "0,drug,0"), False, {"where": ...}, TRIAL),
        (table("st,trt,resp", "ok,{arm},{y}", "deleted,drug,0"), False, {"where": ...}, TRIAL),
        (FLAGGED, True, {"where": ...}, TRIAL),
        (
            table("arm,response,note", "{arm},{y}"),
            False,
            {"arm": "arm", "response": "response"},
            TRIAL,
        ),
        (
            "look,arm,n,successes / 1,a,5,1 / 1,b,5,2 / 2,a,6,3 / 2,b,7,2",
            True,
            {"stage": ...},
            "4/11 4/12",
        ),
        (
            table("arm,y", "{arm},{y}", "**drug**,1"),
            False,
            {"arms": ["control", "drug", "**drug**"]},
            None,
        ),
        # Release 851bf80 read these, and could have been right.
        (table("visit,arm,response", "w{odd},{arm},{y}"), False, {"subject": ...}, TRIAL),
        (table("id,PARAMCD,arm,response", "{i},{odd},{arm},{y}"), False, {"subject": ...}, TRIAL),
        ("arm,y / 1,1 / 2,0 / 99,1", False, {"arms": [1, 2, 99]}, "1/1 0/1 1/1"),
        ("arm,y / 1,1 / 2,0 / 99,1", False, {"where": ...}, "1/1 0/1"),
        ("arm,successes,n / a,1,5 / b,2,6 / c,3,11", False, {"arms": list("abc")}, "1/5 2/6 3/11"),
        ("arm,y (1 = cleared) / a,1 / b,0", False, {"success": 1}, "1/1 0/1"),
    ],
)
@pytest.mark.filterwarnings("ignore::adaptive_cond.InferenceWarning")
def test_a_doubt_is_raised_and_its_advice_is_right(text, is_refused, answer, expected):
    doubt, trial = follow(partial(read, text), answer)
    assert counts(trial) == expected if expected else trial.n == text.count(" / ")
    if is_refused:
        with pytest.raises(ValueError):
            read(text)
    else:
        assert doubt in read(text).notes


def test_a_word_against_yes_is_a_failure_with_a_warning():
    call = partial(read, "id,arm,y / 1,a,yes / 2,b,withdrew", success="yes")
    assert counts(follow(call, {"failure": "withdrew"})[1]) == "1/1 0/1"


def test_a_table_by_stage_is_read_with_its_stages():
    trial = read("stage,arm,n,successes / 1,a,10,3 / 1,b,10,6 / 2,a,7,2 / 2,b,13,9")
    assert counts(trial) == "5/17 15/23" and trial.stages.ends.tolist() == [20, 40]


def test_ordinary_covariates_raise_no_doubt():
    rng = random.Random(2)
    for n in [12, 40, 300] * 15:
        rows = [
            f"{rng.choice(['placebo', 'drug'])},{rng.randrange(2)},{rng.randrange(18, 80)},"
            f"{rng.choice('FM')},site {rng.randrange(3)},2025-01-{rng.randrange(10, 29)}"
            for _ in range(n)
        ]
        notes = read(" / ".join(["arm,response,age,sex,centre,seen", *rows])).notes
        assert {note.code for note in notes} <= {"source", "coding", "reference", "order"}, notes
