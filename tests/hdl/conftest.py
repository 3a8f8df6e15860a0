import subprocess

import pytest


@pytest.fixture
def evaluate(tmp_path):
    """Runs a combinational design's Verilog in Icarus: lists of input values by port, to lists of output values."""

    def call(design, **inputs):
        ports = design.top.ports
        outputs = [name for name, port in ports.items() if port.direction == "out"]
        lines = [f"{'wire' if name in outputs else 'reg'} [{port.width - 1}:0] {name};" for name, port in ports.items()]
        lines.append(f"{design.top.name} dut ({', '.join(f'.{name}({name})' for name in ports)}); initial begin")
        for row in zip(*inputs.values(), strict=True):
            for name, value in zip(inputs, row, strict=True):
                lines.append(f"{name} = {ports[name].width}'h{int(value) % 2 ** ports[name].width:x};")
            lines.append(f'#1 $display("{" %h" * len(outputs)}", {", ".join(outputs)});')
        (tmp_path / "bench.v").write_text("module bench;\n" + "\n".join(lines) + "\nend endmodule\n")
        subprocess.run(["iverilog", "-o", tmp_path / "sim", *design.write(tmp_path), tmp_path / "bench.v"], check=True)
        rows = subprocess.run(["vvp", tmp_path / "sim"], capture_output=True, text=True, check=True).stdout.splitlines()
        return {name: [int(row.split()[index], 16) for row in rows] for index, name in enumerate(outputs)}

    return call
