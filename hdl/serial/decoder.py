"""The serial decoder: processors of single-port banks, a switch matrix and seven pipeline stages, on one controller."""

from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np

from ldpcgen.hdl.blocks.arithmetic import to_message
from ldpcgen.hdl.blocks.check_nodes import check_node
from ldpcgen.hdl.blocks.gates import alias, any_of, choose, chosen, ignored, picked
from ldpcgen.hdl.blocks.memories import Ram, single_port_ram
from ldpcgen.hdl.blocks.programs import table
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.sequencers import phase_counter
from ldpcgen.hdl.blocks.stages import Stages
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.blocks.variable_nodes import variable_node
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, counter, flag, join, split, tied
from ldpcgen.hdl.options import option
from ldpcgen.hdl.pncc.decoder_frames import Framing, decoder
from ldpcgen.hdl.pncc.encoder_frames import tail_inserter
from ldpcgen.hdl.pncc.family import MAX_PROCESSORS, PnccDecoderCore
from ldpcgen.hdl.pncc.flooding_decoders import PnccDecV1
from ldpcgen.hdl.pncc.flooding_processor import first_period_flag
from ldpcgen.hdl.serial.banks import CHECKED_EDGES, ENTRY_LANES, PORTS, banks_of
from ldpcgen.hdl.serial.family import SerialCore
from ldpcgen.models.arrays import Values
from ldpcgen.models.channel import full_scale
from ldpcgen.models.check_rules import MinSum
from ldpcgen.models.codes.pncc import BIT_DEGREE, PnccCode
from ldpcgen.models.frames import Frame
from ldpcgen.models.pncc_flooding import FloodingDecoder

LANES = 2 * (BIT_DEGREE + 1)


@dataclass(frozen=True)
class Serial:
    code: PnccCode
    llr_bits: int
    hold: Hold


@dataclass(frozen=True, eq=False)
class Orders:
    """Of one cycle. Each processor registers them for the next, which runs a period and a cycle behind it."""

    phase_0: Sig
    before_start: Sig
    """In a frame's first period, the checked edges that reach back beyond it."""
    read: Sig
    write: Sig
    address: list[Sig]
    source: list[Sig]
    """The port that each bank will write in the next cycle."""
    bank: list[Sig]
    """From which each port takes what was read two cycles ago."""

    @classmethod
    def of(cls, code: PnccCode) -> "Orders":
        depths = banks_of(code).depths
        return cls(
            flag(), bits(len(CHECKED_EDGES)), bits(len(depths)), bits(len(depths)),
            [counter(depth - 1) for depth in depths], [counter(PORTS - 1) for _ in depths],
            [counter(len(depths) - 1) for _ in range(PORTS)],
        )  # fmt: skip

    @property
    def nets(self) -> list[Sig]:
        return [self.phase_0, self.before_start, self.read, self.write, *self.address, *self.source, *self.bank]


def _program(code: PnccCode) -> list[list[int]]:
    """For each net of the orders, its value in each phase."""
    banks, phases = banks_of(code), np.arange(code.phases)
    reads, writes, addresses, sources = np.zeros((4, len(banks.depths), code.phases), int)
    chosen_banks, checked = np.zeros((PORTS, code.phases), int), phases - 1
    for accesses, (bank, address) in zip(banks.accesses, banks.places, strict=True):
        for access in accesses:
            addresses[bank, access.phase] = address
            if access.writes:
                writes[bank, access.phase], sources[bank, access.phase - 1] = 1, access.port
            else:
                reads[bank, access.phase], chosen_banks[access.port, (access.phase + 2) % code.phases] = 1, bank
    early = np.array(code.delays)[list(CHECKED_EDGES)][:, checked] > checked % code.phases
    masks = [(1 << np.arange(len(flags))) @ flags for flags in (early, reads, writes)]
    program: list[list[int]] = np.vstack([phases == 0, *masks, addresses, sources, chosen_banks]).tolist()
    return program


@module(tile=True)
def controller(clk: Sig, rst: Sig, advance: Sig, orders: Orders, code: PnccCode) -> Logic:
    """Its tables are read a phase ahead, and in a reset at the last."""
    phase, address, read = counter(code.phases - 1), counter(code.phases - 1), flag()
    return (
        phase_counter(clk, rst, advance, phase, code.phases),
        choose(rst, constant(len(phase), code.phases - 1), phase, address),
        any_of(tied(True), join([rst, advance]), read),
        [
            table(address, net, [*values[1:], values[0]], clk, read)
            for net, values in zip(orders.nets, _program(code), strict=True)
        ],
    )


