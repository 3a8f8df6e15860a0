import gc
import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from ldpcgen.cli import run
from ldpcgen.flows.verify.vectors import run_vectors

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # conversion makes millions of objects, and each collection walks all that pytest holds


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory, worker_id):
    """Empty at the start, and shared by the workers."""
    base = tmp_path_factory.getbasetemp()
    shared = base if worker_id == "master" else base.parent
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LDPCGEN_CACHE", str(shared / "the cache"))
        # The tests start Python a thousand times, and it should compile each module once.
        patch.setenv("PYTHONPYCACHEPREFIX", str(shared / "bytecode"))
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
        yield


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def refused(self, *words):
        assert self.status == 2, self.err
        assert not self.out
        assert len(self.err.strip().splitlines()) <= 2
        for word in words:
            assert word in self.err


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs the command line in a folder whose name has a space. A text is split at spaces; a path is not."""
    folder = tmp_path / "my work"
    folder.mkdir()
    monkeypatch.chdir(folder)

    def call(*pieces):
        capfd.readouterr()
        words = [word for piece in pieces for word in (piece.split() if isinstance(piece, str) else [str(piece)])]
        return Outcome(run(words), *capfd.readouterr())

    return call


@pytest.fixture
def lint(tmp_path):
    """Verilator's complaints about a design."""

    def call(design):
        files = design.write(tmp_path / "lint")
        command = ["verilator", "--lint-only", "-Wall", "--top-module", design.top.name, *files]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        return done.stderr or done.returncode or ""

    return call


@pytest.fixture
def reference():
    if "LDPCGEN_REFERENCE" not in os.environ:
        pytest.skip("LDPCGEN_REFERENCE does not name a folder of reference data")
    return Path(os.environ["LDPCGEN_REFERENCE"])


@pytest.fixture
def evaluate():
    """Runs a combinational design's Verilog: lists of input values by port, to lists of output values."""

    def call(design, **inputs):
        rows = run_vectors(design, [dict(zip(inputs, row, strict=True)) for row in zip(*inputs.values(), strict=True)])
        return {name: [row[name] for row in rows] for name in rows[0]}

    return call
