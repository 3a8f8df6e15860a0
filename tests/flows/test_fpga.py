from dataclasses import replace

import pytest

import ldpcgen
from ldpcgen.flows import fpga as fpga_flow
from ldpcgen.fpga.devices import DEVICES, Resources

CODE = ldpcgen.code_design("pncc", period=8, rho=2)


@pytest.mark.parametrize(("device", "stage"), [("ecp5-85k", "routed"), ("xc7", "synthesis")])
def test_figures_and_their_cache(cli, monkeypatch, device, stage):
    command = f"fpga pncc-enc-v2 --preset small --device {device} --json"
    report = cli(command).json
    assert (report["stage"], report["brams"]) == (stage, 0)
    assert 56 + 8 + 14 < report["ffs"] < 100  # the syndromes, the phase and the output register; not the harness
    assert 56 < report["luts"] < 500
    if stage == "routed":
        assert report["throughput_mbps"] == pytest.approx(7 * report["fmax_mhz"], abs=0.1)
    monkeypatch.setattr(fpga_flow, "run_edalize", None)
    monkeypatch.setattr(fpga_flow, "run_yosys", None)
    assert cli(command).json == report


def test_a_cascade_that_does_not_fit(monkeypatch):
    monkeypatch.setitem(DEVICES, "ice40-hx8k", replace(DEVICES["ice40-hx8k"], capacity=Resources(2000, 2000, 0)))
    report = ldpcgen.fpga("pncc-dec-v6", code=CODE, processors=8, device="ice40-hx8k")
    assert (report.stage, report.fits) == ("routed-one-processor", False)
    assert report.luts > 8 * report.processor.luts
    assert report.excess["luts"] >= report.luts - 2000
    assert report.fmax_mhz > 10


def test_a_failing_tool_shows_its_log(cli, monkeypatch):
    monkeypatch.setattr(fpga_flow, "synthesis_script", lambda *_: "no_such_command\n")
    outcome = cli("fpga pncc-enc-v2 --preset small")
    assert outcome.status == 1
    assert "No such command" in outcome.err
    with open(outcome.err.rpartition("The whole log is ")[2].strip()) as log:  # noqa: PTH123
        assert "no_such_command" in log.read()


@pytest.mark.full
def test_one_thesis_processor_is_routed():
    assert ldpcgen.fpga("pncc-dec-v6", code="pncc-192-16", processors=1).stage == "routed"
