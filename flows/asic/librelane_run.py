"""One run of LibreLane, in a folder that stays. It goes as far as it is asked, and on from its last finished step."""

import fcntl
import hashlib
import json
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ldpcgen.asic.librelane import PLUGIN, STREAM_OUT
from ldpcgen.asic.pdk import VARIANT, pdk_root
from ldpcgen.flows.asic.layout_tools import SIGN_OFF_TOOLS, Launcher, answer
from ldpcgen.flows.reports.report import Progress
from ldpcgen.flows.tools.cache import digest, write_files
from ldpcgen.flows.tools.edalize_run import run_edalize
from ldpcgen.flows.tools.edalize_tools.librelane import RUN_TAG
from ldpcgen.flows.tools.running import log_tail
from ldpcgen.models.errors import InputError, ToolError

NETLIST, CONSTRAINTS, SIGN_OFF_CONSTRAINTS = "netlist.v", "constraints.sdc", "sign_off.sdc"
STATE, LOG, VERSIONS = "state_out.json", "librelane.out", "versions.json"
NO_ROOM = "no_room.txt"
NO_ROOM_ERRORS = r"\[ERROR (GPL-030[1-7]|DPL-003[346]|DPL-0044|RSZ-00[56]0|GRT-0116|GRT-0232)\] ([^.\n]*)"


class NoRoom(ToolError):
    """The cells or the wires do not fit this floorplan."""


def check_run_folder(folder: Path) -> None:
    for path, cure in ((folder.absolute(), "give -o"), (pdk_root(), "set PDK_ROOT to")):
        if odd := re.search(r"[^\w./+@=-]", str(path.resolve())):
            raise InputError(f"LibreLane cannot work in {path}, which has a {odd[0]!r}; {cure} a path without one.")


