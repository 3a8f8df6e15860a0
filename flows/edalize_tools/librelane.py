"""RTL to GDS with LibreLane, which is OpenLane's current name."""

import json
import shlex
from typing import Any, ClassVar

from edalize.tools.edatool import Edatool
from edalize.utils import EdaCommands

RUN_TAG = "run"
FINAL = f"runs/{RUN_TAG}/final"
CONFIG = "config.json"


class Ldpcgen_librelane(Edatool):  # type: ignore[misc]  # Edalize derives the name from the tool's
    description = "Runs LibreLane's Classic flow"
    TOOL_OPTIONS: ClassVar = {
        "variables": {"type": "dict", "desc": "LibreLane's variables, beyond the design's name and files"},
        "command": {"type": "str", "list": True, "desc": "How to start LibreLane, with its options"},
    }

    def setup(self, edam: dict[str, Any]) -> None:
        super().setup(edam)
        words = [*self.tool_options["command"], "--run-tag", RUN_TAG, "--overwrite", "--condensed", CONFIG]
        self.commands = EdaCommands()
        target = f"{FINAL}/metrics.json"
        command = [shlex.quote(word).replace("$", "$$") for word in words]
        self.commands.add(command, [target], [CONFIG, *(file["name"] for file in self.files)])
        self.commands.set_default_target(target)

    def write_config_files(self) -> None:
        def paths(file_type: str) -> list[str]:
            return [f"dir::{file['name']}" for file in self.files if file["file_type"] == file_type]

        config = {
            "meta": {"version": 2, "flow": "Classic"},  # version 2 refuses a misspelt variable
            "DESIGN_NAME": self.toplevel,
            "VERILOG_FILES": paths("verilogSource"),
            **{key: path for path in paths("SDC") for key in ("PNR_SDC_FILE", "SIGNOFF_SDC_FILE")},
            **self.tool_options["variables"],
        }
        self.update_config_file(CONFIG, json.dumps(config, indent=2) + "\n")
