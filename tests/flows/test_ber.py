import csv
import json
import signal
import socket
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ldpcgen
from ldpcgen.flows.ber import pools
from ldpcgen.flows.ber.ranges import ebn0_values
from ldpcgen.flows.ber.search import least_that
from ldpcgen.models import native

SMALL = {"core": "pncc-dec-v6", "preset": "small"}


def counts(report):
    return [replace(point, seconds=0) for point in report.points]


def test_ranges():
    assert ebn0_values("2:3:0.25") == [2, 2.25, 2.5, 2.75, 3]
    assert ebn0_values("-20,2.1:2.3:0.1") == [-20, 2.1, 2.2, 2.3]


def test_counts_depend_on_the_seed_and_not_on_jobs_or_other_points():
    def run(**options):
        return counts(ldpcgen.ber(**SMALL, max_bits=3e7, frame_errors=1500, **{"ebn0": [4, 5.5]} | options))

    points = run(jobs=1)
    assert points == run(jobs=3) != run(jobs=1, seed=1)
    assert points[1:] == run(ebn0=5.5)
    assert points[0].frame_errors == 1500
    assert 0 <= points[1].bits - 3e7 < 1792 or points[1].frame_errors == 1500


def test_the_thesis_design_point():
    point = ldpcgen.ber("pncc-dec-v6", code="pncc-288-24", processors=16, ebn0=2.5, max_bits=3e8).points[0]
    assert 2e-8 < point.ber < 1e-6


def test_numpy_agrees_and_says_that_it_ran(cli, monkeypatch):
    command = "ber pncc-dec-v6 --preset small --ebn0=-20,3 --frame-errors 300 --json"
    fast = cli(command).json
    monkeypatch.setattr(native, "paths", list)
    outcome = cli(command)
    assert (fast["engine"], outcome.json["engine"]) == ("native", "numpy")
    assert "NumPy" in outcome.err
    assert all(0.44 < run["points"][0]["ber"] < 0.51 for run in (fast, outcome.json))
    assert outcome.json["points"][1]["ber"] == pytest.approx(fast["points"][1]["ber"], rel=0.1)


def test_intervals_cover_a_real_decoder():
    options = {"core": "pncc-dec-v6", "code": "pncc-56-7", "processors": 8, "ebn0": 4.0, "frame_errors": 10**9}
    truth = ldpcgen.ber(**options, max_bits=2e8, seed=1000).points[0].ber
    runs = [ldpcgen.ber(**options, max_bits=5e5, seed=seed, jobs=1).points[0] for seed in range(100)]
    assert sum(run.ber_low <= truth <= run.ber_high for run in runs) >= 92


def test_reference_rules_and_schedules_rank_as_they_should():
    def rate(**options):
        return (
            ldpcgen.ber("reference", code="pncc-192-16", ebn0=2, max_bits=9e4, **{"iterations": 4} | options)
            .points[0]
            .ber
        )

    flooding = {rule: rate(rule=rule) for rule in ("spa", "ms", "nms", "oms")}
    assert (
        flooding["spa"]
        < min(flooding["nms"], flooding["oms"])
        <= max(flooding["nms"], flooding["oms"])
        < flooding["ms"]
    )
    assert rate(schedule="layered") < flooding["spa"] / 3
    assert rate(schedule="layered", iterations=1) > rate(iterations=2) / 1.5


def test_outputs(cli):
    outcome = cli("ber pncc-dec-v6 --preset small --ebn0 3,12 --max-bits 1e6 -o run.json --csv run.csv")
    assert "< 2.6e-05" in outcome.out
    saved = json.loads(Path("run.json").read_text())
    rows = list(csv.DictReader(Path("run.csv").read_text().splitlines()))
    without_esn0 = [{key: value for key, value in point.items() if key != "esn0"} for point in saved["points"]]
    assert [{key: float(value) for key, value in row.items()} for row in rows] == without_esn0
    cli("ber reference --code pncc-56-7 --processors 2 --ebn0 3 --max-bits 1e4 --plot both.svg --overlay run.json")
    for words in ("reference, pncc-56-7, 2 iterations", "pncc-dec-v6", "Shannon", "Uncoded"):
        assert words in Path("both.svg").read_text()
    cli("ber pncc-dec-v6 --preset small --llr-bits 3 --ebn0 3 --max-bits 1e4 -o widths.svg --overlay run.json")
    assert "llr_bits 3" in Path("widths.svg").read_text()
    assert cli("plot run.json run.json -o runs.png").status == 0
    assert Path("runs.png").read_bytes().startswith(b"\x89PNG")


@given(st.integers(1, 30), st.integers(-3, 33))
def test_the_search_finds_the_boundary(guess, boundary):
    assert least_that(lambda value: value >= boundary, guess, 1, 30) == (max(1, boundary) if boundary <= 30 else None)