@dataclass(frozen=True)
class Run:
    root: Path
    """Holds all runs of a core. A container sees this folder."""
    label: str
    top: str
    files: Mapping[str, str]
    variables: Mapping[str, Any]
    steps: list[str]
    goal: str
    """The last step of the stage, for the progress."""
    libraries: list[Path]
    launcher: Launcher
    progress: Progress

    @cached_property
    def folder(self) -> Path:
        """Named by all that decides the result, so a run is never resumed with other inputs."""
        pdk = str((pdk_root() / VARIANT).resolve())
        libraries = [hashlib.sha256(path.read_bytes()).hexdigest() for path in self.libraries]
        tools = {name: version for name, version in self.launcher.versions.items() if name not in SIGN_OFF_TOOLS}
        inputs = [self._all_files, self.variables, self.steps, tools, libraries, pdk, str(self.root)]
        return self.root / f"{self.label}-{digest(inputs)[:8]}"

    def step_folder(self, step: str) -> Path | None:
        """If the step has finished."""
        slug = step.lower().replace(".", "-")
        return next((state.parent for state in (self.folder / "runs" / RUN_TAG).glob(f"*-{slug}/{STATE}")), None)

    def through(self, step: str, sign_off_constraints: str | None = None) -> dict[str, Any]:
        """LibreLane's state after this step: its files by kind, and its `metrics`.

        The sign-off clock is known only after routing, so its constraints are given with the steps that read them.
        """
        with self._locked():
            self._forget_steps_of_other_tools()
            if not self.step_folder(step):
                self._run(step, sign_off_constraints)
        if not (folder := self.step_folder(step)):
            raise ToolError(f"LibreLane ended before its step {step}. Its log is {self.folder / LOG}")
        state: dict[str, Any] = json.loads((folder / STATE).read_text())
        return state

    @cached_property
    def _all_files(self) -> dict[str, str]:
        plugin = {path.name: path.read_text() for path in PLUGIN.glob("[a-z]*.*")}
        return {**plugin, **self.files}

    @contextmanager
    def _locked(self) -> Iterator[None]:
        self.folder.mkdir(parents=True, exist_ok=True)
        with (self.folder / "lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"Another ldpcgen is working in {self.folder}; wait for it, or stop it.") from None
            yield

    def _forget_steps_of_other_tools(self) -> None:
        """A newer Magic, Netgen or KLayout does the last steps again, and keeps the hours of routing before them."""
        record, versions = self.folder / VERSIONS, json.dumps(self.launcher.versions)
        if record.exists() and record.read_text() != versions:
            for folder in self._begun()[self.steps.index(STREAM_OUT) :]:
                shutil.rmtree(folder)
        record.write_text(versions)

    def _run(self, last: str, sign_off_constraints: str | None) -> None:
        folder = self.folder
        if (folder / NO_ROOM).exists():
            raise NoRoom((folder / NO_ROOM).read_text())
        write_files(folder, self._all_files | {SIGN_OFF_CONSTRAINTS: sign_off_constraints or self.files[CONSTRAINTS]})
        for cut_short in self._begun():
            if not (cut_short / STATE).exists():
                shutil.rmtree(cut_short)
        told = len(self._begun())

        def tell_new_steps() -> None:
            nonlocal told
            begun, total = len(self._begun()), self.steps.index(self.goal) + 1
            for index in range(told, begun):
                self.progress(f"{self.label}: step {index + 1} of {total}, {self.steps[index]}")
            told = begun

        constraints = {"PNR_SDC_FILE": f"dir::{CONSTRAINTS}", "SIGNOFF_SDC_FILE": f"dir::{SIGN_OFF_CONSTRAINTS}"}
        options = {"command": self._command(last), "steps": self.steps, "variables": {**constraints, **self.variables}}
        # The plugin is found on Python's path. A container's name is printed, and is lost if it waits in a buffer.
        env = {"PYTHONPATH": str(folder), "PYTHONUNBUFFERED": "1", "PDK_ROOT": str(pdk_root())}
        try:
            run_edalize("ldpcgen_librelane", folder, self.top, {}, options, env=env, watch=tell_new_steps)
        except ToolError as error:
            self._stop_container()
            raise self._failure(error) from None
        except BaseException:
            self._stop_container()
            raise

    def _begun(self) -> list[Path]:
        """The folders of the steps that have started, in order."""
        return sorted((self.folder / "runs" / RUN_TAG).glob("[0-9]*-*"))

    def _command(self, last: str) -> list[str]:
        finished = self._begun()
        start = (
            ["--with-initial-state", str(finished[-1] / STATE)] if finished else ["-e", f"nl={self.folder / NETLIST}"]
        )
        container = ["--docker-no-tty", "--docker-mount", str(self.root), "--dockerized"] * self.launcher.in_container
        pdk = ["--manual-pdk", "--pdk-root", str(pdk_root()), "--pdk", VARIANT]
        return [*self.launcher.command, *container, *pdk, *start, "--from", self.steps[len(finished)], "--to", last]

    def _stop_container(self) -> None:
        """It outlives the client that started it."""
        log = self.folder / LOG
        if log.exists() and (started := re.search(r"^(\S+) run --rm --name (\S+)", _text(log), re.MULTILINE)):
            answer(started[1], "kill", started[2])

    def _failure(self, error: ToolError) -> ToolError:
        """A step's own log tells more than LibreLane's."""
        begun = self._begun()
        logs = sorted(begun[-1].rglob("*.log")) if begun and not (begun[-1] / STATE).exists() else []
        if not logs:
            return error
        text = _text(logs[-1])
        if cause := re.search(NO_ROOM_ERRORS, text):
            (self.folder / NO_ROOM).write_text(reason := f"{cause[2]} ({cause[1]})")
            return NoRoom(reason)
        step = self.steps[len(begun) - 1]
        return ToolError(
            f"LibreLane failed in {step}. Its log ends:\n{log_tail(text)}\nThe whole log is {logs[-1]}\n"
            "The same command goes on from that step."
        )


def _text(log: Path) -> str:
    return log.read_text(errors="replace")