@module(tile=True)
def processor(
    clk: Sig, rst: Sig, advance: Sig, orders: Orders, passed: Orders, start: Sig, next_start: Sig,
    entering: list[Sig], leaving: list[Sig], decision: Sig, plan: Serial,
) -> Logic:  # fmt: skip
    """One iteration. A value passes a bank's register, two round the switch, a node's, two more, and is written."""
    width, depths, stages = plan.llr_bits, banks_of(plan.code).depths, Stages(clk, rst, advance)
    logic, first_period, decided = list[Logic](), flag(), bits(1)
    inputs, outputs = list[Net](), list[Net]()

    def registered(net: Net, stored: Net | None = None) -> Net:
        inputs.append(net)
        outputs.append(bits(len(net)) if stored is None else stored)
        return outputs[-1]

    read_data = [bits(width) for _ in depths]
    into_switch = [registered(each) for each in read_data]
    fetched = [registered(picked(bank, into_switch, logic)) for bank in orders.bank]

    to_check: list[Net] = [registered(entering[1]), *fetched[LANES:-2], registered(entering[5]), *fetched[-2:]]
    from_check: list[Net] = [bits(width) for _ in to_check]
    answers = list(from_check)
    for index, edge in enumerate(CHECKED_EDGES):
        stale = stages.both(first_period, bit(orders.before_start, index))
        to_check[edge] = chosen(stale, constant(width, full_scale(width)), to_check[edge], logic)
        answers[edge] = chosen(stale, constant(width), from_check[edge], logic)
    logic.append(check_node(to_check, from_check))

    for channel in (0, BIT_DEGREE + 1):
        edges, messages = slice(channel + 1, channel + 1 + BIT_DEGREE), [bits(width) for _ in range(BIT_DEGREE)]
        logic.append(variable_node(fetched[channel], fetched[edges], messages, None if channel else decided))
        registered(join([fetched[channel], *messages]), join(leaving[channel : edges.stop]))
    registered(decided, decision)

    sources = [registered(each) for each in (*(entering[lane] for lane in ENTRY_LANES), *map(registered, answers))]
    bank = [
        single_port_ram(
            clk, stages.both(advance, bit(orders.write, index)), stages.both(advance, bit(orders.read, index)),
            orders.address[index], registered(picked(orders.source[index], sources, logic)), read_data[index],
            depth, Ram.beside(plan.hold),
        )
        for index, depth in enumerate(depths)
    ]  # fmt: skip
    registered(join(orders.nets), join(passed.nets))
    logic += [
        register_bank(clk, advance, join(inputs), join(outputs), plan.hold),
        first_period_flag(clk, rst, advance, orders.phase_0, start, first_period),
        alias(stages.after(1, first_period), next_start),
    ]
    return logic, stages.logic, bank


@module
def cascade(
    clk: Sig, rst: Sig, advance: Sig, start: Sig, channel: Sig, decisions: Sig, plan: Serial, processors: int
) -> Logic:
    """Before the first processor, every message is the channel value."""
    messages = bits(len(channel))
    pairs = zip(split(channel, 2), split(messages, 2), strict=True)
    first: list[Net] = [lane for value, message in pairs for lane in (value, *[message] * BIT_DEGREE)]
    group: list[list[Net]] = [first, *(list[Net](bits(plan.llr_bits) for _ in first) for _ in range(processors))]
    orders, starts = [Orders.of(plan.code) for _ in group], [start, *(flag() for _ in range(processors))]
    decided = [*(bits(1) for _ in range(processors - 1)), decisions]
    iteration = [
        processor(clk, rst, advance, *orders[at : at + 2], *starts[at : at + 2], *group[at : at + 2], decided[at], plan)
        for at in range(processors)
    ]
    return (
        to_message.across(2, channel, messages, 0),
        controller(clk, rst, advance, orders[0], plan.code),
        iteration,
        ignored(join([*orders[-1].nets, starts[-1], *group[-1], *decided[:-1]])),
    )


@module
def known_zeros(clk: Sig, rst: Sig, source: Stream, sink: Stream, groups: int) -> Logic:
    """Follows each frame with the groups that an encoder in its zero state would give, as a further tail."""
    padded = replace(sink, tdata=bits(len(sink.tdata)), tuser=bits(1))
    adding, width, unused_restart = bit(padded.marks()[1], 0), len(sink.tdata) // 2, flag()
    zeros = join([*[constant(width, full_scale(width))] * 2, constant(1, 1)])
    return (
        tail_inserter(clk, rst, replace(source, tuser=None), padded, unused_restart, groups),
        choose(adding, zeros, join([padded.tdata, source.marks()[1]]), join([sink.tdata, sink.marks()[1]])),
    )


@dataclass(frozen=True, kw_only=True)
class SerialDec(SerialCore, PnccDecoderCore):
    name: ClassVar[str] = "serial-dec"
    summary: ClassVar[str] = "Convolutional decoder: a bit a clock, from single-port banks (Brandon 3)"
    presets: ClassVar = {"small": {"code": "cc-18", "processors": 2, "llr_bits": 4}}

    llr_bits: int = option(int, 8, "Bits of a channel value.", (3, 8))
    processors: int = option(int, 10, "Processors in the cascade; each does one iteration.", (1, MAX_PROCESSORS))

    def check(self) -> None:
        self.check_code("pncc-dec-layered")
        super().check()

    @property
    def default_step(self) -> float:
        return PnccDecV1.steps[self.llr_bits]

    @property
    def model(self) -> FloodingDecoder:
        return FloodingDecoder(self.code, self.processors, MinSum(self.quantiser.limit))

    @property
    def added_groups(self) -> int:
        return self.code.phases if self.framing else 0

    def cascade_input(self, frame: Frame) -> Values:
        return np.pad(frame.lanes, ((0, self.added_groups * frame.ended), (0, 0)), constant_values=self.quantiser.limit)

    @property
    def delay(self) -> int:
        return self.processors * (self.code.phases + 1)

    @property
    def frame_gap_cycles(self) -> int:
        return super().frame_gap_cycles + self.added_groups

    @property
    def storage_bits(self) -> int:
        return self.processors * self.code.phases * LANES * self.llr_bits

    @property
    def block_diagram(self) -> list[str]:
        banks = f"{len(banks_of(self.code).depths)} banks, 3 nodes"
        return ["Frame control\nController", f"{self.processors} × processor\n{banks}", "Output queue"]

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        plan = Serial(self.code, self.llr_bits, Hold.gated_on(self.target))
        processors = partial(cascade, plan=plan, processors=self.processors)
        closed = Stream.of(len(source.tdata), user_bits=1) if self.framing else source
        return (
            known_zeros(clk, rst, source, closed, self.added_groups) if self.framing else [],
            decoder(clk, rst, closed, sink, processors, Framing(self.code, self.delay, plan.hold, zero_tail=False)),
        )
