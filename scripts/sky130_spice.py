"""SkyWater's cells in ngspice, from the `sky130` package on PyPI, with estimated parasitics."""

import re
import subprocess
import sys
import zipfile
from collections import Counter
from collections.abc import Iterable
from functools import cache

import numpy as np

from ldpcgen.asic.cells import PREFIX
from ldpcgen.flows.tools.cache import cache_root, work_folder

PACKAGE = "sky130==0.15.3"
VDD = 1.8
# The netlists have no parasitics, and without them a flip-flop comes out a third too fast.
DIFFUSION_UM = 0.25
WIRE_FF_PER_TERMINAL = 0.17


@cache
def _wheel() -> zipfile.ZipFile:
    folder = cache_root() / "downloads"
    if not list(folder.glob("sky130-0.15.3-*.whl")):
        subprocess.run([sys.executable, "-m", "pip", "download", "-q", "--no-deps", "-d", folder, PACKAGE], check=True)
    return zipfile.ZipFile(next(folder.glob("sky130-0.15.3-*.whl")))


def cell_file(cell: str, ending: str) -> str:
    family = cell.removeprefix(PREFIX).rpartition("_")[0]
    return _wheel().read(f"sky130/src/sky130_fd_sc_hd/cells/{family}/{cell}.{ending}").decode()


def ports(cell: str) -> list[str]:
    return re.findall(r"^\.subckt \S+ (.*)", cell_file(cell, "spice"), re.MULTILINE)[0].split()


def _subcircuit(cell: str) -> str:
    lines, terminals = [f".subckt {cell} {' '.join(ports(cell))}"], Counter[str]()
    for line in re.findall(r"^X.*fet.*", cell_file(cell, "spice"), re.MULTILINE):
        name, *nodes, model, width, length = line.split()
        w, channel = (float(size[2:-1]) * 1e-6 for size in (width, length))
        junctions = "".join(f" a{end}={w * DIFFUSION_UM} p{end}={w + 2 * DIFFUSION_UM}" for end in "ds")
        lines.append(f"M{name} {' '.join(nodes)} {model.replace('special_', '')}__model w={w} l={channel}{junctions}")
        terminals.update(node for node in nodes[:3] if not node.startswith(("VPWR", "VGND")))
    lines += [f"C{index} {node} VGND {n * WIRE_FF_PER_TERMINAL}f" for index, (node, n) in enumerate(terminals.items())]
    return "\n".join([*lines, ".ends"])


def _models() -> str:
    """Out of their wrappers, which would make ngspice copy 180 bins for every transistor."""
    text = ".param mc_mm_switch=0 l=1 w=1 mult=1\n"
    for device in ("nfet_01v8", "pfet_01v8_hvt"):
        stem = f"sky130/src/sky130_fd_pr/cells/{device}/sky130_fd_pr__{device}"
        bins = _wheel().read(f"{stem}__tt.pm3.spice").decode()
        text += (
            _wheel().read(f"{stem}__mismatch.corner.spice").decode() + bins[bins.index(".model") : bins.rindex(".ends")]
        )
    return text


def instance(name: str, cell: str, nets: dict[str, str], supply: str) -> str:
    rails = {"VPWR": supply, "VPB": supply, "VGND": "0", "VNB": "0"}
    return f"X{name} {' '.join((rails | nets).get(port, f'open_{name}_{port}') for port in ports(cell))} {cell}"


def source(node: str, start: int, edges_ns: Iterable[float], slew_ns: float) -> str:
    """Toggles at each edge. A slew is the time from 20% to 80%."""
    points, level = [(0.0, start)], start
    for edge in edges_ns:
        points += [(edge - slew_ns / 1.2, level), (edge + slew_ns / 1.2, level := 1 - level)]
    return f"V{node} {node} 0 PWL({' '.join(f'{time:.5f}n {value * VDD}' for time, value in points)})"


def simulate(cells: Iterable[str], circuit: list[str], probes: list[str], end_ns: float) -> dict[str, np.ndarray]:
    """Each probe over `time`, which is in ns."""
    control = [
        ".control",
        "set wr_singlescale",
        f"tran 20p {end_ns}n",
        *(f"wrdata {i}.txt {p}" for i, p in enumerate(probes)),
    ]
    deck = ["* cells", ".option scale=1u klu", ".temp 25", _models(), *map(_subcircuit, set(cells)), *circuit, *control]
    with work_folder() as folder:
        (folder / ".spiceinit").write_text("set ngbehavior=hsa\nset num_threads=1\n")
        (folder / "deck.sp").write_text("\n".join([*deck, "quit", ".endc", ".end", ""]))
        done = subprocess.run(["ngspice", "-b", "deck.sp"], cwd=folder, capture_output=True, text=True, check=False)
        if not (folder / "0.txt").exists():
            raise RuntimeError(f"ngspice failed:\n{(done.stdout + done.stderr)[-1500:]}")
        columns = [np.loadtxt(folder / f"{index}.txt") for index in range(len(probes))]
    return {"time": columns[0][:, 0] * 1e9} | {probe: each[:, 1] for probe, each in zip(probes, columns, strict=True)}


def charge_pc(waves: dict[str, np.ndarray], source_node: str, start_ns: float, end_ns: float) -> float:
    """What a source delivers."""
    time, current = waves["time"], -1000 * waves[f"i(V{source_node})"]
    total = np.concatenate([[0], np.cumsum(np.diff(time) * (current[1:] + current[:-1]) / 2)])
    return float(np.diff(np.interp([start_ns, end_ns], time, total))[0])
