import pytest

from benchmarks import page, record, verilog
from ldpcgen import code_design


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


def test_a_row_of_other_verilog_is_marked_stale(tmp_path, monkeypatch):
    monkeypatch.setattr(record, "REPORTS", tmp_path)
    first = record.Record("example")
    first.row("own code", verilog.of_core, "pncc-enc-v2", code=code_design("pncc", period=9, rho=1), energy=True)
    first.row("changed", verilog.of_core, "pncc-enc-v2", preset="small")["verilog"]["arguments"][1]["lanes_in"] = 1
    first.save()
    again = record.Record("example")
    verilog.mark_stale_rows(again)
    assert page.stale_mark(again) == "**Stale:** changed.\n\n"
    again.forget_stale_rows()
    assert list(again.rows) == ["own code"]


@pytest.mark.full
@pytest.mark.parametrize("name", page.NAMES)
def test_the_stale_marks_are_current(name):
    checked = record.Record(name)
    verilog.mark_stale_rows(checked)
    assert checked.rows == record.Record(name).rows, "run: python -m benchmarks"
