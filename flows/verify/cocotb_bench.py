"""The cocotb bench that every core shares."""

import json
import logging
import random
from pathlib import Path
from typing import Any

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.triggers import RisingEdge, SimTimeoutError, with_timeout
from cocotbext.axi import AxiBus, AxiLiteBus, AxiLiteMaster, AxiRam, AxiResp
from cocotbext.axi.stream import define_stream

from ldpcgen.flows.verify.records import record_type, whole_user

# Beat by beat, because the frame-level drivers cannot send a stream that never raises tlast.
Bus, Beat, Source, _, _ = define_stream("Axis", ["tdata", "tvalid", "tready", "tlast"], optional_signals=["tuser"])
PERIOD_NS = 10


class StreamFault(Exception):
    """The core broke a rule of AXI4-Stream."""


def _known(signal: Any) -> int:
    text = str(signal.value)
    if text.strip("01"):
        raise StreamFault(f"{signal._name} is X or Z")
    return int(text, 2)


class Bench:
    def __init__(self, dut: Any, plan: dict[str, Any]) -> None:
        self.dut, self.plan = dut, plan
        self.source = Source(Bus.from_prefix(dut, "s_axis"), dut.clk, dut.rst)
        dut.m_axis_tready.value = 0
        if hasattr(dut, "test_enable"):
            dut.test_enable.value = 0
        if hasattr(dut, "s_axil_awaddr"):
            self.control = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axil"), dut.clk, dut.rst)
        if hasattr(dut, "m_axi_awaddr"):
            memory = AxiRam(AxiBus.from_prefix(dut, "m_axi"), dut.clk, dut.rst, size=1 << len(dut.m_axi_awaddr))
            for side in (memory.write_if, memory.read_if):
                side.log.setLevel(logging.WARNING)
        self.payload = [getattr(dut, name, None) for name in ("m_axis_tuser", "m_axis_tlast", "m_axis_tdata")]
        self.received: list[tuple[int, ...]] = []
        self.taken: list[int] = []

    async def run(self, run: dict[str, Any]) -> str | None:
        beats = np.fromfile(run["source"], record_type(len(self.dut.s_axis_tdata) // 8, self.plan["user_bits"]))
        self.received, self.taken, fault = [], [], None
        try:
            await self._reset()
            await self._program(run["program"])
            await self._stream(beats, run)
        except StreamFault as error:
            fault = str(error)
        size = len(self.dut.m_axis_tdata) // 8
        records = [
            (cycle, user, (), 0, last, list(data.to_bytes(size, "little"))) for cycle, user, last, data in self.received
        ]
        np.array(records, record_type(size)).tofile(run["sink"])
        np.array(self.taken, "<u8").tofile(run["sink"] + ".taken")
        return fault

    async def _reset(self) -> None:
        """One cycle must be enough."""
        self.dut.rst.value = 1
        await RisingEdge(self.dut.clk)
        self.source.clear()
        self.dut.rst.value = 0

    async def _program(self, words: list[list[int]]) -> None:
        for address, word in words:
            writing = self.control.write(address, word.to_bytes(4, "little"))
            try:
                answer = await with_timeout(writing, PERIOD_NS * self.plan["patience"], "ns")
            except SimTimeoutError:
                raise StreamFault("a write to the control bus hangs") from None
            if answer.resp != AxiResp.OKAY:
                raise StreamFault("the control bus refused a write")

    async def _stream(self, beats: Any, run: dict[str, Any]) -> None:
        dut, edge, draw = self.dut, RisingEdge(self.dut.clk), random.Random(run["seed"]).random
        received, taken, source_pauses = self.received, self.taken, beats["pause"].tolist()
        output_type = record_type(len(dut.m_axis_tdata) // 8)
        sink_pauses = np.fromfile(run["expected"], output_type)["pause"].tolist() if run["expected"] else []
        cycle = idle = since_reset = queued = source_waited = sink_waited = 0
        waiting: tuple[int, ...] | None = None
        ready: bool | None = None
        while idle < self.plan["patience"]:
            if run["cycles"] and since_reset == run["cycles"]:
                return
            # The driver holds the next beat ready, so that it can follow without a gap.
            source_asleep = queued < len(beats) and source_waited < source_pauses[queued]
            source_waited += len(taken) == queued
            if queued < len(beats) and self.source.empty() and not source_asleep:
                beat = beats[queued]
                data = int.from_bytes(beat["data"].tobytes(), "little")
                self.source.send_nowait(Beat(tdata=data, tlast=int(beat["last"]), tuser=whole_user(beat)))
                queued, source_waited = queued + 1, 0
            self.source.pause = draw() < run["gaps"]
            sink_asleep = len(received) < len(sink_pauses) and sink_waited < sink_pauses[len(received)]
            was_ready, ready = ready, draw() >= run["stalls"] and not sink_asleep
            if ready != was_ready:  # a write costs a second wake-up of Python in this cycle
                dut.m_axis_tready.value = ready
            await edge

            offered = None
            if _known(dut.m_axis_tvalid):
                offered = tuple(0 if signal is None else _known(signal) for signal in self.payload)
            if waiting not in (None, offered):
                raise StreamFault("the output changed while it waited for tready")
            waiting, sink_waited = (offered, sink_waited + 1) if offered and not ready else (None, 0)
            idle = 0 if offered or (source_asleep and len(taken) == queued) else idle + 1
            if offered and ready:
                received.append((cycle, *offered))
                if len(received) > (len(taken) + 1) * self.plan["output_limit"]:
                    raise StreamFault("the output never stops")
            if _known(dut.s_axis_tready) and _known(dut.s_axis_tvalid):
                taken.append(cycle)
                idle = 0
            cycle, since_reset = cycle + bool(taken), since_reset + 1
            if (
                run["expected"]
                and len(taken) == len(beats)
                and len(received) >= len(sink_pauses)
                and idle > run["linger"]
            ):
                return
        if len(taken) < len(beats):
            raise StreamFault("the core hangs: it takes no more input")


@cocotb.test()
async def stream_runs(dut: Any) -> None:
    """Judging is left to the caller, which compares both benches' output in one way."""
    plan = json.loads(Path("plan.json").read_text())
    bench = Bench(dut, plan)
    Clock(dut.clk, PERIOD_NS, "ns", impl="gpi").start(start_high=False)
    ends = [(await bench.run(run), get_sim_time("ps")) for run in plan["runs"]]
    Path("faults.json").write_text(json.dumps(ends))