def test_targets(cli):
    report = cli("ber pncc-dec-v6 --code pncc-192-16 --ebn0 3 --target-ber 1e-4 --json").json
    least = report["target"]["value"]
    rates = {trial["processors"]: trial["point"]["ber"] for trial in report["target"]["trials"]}
    assert rates[least] <= 1e-4 < rates[least - 1]
    assert report["options"]["processors"] == least
    found = cli(f"ber pncc-dec-v6 --code pncc-192-16 --processors {least} --target-ber 1e-4 --json").json
    assert 2.6 < found["target"]["value"] <= 3
    outcome = cli("ber pncc-dec-v6 --preset small --ebn0 0:1:0.5 --target-ber 1e-4")
    assert outcome.status == 1
    assert "Nothing" in outcome.out


def test_a_named_checkpoint_goes_on_and_guards_itself(cli):
    command = "ber pncc-dec-v6 --preset small --ebn0 5 --frame-errors 100000 --json"
    cli(f"{command} --max-bits 2500000 --checkpoint saved.json")
    resumed, whole = (
        cli(f"{command} --max-bits 9e6 {more}").json["points"][0] for more in ("--checkpoint saved.json", "")
    )
    assert resumed | {"seconds": 0} == whole | {"seconds": 0}
    before = Path("saved.json").read_text()
    cli(f"{command} --checkpoint saved.json --processors 4").refused("processors was 3")
    cli(f"{command} --checkpoint saved.json --seed 4").refused("seed")
    cli(f"{command} --checkpoint saved.json -o saved.json").refused("one file")
    assert Path("saved.json").read_text() == before
    Path("other.json").write_text('{"points": []}')
    cli(f"{command} --checkpoint other.json").refused("no checkpoint")
    assert Path("other.json").read_text() == '{"points": []}'


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_an_ended_run_resumes(tmp_path, monkeypatch, ending):
    monkeypatch.setenv("LDPCGEN_CACHE", str(tmp_path))
    options = ["--preset", "small", "--ebn0", "9", "--max-bits", "1e15", "--frame-errors", "1000000", "--jobs", "1"]
    process = subprocess.Popen(
        [sys.executable, "-m", "ldpcgen", "ber", "pncc-dec-v6", *options],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a shell's background job ignores it
    )
    while not list(tmp_path.glob("ber/*.json")) and process.poll() is None:
        time.sleep(0.1)
    process.send_signal(ending)
    assert process.wait() == (130 if ending == signal.SIGINT else -9)

    def stop(trials):
        raise KeyboardInterrupt(trials[0].point)

    with pytest.raises(KeyboardInterrupt) as first:
        ldpcgen.ber(**SMALL, ebn0=9, max_bits=1e15, frame_errors=10**6, watch=stop)
    point = first.value.args[0]
    assert point.seconds > 1
    assert counts(ldpcgen.ber(**SMALL, ebn0=9, max_bits=point.bits, frame_errors=10**6)) == [replace(point, seconds=0)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        *(
            (f"--ebn0={text}", "--ebn0")
            for text in ("", "a", "1:2", "3:2:1", "1:2:0", "nan", "1:inf:1", "0:9:1e-9", "99")
        ),
        ("--max-bits 0", "--max-bits"),
        ("--max-bits nan", "--max-bits"),
        ("--frame-errors 0", "--frame-errors"),
        ("--jobs 0", "--jobs"),
        ("--target-ber nan", "--target-ber"),
        ("--target-ber 1e-6 --find processors", "--ebn0"),
        ("--plot curve.doc", ".png"),
        ("--plot curve.png --overlay missing.json", "does not exist"),
        ("--csv .", "Cannot write"),
    ],
)
def test_bad_input_is_refused_before_the_run(cli, options, words):
    cli(f"ber pncc-dec-v6 -o run.json {options}").refused(words)
    assert not list(Path().iterdir())


def test_a_silent_scheduler_fails(cli, monkeypatch):
    monkeypatch.setattr(pools, "CONNECT_SECONDS", 1)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        outcome = cli(f"ber pncc-dec-v6 --scheduler tcp://127.0.0.1:{reserved.getsockname()[1]}")
    assert outcome.status == 1
    assert "No Dask scheduler" in outcome.err


def test_a_cluster_that_loses_a_worker_gives_the_same_counts(tmp_path):
    from distributed import Client

    def start(role, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json", *options]
        return subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)

    processes = [start("scheduler", "--port", "0"), *(start("worker", "--no-nanny", "--nthreads", "1") for _ in "ab")]
    options = SMALL | {"ebn0": [4, 5], "max_bits": 1e8, "frame_errors": 10**9}

    def kill_one_half_way(trials):
        if trials[-1].point.bits > 5e7:
            processes[1].kill()

    try:
        with Client(scheduler_file=tmp_path / "scheduler.json", timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            remote = ldpcgen.ber(**options, scheduler=client.scheduler.address, watch=kill_one_half_way)
            assert len(client.nthreads()) == 1
            assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 50
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert counts(remote) == counts(ldpcgen.ber(**options))


def test_a_search_can_prove_its_target_on_long_frames():
    found = ldpcgen.ber("qc-dec-layered", code="nr-bg1-z384-rows4", ebn0=[7, 8], target_ber=1e-4, jobs=1).target
    assert (found.value, found.settled) == (7, True)
