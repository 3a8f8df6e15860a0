"""The layered decoder for quasi-cyclic codes: its options, and which of its two forms they ask for."""

import math
import zlib
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import ClassVar, Self, get_args

import numpy as np

from ldpcgen.hdl.blocks.axi_lite import AxiLite
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.shifter_parts import Kind
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.options import flag_of, option
from ldpcgen.hdl.qc.arithmetic.check_rules import SerialCheck
from ldpcgen.hdl.qc.layered.lane_plan import CUTS, LanePlan
from ldpcgen.hdl.qc.layered.plan import Plan
from ldpcgen.hdl.qc.layered.room import LIMITS, equivalent_code, programmable_room, require_programmable, room_needed
from ldpcgen.hdl.qc.layered.rules import LEAST_BITS_OF_A_MIN, MOST_MESSAGE_BITS, Rule, Tuning
from ldpcgen.hdl.qc.layered.schedule import Section, layer_order, structure_of
from ldpcgen.hdl.qc.layered.timing import WideTiming
from ldpcgen.hdl.qc.layered.top import layered_decoder
from ldpcgen.hdl.qc.min_sum import MinSumDecoderCore
from ldpcgen.hdl.qc.narrow.decoder.plan import NarrowPlan, Room
from ldpcgen.hdl.qc.narrow.decoder.program import steps_in_slices
from ldpcgen.hdl.qc.narrow.decoder.timing import Timing
from ldpcgen.hdl.qc.narrow.decoder.top import narrow_decoder
from ldpcgen.models.block.decoders import LayeredBlockDecoder
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.check_rules import MinSum, TableRule
from ldpcgen.models.codes.block import BlockCode, BlockModes
from ldpcgen.models.codes.hidden_form import HiddenForm
from ldpcgen.models.errors import InputError

TOTAL_HEADROOM_BITS = 2
MAX_SLOTS = 100_000
MOST_TOTAL_BITS = 17
MISMATCH = 1.4  # of the input's step and that of a table, from which on it costs
ANY_RATE = 0.5  # what a programmable core is tuned for


def _limit(what: str, name: str) -> int | None:
    text = f"With --programmable: the most {what}. That of the codes if not given."
    limit: int | None = option(int, None, text, (1, LIMITS[name]), always_listed=False)
    return limit


