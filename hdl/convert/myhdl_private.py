"""Everything that depends on the internals of MyHDL 0.11.52: converting one module, without flattening its children."""

import inspect
import re
import sys
import tempfile
import types
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest import mock

import myhdl

from ldpcgen.hdl.convert.wires import Sig

_block: Any = sys.modules["myhdl._block"]
_instance: Any = sys.modules["myhdl._instance"]
_hierarchy: Any = sys.modules["myhdl._extractHierarchy"]

# Verilator's lint reports unread signals too, and knows which are unread on purpose.
_HARMLESS = "Signal is driven but not read|Port is not used"


class _InstanceText(_hierarchy._UserVerilogCode):  # type: ignore[misc]
    def __init__(self, text: str) -> None:
        self.text = text

    def __str__(self) -> str:
        return self.text


def _bare_block(name: str, subs: list[Any]) -> Any:
    block = object.__new__(_block._Block)
    block.name = block.__name__ = name
    block.subs, block.sigdict, block.memdict, block.symdict = subs, {}, {}, None
    block.modctxt, block.verilog_code, block.vhdl_code = True, None, None
    return block


def _caller_frames() -> list[tuple[Any, ...]]:
    """What MyHDL reads of inspect.stack(), without loading the source of every frame."""
    frame: types.FrameType | None = sys._getframe(1)
    frames: list[tuple[Any, ...]] = []
    while frame and len(frames) < 7:
        frames.append((frame, None, None, frame.f_code.co_name))
        frame = frame.f_back
    return frames


@contextmanager
def fast_elaboration() -> Iterator[None]:
    shim = types.SimpleNamespace(**vars(inspect) | {"stack": _caller_frames})
    with mock.patch.object(_block, "inspect", shim), mock.patch.object(_instance, "inspect", shim):
        yield


def mark_connected(signal: Any, is_output: bool) -> None:
    """Tell MyHDL that an instance drives or reads a signal."""
    signal._markUsed()
    if is_output:
        signal.driven = "wire"
    else:
        signal._markRead()


def convert_module(
    name: str, doc: str, ports: dict[str, Sig], signals: dict[str, Sig], processes: list[Any], instances: str
) -> str:
    """The Verilog of one module, from its processes and the text of its instances."""
    top = _bare_block(name, list(processes))
    top._updateNamespaces()
    in_memories = {id(signal) for memory in top.memdict.values() if memory._used for signal in memory.mem}
    named = {key: signal for key, signal in (ports | signals).items() if id(signal) not in in_memories}
    top.sigdict = named | {key: signal for key, signal in top.sigdict.items() if key not in named}
    top.__doc__, top.argnames, top.argdict = doc, list(ports), ports
    top._inferInterface = lambda: None
    if instances:
        holder = _bare_block("instances", [])
        holder.verilog_code = _InstanceText(instances)
        top.subs.append(holder)
    return _run_converter(name, lambda: myhdl.toVerilog(top))


def _run_converter(name: str, convert: Callable[[], object]) -> str:
    settings = myhdl.toVerilog
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("error", myhdl.ToVerilogWarning)  # an undriven signal would become a constant
        warnings.filterwarnings("ignore", _HARMLESS, myhdl.ToVerilogWarning)
        settings.name, settings.directory, settings.timescale = name, folder, "1ns/1ps"
        settings.no_myhdl_header = settings.no_testbench = True
        try:
            convert()
        finally:
            settings.__init__()
        text = Path(folder, f"{name}.v").read_text()
    # MyHDL keeps a sensitivity list in a set, whose order changes from run to run.
    return re.sub(r"(?<=^always @\()[^)]*", lambda match: ", ".join(sorted(match[0].split(", "))), text, flags=re.M)
