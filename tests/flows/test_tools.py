import os
import signal
import subprocess
import sys
import time

import pytest

from ldpcgen.flows.tools.cache import cache_root, cached
from ldpcgen.flows.tools.running import run_tool, tool_threads
from ldpcgen.flows.tools.yowasp_launcher import compile_yosys_once


def test_a_failed_build_leaves_nothing_in_the_cache():
    def fail(folder):
        (folder / "half").touch()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cached("failing", 1, fail)
    assert not list((cache_root() / "failing").iterdir())


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupt_stops_the_tools_children(tmp_path, ending):
    program = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"  # a background job ignores it
        "from pathlib import Path; from ldpcgen.flows.tools.running import run_tool;"
        "run_tool('sh', ['sh', '-c', 'mkfifo alive; sleep 100 >alive & wait'], Path.cwd())"
    )
    process = subprocess.Popen([sys.executable, "-c", program], cwd=tmp_path, stderr=subprocess.DEVNULL)
    while not (tmp_path / "alive").exists() and process.poll() is None:
        time.sleep(0.05)
    pipe = os.open(tmp_path / "alive", os.O_RDONLY)
    time.sleep(0.2)
    process.send_signal(ending)
    process.wait()
    os.set_blocking(pipe, False)
    time.sleep(0.5)
    assert os.read(pipe, 1) == b""  # raises while the writer lives


def test_a_failure_stops_the_tools_of_other_threads(tmp_path):
    with pytest.raises(KeyboardInterrupt), tool_threads(1) as pool:
        running, waiting = (pool.submit(run_tool, "sleep", ["sleep", "100"], tmp_path) for _ in "12")
        while not running.running():
            time.sleep(0.01)
        raise KeyboardInterrupt
    assert "was stopped" in str(running.exception())
    assert waiting.cancelled()


def test_runs_that_start_together_compile_yosys_once(monkeypatch, tmp_path):
    monkeypatch.setenv("YOWASP_CACHE_DIR", str(tmp_path / "yowasp"))
    compiled, statuses = [], [1, 0]

    def first_run(_):
        time.sleep(0.05)
        compiled.append(statuses.pop(0))
        return compiled[-1]

    with tool_threads(4) as threads:
        seen = list(threads.map(lambda _: compile_yosys_once(first_run) or len(compiled), range(4)))
    assert compiled == [1, 0]  # a failure is tried again
    assert sorted(seen)[1:] == [2, 2, 2]  # the others waited
