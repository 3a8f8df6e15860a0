"""Static timing with OpenSTA."""

from typing import Any, ClassVar

from edalize.tools.edatool import Edatool
from edalize.utils import EdaCommands

REPORT = "timing.rpt"


class Ldpcgen_opensta(Edatool):  # type: ignore[misc]  # Edalize derives the name from the tool's
    description = "Runs a Tcl script in OpenSTA"
    TOOL_OPTIONS: ClassVar = {"script": {"type": "str", "desc": "The script, which reads the design itself"}}

    def setup(self, edam: dict[str, Any]) -> None:
        super().setup(edam)
        self.commands = EdaCommands()
        command = ["sta", "-no_splash", "-no_init", "-exit", self.tool_options["script"], ">", REPORT, "2>&1"]
        self.commands.add(command, [REPORT], [file["name"] for file in self.files])
        self.commands.set_default_target(REPORT)
