import pandas as pd
import pytest

import adaptive_cond as ac
from adaptive_cond.planning.paper_tables import TABLE_DESIGNS


@pytest.mark.slow
def test_all_180_rows_are_within_the_known_gaps():
    ours, printed = (
        pd.concat(map(f, TABLE_DESIGNS)) for f in (ac.reproduce_table, ac.printed_table)
    )
    pd.testing.assert_frame_equal(ours.iloc[:, :4], printed.iloc[:, :4])
    gaps = (ours.iloc[:, 4:] - printed.iloc[:, 4:]).abs()
    assert len(gaps) == 180
    for column, (median, largest, digits) in {
        "coverage_wald": (0.0000, 0.0008, 4),
        "coverage_bootstrap": (0.0000, 0.0005, 4),
        "bias_umle": (0.0025, 0.0050, 4),
        "bias_cmle": (0.0026, 0.0091, 4),
        "coverage_conditional": (0.0016, 0.0198, 4),
        "rel_length_wald": (0.008, 0.088, 3),
        "rel_length_bootstrap": (0.008, 0.104, 3),
        "rel_var": (0.014, 0.163, 3),
    }.items():
        assert round(gaps[column].median(), digits) <= median, column
        assert round(gaps[column].max(), digits) <= largest, column