@dataclass(frozen=True, kw_only=True)
class QcDecLayered(MinSumDecoderCore):
    name: ClassVar[str] = "qc-dec-layered"
    summary: ClassVar[str] = (
        "Block decoder: layered min-sum or A-min*, a circulant or a slice a clock; the one to choose"
    )
    presets: ClassVar = {
        "small": {"code": "array-rc-7-3-5", "iterations": 3, "llr_bits": 4},
        "ecp5": {"target": "fpga", "depth": 9},
    }

    llr_bits: int = option(int, 6, "Bits of a channel value.", (3, 8))
    message_bits: int | None = option(
        int, None, "Bits of a check message. As --llr-bits if not given; with nms or amin one more.", (3, 8)
    )
    total_bits: int | None = option(
        int, None, "Bits of a total. With oms, two more than a message if not given.", (4, MOST_TOTAL_BITS)
    )
    lanes: int | None = option(int, None, "Checks at work at once; z if not given.", (1, 1 << 14))
    depth: int = option(int, 6, "Cycles from a layer's last block to one that needs it.", (min(CUTS), max(CUTS)))
    soft_output: bool = option(bool, False, "Give each information bit's total, in a byte.")
    shifter: Kind = option(str, "logarithmic", "The shifter, if modes differ in size.", choices=get_args(Kind))
    rule: Rule = option(
        str, "oms", "Offset or normalised min-sum, or A-min*, the best.", choices=get_args(Rule), always_listed=False
    )
    programmable: bool = option(bool, False, "Codes can be loaded through AXI4-Lite.", always_listed=False)
    max_z: int | None = _limit("lanes of a circulant", "max_z")
    max_columns: int | None = _limit("block columns", "max_columns")
    max_rows: int | None = _limit("block rows", "max_rows")
    max_circulants: int | None = _limit("circulants of a code", "max_circulants")

    def check(self) -> None:
        if self.rule != "oms" and self.offset is not None:
            raise InputError(f"--rule {self.rule} has no offset; leave out --offset, or give --rule oms.")
        if self.rule != "oms" and self._message_bits > MOST_MESSAGE_BITS:
            raise InputError(f"--rule {self.rule} takes --message-bits up to {MOST_MESSAGE_BITS}; give fewer.")
        if self.rule == "amin" and min(self.llr_bits, self._message_bits) < LEAST_BITS_OF_A_MIN:
            raise InputError(
                f"--rule amin needs --llr-bits and --message-bits of {LEAST_BITS_OF_A_MIN} or more; give those, or nms."
            )
        if self.programmable:
            require_programmable(self.codes)
        if self.programmable and (self.shorten or self.puncture):
            raise InputError(
                "--shorten and --puncture are built for one code that never changes; leave out --programmable, or them."
            )
        if not self.programmable and (given := [name for name in LIMITS if getattr(self, name)]):
            raise InputError(
                f"{flag_of(given[0])} is the room for codes that are loaded later; give --programmable too."
            )
        super().check()
        exact = self._exact_total_bits
        if self.plan.total_bits < (least := exact if self._why_exact else min(exact, self._widest + 1)):
            raise InputError(
                f"{self._why_exact or 'Totals must outweigh a message'}; give --total-bits {least} or more."
            )
        if self.programmable:
            _ = self._room

    @cached_property
    def hidden_forms(self) -> tuple[HiddenForm, ...]:
        return () if self.programmable else self.forms_for(self.lanes)

    @property
    def _structures(self) -> tuple[BlockCode, ...]:
        """The circulants that the hardware works on, in each mode."""
        return self.hidden_forms or self.codes

    @property
    def _why_exact(self) -> str | None:
        """The reason for which totals must never saturate, if there is one."""
        if self.rule != "oms":
            return f"Totals that saturate would make --rule {self.rule} collapse on strong input"
        has_sums = any(code.most_circulants > 1 for code in self._structures)
        return "Sums of circulants need totals that never saturate" if has_sums else None

    @property
    def _tuning(self) -> Tuning:
        return Tuning.for_rate(
            ANY_RATE if self.programmable else np.mean([float(code.rate) for code in self.codes]).item()
        )

    @property
    def _message_bits(self) -> int:
        """The finer steps of the other rules need a bit more for the same range."""
        return self.message_bits or (self.llr_bits if self.rule == "oms" else min(self.llr_bits + 1, MOST_MESSAGE_BITS))

    @property
    def _offset(self) -> int:
        return super()._offset if self.rule == "oms" else 0

    @property
    def check_rule(self) -> SerialCheck:
        if self.rule == "oms":
            return super().check_rule
        return self._tuning.check(self.rule, self.llr_bits, self._message_bits)

    @property
    def wanted_llr_step(self) -> float:
        return super().wanted_llr_step if self.rule == "oms" else self._tuning.step(self.llr_bits)

    @property
    def largest_step(self) -> float:
        return super().largest_step if self.rule == "oms" else math.inf

    @property
    def warnings(self) -> list[str]:
        if self.rule != "amin" or 1 / MISMATCH < self.llr_step / self.wanted_llr_step < MISMATCH:
            return super().warnings
        mismatch = (
            f"--input-step {self.input_step} makes a lane {self.llr_step} of a log-likelihood ratio, but amin's table"
            f" is built for {self.wanted_llr_step}; leave it out, or give --rule nms, which takes any scale."
        )
        return [mismatch, *super().warnings]

    @property
    def _bit_degree(self) -> int:
        if not self.programmable:
            return max(code.largest_bit_degree for code in self._structures)
        return self.max_rows or max(code.block_rows for code in self.codes)

    @cached_property
    def plan(self) -> Plan:
        """Of the wide form. The narrow one has its schedule, and so gives the same results."""
        exact = self._exact_total_bits
        total_bits = self.total_bits or (exact if self._why_exact else min(exact, self._widest + TOTAL_HEADROOM_BITS))
        return Plan(
            lanes=max(code.z for code in self._structures),
            degree=int(max(np.bincount(code.circulants[:, 0]).max() for code in self._structures)),
            check=self.check_rule,
            llr_bits=self.llr_bits,
            total_bits=total_bits,
            saturates=total_bits < exact,
            iterations=self.iterations,
            early_stop=self.early_stop,
            soft_output=self.soft_output,
            depth=self.depth,
            hold=Hold.gated_on(self.target),
            modes=self._structures,
            shifter=self.shifter,
        )

    @property
    def is_narrow(self) -> bool:
        return self.programmable or bool(self.hidden_forms) or (self.lanes or self.plan.lanes) < self.plan.lanes

    @cached_property
    def _sections(self) -> tuple[Section, ...]:
        return tuple(steps_in_slices(self.plan.schedule_of(code).iteration) for code in self._structures)

    @cached_property
    def _room(self) -> Room:
        if not self.programmable:
            return room_needed(self._structures)
        return programmable_room(self.codes, self._sections, {name: getattr(self, name) for name in LIMITS})

    @property
    def _limits(self) -> dict[str, int]:
        room = self._room
        return dict(zip(LIMITS, (room.z, room.columns, room.layers, room.edges), strict=True))

    @property
    def _key(self) -> int:
        """Of all that the tables depend on."""
        shape = self._limits, len(self.codes), self._narrow_lanes, self.lanes_in, self.depth, self.early_stop
        return zlib.crc32(repr(shape).encode())

    @property
    def _narrow_lanes(self) -> int:
        return min(self.lanes or self._room.z, self._room.z)

    def _narrow_plan(self, lanes_in: int | None, lanes_out: int | None) -> NarrowPlan:
        shared = {field.name: getattr(self.plan, field.name) for field in fields(LanePlan)}
        shared |= {"lanes": self._narrow_lanes, "degree": self._room.columns if self.programmable else self.plan.degree}
        if self.hidden_forms:
            lanes_in = lanes_out = 1
        return NarrowPlan(
            **shared,
            modes=self._structures,
            sections=self._sections,
            room=self._room,
            lanes_in=lanes_in,
            lanes_out=lanes_out,
            key=self._key if self.programmable else None,
            frames_inside=self.frames_inside,
        )

    @cached_property
    def narrow_plan(self) -> NarrowPlan:
        """With the ports that the core has, unless stages that shorten and puncture stand between."""
        return self._narrow_plan(*((self.lanes_in, self.lanes_out) if self.gears_itself else (None, None)))

    def model(self, mode: int = 0) -> LayeredBlockDecoder:
        plan, code = self.plan, self._structures[mode]
        rule, order = plan.check.model, layer_order(structure_of(code), self.depth)
        # Only a rule that rounds depends on the order of the edges.
        edges = None if isinstance(rule, MinSum | TableRule) else plan.schedule_of(code).edge_orders
        form, limit = self.hidden_forms[mode] if self.hidden_forms else None, full_scale(plan.total_bits)
        return LayeredBlockDecoder(
            self.codes[mode], rule, self.iterations, self.early_stop, limit, order=order, edge_orders=edges, form=form
        )

    @property
    def widest_beat(self) -> int:
        return self._room.z if self.programmable else super().widest_beat

    @property
    def output_bits(self) -> int:
        return self.plan.output_bits

    @property
    def storage_bits(self) -> int:
        return (self.narrow_plan if self.is_narrow else self.plan).memory_bits

    @property
    def control_address_bits(self) -> int:
        return self.narrow_plan.table_map.address_bits if self.programmable else 0

    @property
    def program(self) -> dict[int, int]:
        return self.narrow_plan.table_map.program if self.programmable else {}

    def reprogrammed(self, rng: np.random.Generator) -> Self:
        if not self.programmable:
            return self
        others = BlockModes.of(equivalent_code(code, rng) for code in reversed(self.codes))
        return replace(self, code=others, **self._limits)  # type: ignore[arg-type]

    @property
    def startup_cycles(self) -> int:
        return len(self.program) + 2 if self.programmable else 0

    def _timing(self, mode: int) -> Timing | WideTiming:
        if self.is_narrow:
            return Timing(self.narrow_plan, mode)
        return WideTiming(self.plan, mode, *self.port_cycles(self.plan.gathering))

    @property
    def cycles_per_iteration(self) -> list[int]:
        """For each mode."""
        return [self.iteration_cycles(mode) for mode in range(len(self.codes))]

    def iteration_cycles(self, mode: int) -> int:
        return self._timing(mode).iteration

    @property
    def latency_cycles(self) -> int:
        """Of the first mode, at the full count of iterations."""
        return self._timing(0).latency

    @property
    def frame_gap_cycles(self) -> int:
        return max(self._timing(mode).latency for mode in range(len(self.codes)))

    @property
    def cycles_per_frame(self) -> int:
        return self._timing(0).frame

    @property
    def block_diagram(self) -> list[str]:
        if self.is_narrow:
            lanes = f"{self._narrow_lanes} lanes: add, align,\nsubtract, check"
            return ["Loader\nChannel RAM", "Dispatcher", lanes, "Output RAM\nUnloader"]
        lanes = f"{self.plan.lanes} lanes: add, shift,\nsubtract, check"
        return ["Loader\nChannel RAM", lanes, "Parity checker", "Output RAM\nUnloader"]

    def _require_short_program(self, slots: int) -> None:
        if slots <= MAX_SLOTS:
            return
        if len(self.codes) > 1:
            cure = "give fewer modes"
        else:
            cure = f"it takes one for each circulant, so give a matrix with larger ones than z = {self.codes[0].z}"
        raise InputError(f"The program would have at least {slots:,} steps, and the limit is {MAX_SLOTS:,}; {cure}.")

    def check_size(self) -> None:
        """Scheduling takes long, and each circulant and each column needs a step whatever it finds."""
        self._require_short_program(sum(len(code.circulants) + code.block_columns for code in self._structures))
        super().check_size()

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream, bus: AxiLite | None = None) -> Logic:
        if self.is_narrow:
            return narrow_decoder(clk, rst, source, sink, bus, self._narrow_plan(None, None))
        self._require_short_program(len(self.plan.program.shifts))
        return layered_decoder(clk, rst, source, sink, self.plan)

    def geared_datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream, bus: AxiLite | None = None) -> Logic:
        return narrow_decoder(clk, rst, source, sink, bus, self.narrow_plan)
