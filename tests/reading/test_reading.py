import csv
import datetime
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adaptive_cond as ac

CODINGS = [
    ("0", "1"),
    ("No", "YES"),
    ("false", "True"),
    ("failure", "success"),
    ("N", "y"),
    ("0,0", "1,0"),
    ("0.0", "1.00"),
]
DATES = [
    "%Y-%m-%d",
    "%d.%m.%Y",
    "%m/%d/%Y",
    "%d/%m/%y",
    "%d%b%Y",
    "%d-%b-%y",
    "%B %d, %Y",
    "%Y/%m/%d %H:%M",
    "%Y%m%d",
    "%d/%m/%Y %I:%M %p",
    "%d%b%Y:%H:%M:%S",
    "%Y-%m-%dT%H:%M:%S+01:00",
]


def read(text, **options):
    return ac.read_trial(io.BytesIO(text.encode()), **options)


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(buffer)
    return io.BytesIO(buffer.getvalue())


@settings(max_examples=300)
@given(st.data(), st.randoms(use_true_random=False))
@pytest.mark.slow
def test_a_trial_survives_any_ordinary_form(data, random):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    arms = pick(("control", "drug"), ("placébo", "drug, 5 mg", "drug; 10 mg"), ("1", "2"))
    subjects = data.draw(
        st.lists(st.tuples(st.sampled_from(arms), st.integers(0, 1)), min_size=1, max_size=12)
    )
    subjects = [(arm, 1) for arm in arms] + subjects
    coding, dates, pad = pick(*CODINGS), pick(*DATES), pick("", " ", "\u00a0")
    start = datetime.datetime(2024, 1, 25, 9, 30)
    rows = [
        [
            f"S{i}",
            pad + arm + pad,
            coding[y] + pad,
            (start + datetime.timedelta(3 * i)).strftime(dates),
        ]
        for i, (arm, y) in enumerate(subjects)
    ]
    shuffled = pick(True, False)
    if shuffled:
        random.shuffle(rows)
    header = [
        pick("id", "Subject ID"),
        pick("arm", "TREATMENT", " Group "),
        pick("response", "Outcome (0/1)"),
        "When",
    ]
    columns = data.draw(st.permutations(range(4)))
    rows = [[row[c] for c in columns] for row in [header, *rows]]
    rows.insert(data.draw(st.integers(1, len(rows))), pick([], [""] * 4))
    rows = pick([], [["Étude 7, export"], []], [["sep=;"]]) + rows
    if pick("text", "text", "text", "workbook") == "workbook":
        source = workbook(data=rows)
    else:
        text, quoting = io.StringIO(), pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
        csv.writer(
            text, delimiter=pick(*",;\t|"), lineterminator=pick("\n", "\r\n", "\r"), quoting=quoting
        ).writerows(rows)
        source = io.BytesIO(
            text.getvalue().encode(
                pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
            )
        )
    assert ac.read_trial(source, order="when" if shuffled else None) == ac.Trial.from_sequence(
        *zip(*subjects)
    )


@pytest.mark.parametrize(
    "text",
    [
        "arm,successes,n\na,1,3\nb,2,2",
        "Group;N;Responders\nb;2,0;2\na;3,0;1",
        "arm\tsuccess\tfailure\na\t1\t2\nb\t2\t0",
        "arm,response,count\na,yes,1\na,no,2\nb,yes,2",
        "arm,outcome,n\na,1,1\na,0,2\nb,1,2\nb,0,0",
        "n,arm,success\n1,a,1\n2,a,0\n3,A,0\n4,b,1\n5,b,1",
        '"arm" "response"\n"1" "a" 1\n"2" "a" 0\n"3" "a" 0\n"4" "b" 1\n"5" "b" 1\n',
        'arm, response, note\na, 1, "two\nlines"\na, 0\na, 0\nb, 1\nb, 1,,\n\x1a',
    ],
)
def test_layouts(text):
    trial = read(text)
    assert (trial.arms, trial.successes.tolist(), trial.sizes.tolist()) == (
        ("a", "b"),
        [1, 2],
        [3, 2],
    )


def test_the_coding_is_stated_and_never_guessed():
    text = "arm,outcome\na,1\nb,2\nb,2"
    assert read(text, success=1).successes.tolist() == [1, 0]
    assert read(text, success="2").successes.tolist() == [0, 2]
    fit = ac.analyze(read(text, success=2), ac.CompleteRandomization())
    assert "success is '2'" in str(fit)
    graded = read("arm,outcome\na,CR\na,PD\nb,pr\nb,SD", success=["CR", "PR"], failure=["SD", "PD"])
    assert graded.successes.tolist() == [1, 1]


@pytest.mark.parametrize(
    "missing, counts", [("failure", (0, 2)), ("success", (1, 2)), ("drop", (0, 1))]
)
def test_missing_responses_are_handled_on_request(missing, counts):
    with pytest.warns(ac.InferenceWarning, match="line 4"):
        trial = read("arm,response\na,1\nb,0\nb,NA", missing=missing)
    assert (trial.successes[1], trial.sizes[1]) == counts and "line 4" in str(trial)


