"""Every format is named, checked to be whole, and held to the limits."""

import bz2
import gzip
import io
import lzma
import struct
import types
import zipfile
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import polars
import pyarrow
import pyreadstat
import pytest
from advice import counts, follow

import adaptive_cond as ac

FRAME = pd.DataFrame(
    {"arm": ["control"] * 3 + ["drug"] * 2 + ["control"], "y": [0.0, 1, 0, 1, 1, 0]}
)
CSV, TRIAL = FRAME.to_csv(index=False).encode(), "1/4 2/2"


def read(data, **options):
    return ac.read_trial(io.BytesIO(data), **options)


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


@pytest.fixture
def written(tmp_path):
    def write(kind, frame=FRAME, **options):
        getattr(pyreadstat, f"write_{kind}")(frame, tmp_path / "file", **options)
        return (tmp_path / "file").read_bytes()

    return write


FILES = {
    "gzip": gzip.compress(CSV),
    "bzip2": bz2.compress(CSV),
    "xz": lzma.compress(CSV),
    "zip": zipped(**{"log.csv": CSV, "__MACOSX/._log.csv": b"x"}),
    "json lines": FRAME.to_json(orient="records", lines=True).encode(),
    "json with remarks": b"# a log\r"
    + FRAME.to_json(orient="records", lines=True).encode().replace(b"\n", b"\r"),
    "json": FRAME.to_json(orient="records", indent=1).encode(),
    "parquet": FRAME.assign(tags=[[1]] * 6).to_parquet(),
}


@pytest.mark.parametrize("kind", [*FILES, "por", "sav", "dta", "xport"])
def test_a_format_is_read_if_it_is_whole(kind, written):
    data = FILES.get(kind) or written(kind)
    assert counts(read(data)) == TRIAL
    for lost in [170] if kind == "por" else [5, 20]:
        with pytest.raises(ValueError, match="cut short|no usable"):
            read(data[:-lost])


def test_a_transport_file_that_is_cut_at_a_card_is_refused(written):
    with pytest.raises(ValueError, match="cut short"):
        read(written("xport", pd.concat([FRAME] * 9))[:-240])


def test_any_librarys_frame_is_read():
    table = pyarrow.table(FRAME)
    older = types.SimpleNamespace(__dataframe__=table.__dataframe__)
    for frame in polars.DataFrame(FRAME.to_dict("list")), table, table.to_reader(), older:
        assert counts(ac.read_trial(frame)) == TRIAL


@pytest.mark.parametrize(
    "data, name",
    [
        (gzip.compress(b"X\n\x00\x00\x00\x03", mtime=0), "an R data file"),
        (b"SQLite format 3\x00", "an SQLite database"),
        (b"<!DOCTYPE html><table>", "an HTML or XML page"),
    ],
)
def test_another_format_is_named(data, name):
    with pytest.raises(ValueError, match=name):
        read(data)


@pytest.mark.parametrize("version", [5, 8])
def test_one_of_several_data_sets_or_zipped_files_is_chosen(written, version):
    first, second = (
        written("xport", frame, table_name=name, file_format_version=version)
        for name, frame in {"ADEFF": FRAME, "ADAE": FRAME[1:]}.items()
    )
    doubt, trial = follow(partial(read, first + second[240:]), {"sheet": ...})
    assert "'ADEFF', 'ADAE'" in doubt and counts(trial) == TRIAL
    assert counts(read(first + second[240:], sheet="adae")) == "1/3 2/2"
    assert counts(follow(partial(read, zipped(a=b"x", b=CSV)), {"sheet": "b"})[1]) == TRIAL


@pytest.mark.filterwarnings("error::adaptive_cond.InferenceWarning")
def test_only_a_column_that_is_used_can_fail(written):
    dated = written("xport", FRAME.assign(seen=1e12), variable_format={"seen": "DATE9."})
    latin = written("xport", FRAME.assign(unit="?g/L")).replace(b"?g", b"\xb5g")
    for data, options in (dated, {}), (latin, {}), (latin, {"encoding": "latin_1"}):
        assert counts(read(data, **options)) == TRIAL
    assert counts(read(b"arm,y,note\na,1,\0\nb,0,\n")) == "1/1 0/1"
    stray = "arm,y,note\nMüller,1,@\nb,0,\n".encode().replace(b"@", b"\xff")
    assert read(stray).arms == read(stray, encoding="utf-8").arms == ("b", "Müller")
    with pytest.raises(ValueError, match="'note' has values that cannot be read, on line 2"):
        read(stray, encoding="utf-8", arm="note")


def test_a_workbooks_carriage_return_is_a_space():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in ["arm", "y"], ["drug_x000D_", 1], ["control", 0], ["drug", 1]:
        book.active.append(row)
    book.save(file)
    assert read(file.getvalue()).arms == ("control", "drug")


