"""A benchmark's report. Each row is saved as it ends, so that a run can be stopped and resumed."""

import platform
import re
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

from ldpcgen.flows.tools.running import available_cores
from ldpcgen.models.files.storage import json_text, read_json, write_text

Row: TypeAlias = dict[str, Any]

REPORTS = Path(__file__).with_name("reports")
FORMAT_VERSION = 1


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return f"{model[1] if model else platform.machine()}, {available_cores()} cores"


class Record:
    def __init__(self, name: str, fresh: bool = False) -> None:
        self.path = REPORTS / f"{name}.json"
        stored = (
            read_json(self.path, "a benchmark's report", FORMAT_VERSION) if self.path.exists() and not fresh else {}
        )
        self.rows: dict[str, Row] = stored.get("rows", {})
        self.machine: str = stored.get("machine", _machine())
        self.complete: bool = stored.get("complete", False)
        self._asked: list[str] = []
        self._lock = threading.Lock()

    def row(self, key: str, measure: Callable[..., Row], *arguments: Any, **options: Any) -> Row:
        self._asked.append(key)
        if key not in self.rows:
            print(f"{time.strftime('%X')} {self.path.stem}: {key}", flush=True)
            row = measure(*arguments, **options)
            with self._lock:
                self.rows[key], self.machine, self.complete = row, _machine(), False
                self.save()
        return self.rows[key]

    def forget_stale_rows(self) -> None:
        self.rows = {key: row for key, row in self.rows.items() if not row.get("verilog", {}).get("stale")}

    def finish(self) -> None:
        """Rows that the benchmark no longer asks for go."""
        self.rows, self.complete = {key: self.rows[key] for key in self._asked}, True
        self.save()

    def save(self) -> None:
        header = {"format_version": FORMAT_VERSION, "machine": self.machine, "complete": self.complete}
        write_text(self.path, json_text(header | {"rows": self.rows}))
