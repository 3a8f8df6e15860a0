import pytest

from benchmarks import record


def test_a_benchmark_saves_each_row_and_resumes(tmp_path, monkeypatch):
    monkeypatch.setattr(record, "REPORTS", tmp_path)
    first = record.Record("example")
    first.row("done", dict, value=1)
    with pytest.raises(ZeroDivisionError):
        first.row("interrupted", lambda: 1 / 0)
    second = record.Record("example")
    assert not second.complete
    assert second.row("done", dict, value=2) == {"value": 1}
    assert record.Record("example", fresh=True).row("done", dict, value=2) == {"value": 2}