def test_a_value_that_is_a_code_and_a_label_is_a_doubt(written):
    coded = FRAME.assign(y=FRAME["y"].astype(int) + 1)
    data = written("dta", coded, variable_value_labels={"y": {1: "0", 2: "1"}})
    assert counts(read(data)) == counts(read(data, success=2, labels=False)) == TRIAL
    assert counts(follow(partial(read, data, success=1), {"labels": ...})[1]) == TRIAL
    assert follow(partial(read, data, where={"y": 1}), {"labels": ...})[1].n == 3
    data = written("sav", coded, variable_value_labels={"y": {1: "No", 2: "Yes"}})
    assert counts(follow(partial(read, data, success=1), {"success": "Yes"})[1]) == TRIAL


def test_two_codes_with_one_label_are_a_doubt(written):
    labels = {"arm": {1: "placebo", 2: "drug", 3: "drug"}}
    data = written("sav", FRAME.assign(arm=[1, 1, 1, 2, 3, 1]), variable_value_labels=labels)
    assert follow(partial(read, data), {"labels": False})[1].arms == ("1", "2", "3")
    assert follow(partial(read, data), {"labels": True})[1].arms == ("drug", "placebo")


def test_a_code_that_spss_marks_as_missing_can_be_a_failure(written):
    data = written("sav", FRAME.assign(y=[9.0, 1, 0, 1, 1, 0]), missing_ranges={"y": [9]})
    assert counts(follow(partial(read, data), {"failure": [0, 9], "success": 1})[1]) == TRIAL
    with pytest.warns(ac.InferenceWarning):
        assert counts(read(data, missing="drop")) == "1/3 2/2"


def catalog(name):
    """A SAS catalog with one format, in which 0 is Yes and 1 is No.

    pyreadstat cannot write one, so the fields that ReadStat reads are put at their offsets.
    """
    page, index, entry = 4096, 0x1758, 0x3420
    fields = {
        12: bytes.fromhex("c2ea8163 b31411cf bd920800 09c7318c 181f1011 22000022 00010031"),
        70: b"\x14",  # UTF-8
        196: struct.pack("<3i", 1024, page, 4),
        216: b"9.0401M6",
        index: b"XLSR" + struct.pack("<ih", 4, 16),
        index + 50: b"O",
        entry - 10: struct.pack("<h", 193),
        entry + 8: name.ljust(8).encode(),
        entry + 38: struct.pack("<2i", 2, 2),
    }
    for code, (label, at) in enumerate([(b"Yes", 174), (b"No", 188)]):
        fields[entry + 108 + 30 * code] = struct.pack("<h6xi8x", 24, code) + struct.pack(
            ">d", -float(code)
        )
        fields[entry + at] = struct.pack("<h", len(label)) + label
    data = bytearray(1024 + 4 * page)
    for at, value in fields.items():
        data[at : at + len(value)] = value
    return bytes(data)


def test_a_catalog_is_applied_or_refused(written):
    data = written("xport", FRAME.assign(y=1 - FRAME["y"]), variable_format={"y": "ANSWER8."})
    trial = follow(partial(read, data), {"catalog": io.BytesIO(catalog("ANSWER"))})[1]
    assert counts(trial) == TRIAL
    with pytest.raises(ValueError, match="fits no column.*OTHER.*ANSWER"):
        read(data, catalog=io.BytesIO(catalog("OTHER")))


def test_empty_rows_do_not_count_towards_the_limits():
    padded = pd.concat([FRAME, pd.DataFrame(np.nan, range(10**6), ["arm", "y"])])
    assert counts(ac.read_trial(padded)) == counts(read(CSV + b",,,,,,,,,,,\n" * 10**6)) == TRIAL


def test_a_small_file_cannot_unpack_past_the_limit():
    huge = b"arm,y\n" + b" " * (30 << 20)
    many = pd.DataFrame({"arm": np.zeros(600_000, bool)}).to_parquet()
    for data in gzip.compress(huge, 6), zipped(a=huge), many:
        with pytest.raises(ac.TooLargeError):
            read(data)


@pytest.mark.slow
def test_half_a_million_rows_are_read_in_order_of_date():
    times = pd.date_range("2025-01-01", periods=500_000, freq="min")[::-1]
    frame = pd.DataFrame(
        {"arm": np.resize(["a", "b"], 500_000), "y": np.resize([1, 0, 0, 0], 500_000)}
    )
    trial = read(frame.assign(at=times).to_csv(index=False).encode(), order="at")
    assert counts(trial) == "125000/250000 0/250000" and trial.assignments[0] == 1


def test_a_message_does_not_echo_a_long_value():
    with pytest.raises(ValueError) as error:
        read(CSV, arms=["a" * 50_000, "b c " * 50_000])
    assert len(str(error.value)) < 2000
