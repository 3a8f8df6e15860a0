"""Finds and runs outside tools. No child outlives its caller, and a failure shows the end of its log."""

import atexit
import contextlib
import os
import shutil
import signal
import subprocess
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib import metadata
from pathlib import Path

from ldpcgen.flows.tools.cache import cache_root
from ldpcgen.models.errors import ToolError

LOG_TAIL_LINES = 12

# Program: the Debian package that has it, and how to ask for its version.
PROGRAMS = {
    "iverilog": ("iverilog", "-V"),
    "verilator": ("verilator", "--version"),
    "sta": ("opensta", "-version"),
    "make": ("make", "--version"),
    "g++": ("g++", "--version"),
}

_running: set[subprocess.Popen[bytes]] = set()
_stopping = threading.Event()


def require_program(name: str) -> str:
    path = shutil.which(name)
    if path is None:
        raise ToolError(f"{name} is not installed. On Debian or Ubuntu: sudo apt install {PROGRAMS[name][0]}")
    return path


def program_version(name: str) -> str:
    return _first_line(require_program(name), PROGRAMS[name][1])


@cache
def _first_line(*command: str) -> str:
    done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, check=False)
    return (done.stdout or done.stderr).partition("\n")[0].removesuffix(" ()").strip()


def package_version(name: str, extra: str | None = None) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        wanted = f"'ldpcgen[{extra}]'" if extra else name
        raise ToolError(f"The Python package {name} is not installed. Run: pip install {wanted}") from None


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_tool(
    name: str,
    command: Sequence[str | Path],
    folder: Path,
    env: Mapping[str, str] | None = None,
    own_logs: Sequence[str] = (),
    watch: Callable[[], None] | None = None,
) -> str:
    """Run a command in `folder` and return its output.

    `own_logs` are files in which the tool says more. `watch` is called every second while it runs.
    """
    log = folder / f"{name}.out"
    inherited = {key: value for key, value in os.environ.items() if not key.startswith(("MAKE", "MFLAGS", "PYTEST_"))}
    with log.open("wb") as output:
        process = subprocess.Popen(
            command,
            cwd=folder,
            env=inherited | dict(env or {}),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            process_group=0,
        )
        # Its input closes however we end, even by SIGKILL, and it then ends the tool's whole group.
        guard = subprocess.Popen(
            ["/bin/sh", "-c", "read _; kill -9 0"], stdin=subprocess.PIPE, process_group=process.pid
        )
        _running.add(process)
        try:
            while watch and process.poll() is None:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(1)
                watch()
            status = process.wait()
            if process not in _running:
                raise ToolError(f"{name} was stopped.")
        finally:
            _stop(process)
            guard.communicate()
    text = log.read_text(errors="replace")
    if status:
        others = [(folder / other).read_text(errors="replace") for other in own_logs if (folder / other).exists()]
        raise tool_failure(name, f"failed with status {status}", "\n".join([*others, text]))
    return text


def tool_failure(name: str, problem: str, log: str) -> ToolError:
    """Work folders are temporary, so the log moves to the cache."""
    kept = cache_root() / "logs" / f"{name}-{os.getpid()}.log"
    kept.parent.mkdir(parents=True, exist_ok=True)
    kept.write_text(log)
    return ToolError(f"{name} {problem}. Its log ends:\n{log_tail(log)}\nThe whole log is {kept}")


def log_tail(log: str) -> str:
    return "\n".join(f"  {line[:200].rstrip()}" for line in log.strip().splitlines()[-LOG_TAIL_LINES:])


def _stop(process: subprocess.Popen[bytes]) -> None:
    _running.discard(process)
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


@contextlib.contextmanager
def tool_threads(count: int) -> Iterator[ThreadPoolExecutor]:
    """Threads that run tools. When the caller fails or is interrupted, their tools stop and no more are started."""
    pool = ThreadPoolExecutor(count)
    try:
        yield pool
    except BaseException:
        pool.shutdown(wait=False, cancel_futures=True)
        waiter = threading.Thread(target=pool.shutdown)
        waiter.start()
        _stopping.set()
        try:
            while waiter.is_alive():  # a thread may be just about to start one
                stop_all_tools()
                waiter.join(0.1)
        finally:
            _stopping.clear()
        raise
    pool.shutdown()


def give_way() -> None:
    """For long work in Python, on one of those threads: it too ends when they are stopped."""
    if _stopping.is_set():
        raise ToolError("The work was stopped.")


@atexit.register
def stop_all_tools() -> None:
    """Also ends the tools that other threads wait for."""
    for process in list(_running):
        _stop(process)
