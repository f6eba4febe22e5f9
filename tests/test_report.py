import os

import pytest

import adaptive_cond as ac


def test_a_failed_write_leaves_the_old_report(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "out.html").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        ac.analyze(ac.datasets.ecmo(), ac.RandomizedPlayTheWinner()).report(tmp_path / "out.html")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
