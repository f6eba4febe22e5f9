"""Random trials in every layout and format give their own counts, if need be after a question."""

import random

import pandas as pd
import pyreadstat
import pytest
import xlwt

import adaptive_cond as ac

CODINGS = [(0, 1), ("N", "Y"), ("no", "yes"), ("FALSE", "TRUE"), ("failure", "success")]


def subjects(pick, log, no, yes):
    rows = [[i + 1, arm, (no, yes)[y], pick(range(20, 80))] for i, (arm, y) in enumerate(log)]
    header = [
        pick(["id", "Study No", "patient"]),
        "arm",
        pick(["y", "Outcome"]),
        pick(["age", "weight"]),
    ]
    frame = pd.DataFrame(rows, columns=header)
    if pick([True, True, False]):
        return frame, {}
    # With no identifier and no two rows alike, the last column could count subjects.
    return frame.iloc[:, 1:], {"count": False} if len(set(log)) == len(log) else {}


def long(pick, log, no, yes):
    rows = [
        [f"S{i}", arm, name, (no, yes)[y if name == "RESP" else 1 - y]]
        for i, (arm, y) in enumerate(log)
        for name in ("AE", "RESP")
    ]
    frame = pd.DataFrame(
        [*rows, ["S", "Screen Failure", "RESP", no]],
        columns=["USUBJID", "TRTP", "PARAMCD", "AVALC"],
    )
    return frame, {"where": {"PARAMCD": "RESP"}}


def events(pick, log, no, yes):
    rows = [
        row
        for i, (arm, y) in enumerate(log)
        for row in ([i, "e1", arm, None], [i, "e2", None, (no, yes)[y]])
    ]
    return pd.DataFrame(rows, columns=["record_id", "redcap_event_name", "arm", "outcome"]), {}


def per_arm(pick, log, no, yes):
    table = pd.DataFrame(log).groupby(0)[1].agg(["sum", "size"]).rename_axis("arm").reset_index()
    if pick([0, 1]):
        table.loc[len(table)] = [
            pick(["Total", "All patients", "Insgesamt"]),
            *table.iloc[:, 1:].sum(),
        ]
    table["lost"] = table["size"] - table["sum"]
    names = pick(
        [
            {"sum": "successes", "size": "n"},
            {"size": "N", "sum": pick(["Response", "Responders"])},
            {"lost": str(no), "sum": str(yes)},
            {"sum": str(yes), "lost": str(no)},
            {"sum": "success", "lost": "failure", "size": "total"},
        ]
    )
    answers = {"arms": sorted(dict(log))}  # a row that is the sum of the others may be a total
    if names["sum"] == "Response":  # and with no count above 1, so may this be a response
        answers["size"] = "N"
    return table[["arm", *names]].rename(columns=names), answers


def frequencies(pick, log, no, yes):
    table = pd.DataFrame(log, columns=["arm", "response"]).value_counts().reset_index()
    table["response"] = [(no, yes)[y] for y in table["response"]]
    name = pick(["count", "Freq", "n", "cnt", "weight"])
    return table.rename(columns={"count": name}), {"count": name}


def write(pick, frame, path, kind):
    rows = [list(frame), *frame.astype(object).where(frame.notna(), "").to_numpy().tolist()]
    rows = pick([[], [["Trial 12: final export"], []]]) + rows + pick([[], [[]]])
    if kind in ("sav", "dta", "xport"):
        frame = frame.rename(columns=lambda name: name.replace(" ", "_")).infer_objects()
        if any(name[0].isdigit() for name in frame):
            return False
        getattr(pyreadstat, f"write_{kind}")(frame, path)
    elif kind in ("openpyxl", "odf"):
        with path.open("wb") as file:
            padded = [row + [None] * (frame.shape[1] - len(row)) for row in rows]
            pd.DataFrame(padded).to_excel(file, engine=kind, header=False, index=False)
    elif kind == "xls":
        page = (book := xlwt.Workbook()).add_sheet("data")
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                page.write(i, j, value)
        book.save(str(path))
    elif kind == "aligned":
        lines = (
            "".join(f"{f'{chr(34)}{x}{chr(34)}' if ' ' in str(x) else x:<20}" for x in row)
            for row in rows
        )
        path.write_text("\n".join(lines))
    else:
        path.write_text(
            "\n".join(kind.join(map(str, row)) for row in rows), pick(["utf-8-sig", "utf-16"])
        )
    return True


@pytest.mark.filterwarnings("ignore::adaptive_cond.InferenceWarning")
@pytest.mark.parametrize("layout", [subjects, long, events, per_arm, frequencies])
@pytest.mark.parametrize(
    "kind", [",", ";", "\t", "aligned", "openpyxl", "odf", "xls", "sav", "dta", "xport"]
)
def test_counts_are_right(layout, kind, tmp_path):
    """A layout gives the answers to the questions that it may raise. No other file is refused."""
    rng = random.Random(f"{layout.__name__} {kind}")
    for _ in range(20):
        arms = ["control", "high", "low"][: rng.choice([2, 3])]
        rate = rng.choice([0.1, 0.5, 0.9])
        log = [
            (arm, int(rng.random() < rate))
            for arm in arms + rng.choices(arms, k=rng.choice([1, 5, 25]))
        ]
        frame, answers = layout(rng.choice, log, *rng.choice(CODINGS))
        if not write(rng.choice, frame, tmp_path / "trial", kind):
            continue
        try:
            found = ac.read_trial(tmp_path / "trial")
        except ValueError as error:
            assert any(f"{option}=" in str(error) for option in answers), error
            found = ac.read_trial(tmp_path / "trial", **answers)
        if {"maybe-total", "several-readings"} & {note.code for note in found.notes}:
            found = ac.read_trial(tmp_path / "trial", **answers)
        expected = ac.Trial.from_sequence(*zip(*log))
        assert (found.arms, *found.successes, *found.sizes) == (
            expected.arms,
            *expected.successes,
            *expected.sizes,
        ), frame
