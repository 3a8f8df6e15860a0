"""Records what a release promises. Run it with that release first on Python's path, and give it a new folder."""

import dataclasses
import inspect
import json
import os
import sys
from pathlib import Path

import numpy as np

import ldpcgen.api
from ldpcgen.cli import cli, run
from ldpcgen.models.frames import Frame

# Beside each core's preset `small`.
VARIANTS = [
    ("pncc-dec-layered", {}),
    ("pncc-dec-v6", {"preset": "small", "llr_bits": 6, "lanes_in": 5, "lanes_out": 3}),
    ("qc-enc", {"code": "wifi"}),
    ("qc-dec-layered", {"code": "wifi-648-1/2", "llr_bits": 3}),
    ("qc-dec-layered", {"code": ["nr-bg2-z4", "wimax-576-5/6"], "llr_bits": 4, "soft_output": True, "lanes": 4}),
    ("tdmp-dec", {"code": "aa-64", "preset": "paper"}),
]
RUNS = {
    "plain": "ber qc-dec-layered --code wifi-648-1/2 --ebn0 1.5",
    "punctured": "ber qc-dec-layered --code wifi-648-1/2 --ebn0 2.5 --puncture 160",
    "three_bits": "ber qc-dec-layered --code wifi-648-1/2 --ebn0 2.5 --llr-bits 3",
    "cascade": "ber pncc-dec-v6 --preset small --ebn0 3",
    "reference": "ber reference --code pncc-56-7 --iterations 2 --ebn0 3",
}
STORING = [
    *(f"{command} --max-bits 1e4 --checkpoint checkpoint_{name}.json" for name, command in RUNS.items()),
    f"{RUNS['plain']} --max-bits 1e4 -o run.json",
    "code export pncc-56-7 -o pncc.json",
    "code export joint-144 -o joint.json",
    *(f"code export nr-bg2-z2-rows4 -o block.{ending}" for ending in ("json", "qc", "alist", "mtx")),
    "build pncc-enc-v2 --preset small --flows none --max-bits 1e4 -o build",
    "prototype pncc-dec-v6 --preset small --processors 1 --simulate --ebn0 3 --max-bits 1 -o prototype",
]


def commands(group=cli, prefix=""):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{prefix}{name} ")
        else:
            yield prefix + name, command


def names():
    """Every public name, with what it takes and its defaults."""
    found = {}
    for name in ldpcgen.api.__all__:
        thing = getattr(ldpcgen, name)
        if dataclasses.is_dataclass(thing):
            found[name] = {each.name: "field" for each in dataclasses.fields(thing)}
        elif inspect.isfunction(thing):
            parameters = inspect.signature(thing).parameters.values()
            found[name] = {each.name: "" if callable(each.default) else repr(each.default) for each in parameters}
    for name, command in commands():
        found[f"ldpcgen {name}"] = {flag: "flag" for each in command.params for flag in each.opts + each.secondary_opts}
    for core in ldpcgen.cores():
        options = {each.name: repr(each.default) for each in dataclasses.fields(core)}
        found[core.name] = options | {"code": core.default_code} | {name: repr(o) for name, o in core.presets.items()}
    return found


def answer(core, lanes, user, ended):
    frame = core.respond_at_ports(Frame(lanes, user, bool(ended)))
    return np.column_stack([frame.lanes.astype(np.int16), frame.user.astype(np.int16)])


def ports_of(core):
    return {name: [port.direction, port.width] for name, port in core.design.top.ports.items()}


def record():
    cores, arrays = [], {}
    for index, (name, options) in enumerate(
        [*((each.name, {"preset": "small"}) for each in ldpcgen.cores()), *VARIANTS]
    ):
        core = ldpcgen.make_core(name, **options)
        frames = [
            core.beat_in.to_port(each, core.port_in) for each in core.stimuli(np.random.default_rng(0), 1).frames[:3]
        ]
        cores.append({"core": name, "options": options, "frames": len(frames), "ports": ports_of(core)})
        for number, frame in enumerate(frames):
            sent = {"lanes": frame.lanes, "user": frame.user, "ended": frame.ended}
            arrays |= {
                f"{index} {number} {key}": each for key, each in (sent | {"answer": answer(core, **sent)}).items()
            }
    np.savez_compressed("beats.npz", **arrays)
    Path("cores.json").write_text("[\n" + ",\n".join(map(json.dumps, cores)) + "\n]\n")
    Path("names.json").write_text("{\n" + ",\n".join(json.dumps({k: v})[1:-1] for k, v in names().items()) + "\n}\n")
    for command in STORING:
        assert run(command.split()) == 0, command
    ldpcgen.code_export(["array-5-2-4", "array-7-3-5"], "modes.json")
    Path("board.json").write_text((Path(ldpcgen.fpga.__file__).parent / "boards/ulx3s.json").read_text())


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir(exist_ok=True)
    os.chdir(sys.argv[1])
    record()
