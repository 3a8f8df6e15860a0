import pytest

from ldpcgen.flows.tools.cache import work_folder, write_files
from ldpcgen.flows.tools.edalize_run import run_yosys


@pytest.fixture
def prove():
    """Whether Yosys proves a claim about a design. A counterexample is a ToolError."""

    def call(design, claim, command="sat -verify -prove holds 1", top="claim"):
        script = f"read_verilog claim.v {' '.join(design.files)}\nprep -flatten -top {top}\nmemory\n{command}\n"
        with work_folder() as folder:
            write_files(folder, design.files | {"claim.v": claim, "proof.ys": script})
            run_yosys(folder, top, ["claim.v"], "proof.ys")
            return "SUCCESS!" in (folder / "yosys.log").read_text()

    return call
