"""From a netlist to GDS with LibreLane, which is OpenLane's current name."""

import json
import shlex
from typing import Any, ClassVar

from edalize.tools.edatool import Edatool
from edalize.utils import EdaCommands

RUN_TAG = "run"
CONFIG = "config.json"


class Ldpcgen_librelane(Edatool):  # type: ignore[misc]  # Edalize derives the name from the tool's
    description = "Runs some of LibreLane's steps"
    TOOL_OPTIONS: ClassVar = {
        "steps": {"type": "str", "list": True, "desc": "The whole flow"},
        "variables": {"type": "dict", "desc": "LibreLane's variables, beyond the design's name"},
        "command": {"type": "str", "list": True, "desc": "How to start LibreLane, and the steps to run this time"},
    }

    def setup(self, edam: dict[str, Any]) -> None:
        super().setup(edam)
        words = [*self.tool_options["command"], "--run-tag", RUN_TAG, "--condensed", CONFIG]
        self.commands = EdaCommands()
        command = [shlex.quote(word).replace("$", "$$") for word in words]
        self.commands.add(command, ["steps"], [CONFIG, *(file["name"] for file in self.files)])
        self.commands.set_default_target("steps")  # no file has this name, so every call runs LibreLane

    def write_config_files(self) -> None:
        config = {
            "meta": {"version": 2, "flow": self.tool_options["steps"]},  # version 2 refuses a misspelt variable
            "DESIGN_NAME": self.toplevel,
            **self.tool_options["variables"],
        }
        self.update_config_file(CONFIG, json.dumps(config, indent=2) + "\n")
