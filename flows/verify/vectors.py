"""Gives a design's inputs one set of values a cycle, in Icarus, and reads its outputs."""

from collections.abc import Mapping, Sequence

from ldpcgen.flows.reports.templating import render
from ldpcgen.flows.tools.cache import work_folder, write_files
from ldpcgen.flows.tools.running import require_program, run_tool
from ldpcgen.hdl.convert import Design

CLOCKING = ("clk", "rst")


def run_vectors(design: Design, cases: Sequence[Mapping[str, int]], latency: int = 0) -> list[dict[str, int | None]]:
    """For each case the outputs, `latency` cycles later. None is an X."""
    require_program("iverilog")
    ports = design.top.ports
    inputs, outputs = list(cases[0]), [name for name, port in ports.items() if port.direction == "out"]
    lines = [
        " ".join(f"{int(case[name]) % (1 << ports[name].width):x}" for name in inputs)
        for case in (*cases, *[cases[0]] * latency)
    ]
    bench = render("vector_bench.v", top=design.top, inputs=inputs, outputs=outputs, cycles=len(lines))
    with work_folder() as folder:
        write_files(folder, design.files | {"vector_bench.v": bench, "inputs.hex": "\n".join(lines) + "\n"})
        run_tool("iverilog", ["iverilog", "-o", "sim", *design.files, "vector_bench.v"], folder)
        run_tool("vvp", ["vvp", "sim"], folder)
        rows = (folder / "outputs.txt").read_text().splitlines()[latency:]
    return [
        {name: None if bits.strip("01") else int(bits, 2) for name, bits in zip(outputs, row.split(), strict=True)}
        for row in rows
    ]