@pytest.mark.parametrize(
    "text",
    [
        "arm,response\na,1\nb,0\nScreen Failure,",
        "arm,successes,n\na,1,1\nb,0,1\nTotal,1,2",
        "arm,response\na,1\nb,0\narm,response",
    ],
)
def test_rows_that_are_left_out_are_named(text):
    with pytest.warns(ac.InferenceWarning, match="Left out.*line 4"):
        assert read(text).sizes.tolist() == [1, 1]


def test_order_is_the_files_unless_asked():
    text = "id,arm,response\n10,a,1\n9,b,0"
    assert read(text).assignments.tolist() == [0, 1]
    assert read(text, order="id").assignments.tolist() == [1, 0]


def test_data_frames_and_workbooks_keep_their_types(tmp_path):
    when = pd.to_datetime(["2024-03-04", "2024-02-05", "2024-04-03"])
    frame = pd.DataFrame(
        {"dose": [10.0, 5.0, 10.0], "response": [True, False, False], "when": when}
    )
    frame.to_excel(tmp_path / "trial.dat", engine="openpyxl", startrow=2, startcol=1)
    expected = ac.Trial.from_sequence([5, 10, 10], [0, 1, 0])
    for source in frame, frame.set_index("dose"), tmp_path / "trial.dat":
        assert ac.read_trial(source, order="when") == expected
    rows = [["arm", "response"], ["a", 1], ["b", 0]]
    assert ac.read_trial(workbook(notes=[["Read me"]], data=rows)).n == 2
    with pytest.raises(ValueError, match="sheet="):
        ac.read_trial(workbook(one=rows, two=rows))
    assert ac.read_trial(workbook(one=rows, two=[*rows, ["b", 1]]), sheet="two").n == 3


def test_strata_share_their_arms():
    text = "site,id,arm,response\nX,1,a,1\nY,1,b,0\nx,2,b,1"
    strata = ac.read_strata(io.StringIO(text), stratum="site", arms=["b", "a"])
    assert [trial.sizes.tolist() for trial in strata.values()] == [[1, 1], [1, 0]]
    text = "site,arm,successes,n\nX,a,1,3\nX,b,2,4\nY,a,0,5\nY,b,1,6"
    assert ac.read_strata(io.StringIO(text), stratum="site")["Y"].sizes.tolist() == [5, 6]


def test_size_limits():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * (21 << 20))
    with pytest.raises(ac.TooLargeError, match="more than 20 MiB, which is the limit"):
        ac.read_trial(io.BytesIO(packed.getvalue()))
    for data in b"a" * (65 << 20), b"arm,response\n" + b"a,1\n" * 500_001:
        with pytest.raises(ac.TooLargeError, match="limits are 64 MiB"):
            ac.read_trial(io.BytesIO(data))


@pytest.mark.parametrize("total", ["Total", "All"])
def test_totals_over_strata_are_not_a_stratum(total):
    text = (
        f"site,arm,successes,n\nX,a,3,9\nX,b,7,8\nY,a,1,5\nY,b,2,4\n{total},a,4,14\n{total},b,9,12"
    )
    with pytest.warns(ac.InferenceWarning, match="a total: lines 6, 7"):
        assert list(ac.read_strata(io.StringIO(text), stratum="site")) == ["X", "Y"]
    leukaemia = "type,arm,successes,n\nALL,a,3,9\nALL,b,7,8\nAML,a,1,5\nAML,b,2,4"
    assert list(ac.read_strata(io.StringIO(leukaemia), stratum="type")) == ["ALL", "AML"]


def test_a_column_that_may_be_a_count_is_never_guessed():
    text = "site,arm,response,n\n1,a,1,11\n1,a,0,21\n1,b,1,3\n2,a,1,12\n2,b,0,9"
    for doubtful in text, "arm,response,weight\na,1,11\na,0,21\nb,1,3":
        with pytest.raises(ValueError, match="count=False"):
            read(doubtful)
    assert read(text, count="n").sizes.tolist() == [44, 12]
    assert read(text, count=False).sizes.tolist() == [3, 2]
    assert read("subject,arm,response,count\n1,a,1,250\n2,b,0,310").n == 2


@pytest.mark.parametrize(
    "text, notice",
    [
        ('id,arm,response,note\n1,a,1,ok\n2,b,0,"\n3,b,1,"\n4,a,0,y', "cell on line 3"),
        ("arm,response\n" + "placebo,1\ndrug,0\n" * 3 + "placbo,1", "'placebo' misspelt: line 8"),
        ("id,arm,response\n1,a,1\n2,b,0\n,Total,1", "a total: line 4"),
    ],
)
def test_suspect_rows_are_named(text, notice):
    with pytest.warns(ac.InferenceWarning, match=notice):
        assert notice in " ".join(read(text).notes)


def test_counts_must_add_up_and_thousands_are_not_ones():
    with pytest.raises(ValueError, match="do not add up to the size on line 2"):
        read("arm,successes,failures,n\na,3,7,12\nb,5,5,10")
    assert read(",success,failure,total\na,3,7,10\nb,5,5,10").successes.tolist() == [3, 5]
    assert read('arm,response\n"1,000",1.000\n1,0.000').arms == ("1", "1,000")
