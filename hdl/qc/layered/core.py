"""The layered decoder for quasi-cyclic codes: its options, and which of its two forms they ask for."""

import zlib
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import ClassVar, Self, get_args

import numpy as np

from ldpcgen.hdl.blocks.axi_lite import AxiLite
from ldpcgen.hdl.blocks.shifter_parts import Kind
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.options import flag_of, option
from ldpcgen.hdl.qc.layered.arithmetic import LayeredArithmetic
from ldpcgen.hdl.qc.layered.lane_plan import LanePlan
from ldpcgen.hdl.qc.layered.plan import Plan
from ldpcgen.hdl.qc.layered.room import LIMITS, equivalent_code, programmable_room, require_programmable, room_needed
from ldpcgen.hdl.qc.layered.rules import Tuning
from ldpcgen.hdl.qc.layered.schedule import Section, layer_order, structure_of
from ldpcgen.hdl.qc.layered.timing import WideTiming
from ldpcgen.hdl.qc.layered.top import layered_decoder
from ldpcgen.hdl.qc.min_sum import MinSumDecoderCore
from ldpcgen.hdl.qc.narrow.decoder.plan import NarrowPlan
from ldpcgen.hdl.qc.narrow.decoder.program import steps_in_slices
from ldpcgen.hdl.qc.narrow.decoder.sliced_plan import Room
from ldpcgen.hdl.qc.narrow.decoder.timing import Timing
from ldpcgen.hdl.qc.narrow.decoder.top import narrow_decoder
from ldpcgen.hdl.qc.narrow.scatter import Orders
from ldpcgen.models.block.decoders import LayeredBlockDecoder
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.check_rules import MinSum, TableRule
from ldpcgen.models.codes.block import BlockCode, BlockModes
from ldpcgen.models.codes.hidden_form import HiddenForm
from ldpcgen.models.errors import InputError

MAX_SLOTS = 100_000
DVB_DECODER_LANES = 45  # unless others are given
ANY_RATE = 0.5  # what a programmable core is tuned for


def _limit(what: str, name: str) -> int | None:
    text = f"With --programmable: the most {what}. That of the codes if not given."
    limit: int | None = option(int, None, text, (1, LIMITS[name]), always_listed=False)
    return limit


@dataclass(frozen=True, kw_only=True)
class QcDecLayered(LayeredArithmetic, MinSumDecoderCore):
    name: ClassVar[str] = "qc-dec-layered"
    summary: ClassVar[str] = (
        "Block decoder: layered min-sum or A-min*, a circulant or a slice a clock; the one to choose"
    )
    presets: ClassVar = {
        "small": {"code": "array-rc-7-3-5", "iterations": 3, "llr_bits": 4},
        "ecp5": {"target": "fpga", "depth": 9},
        "telecommand": {
            "code": "ccsds-tc",
            "target": "fpga",
            "rule": "amin",
            "iterations": 20,
            "lanes": 4,
            "lanes_in": 1,
            "lanes_out": 8,
        },
    }

    lanes: int | None = option(int, None, "Checks at work at once; z if not given, or 45 for DVB.", (1, 1 << 14))
    soft_output: bool = option(bool, False, "Give each information bit's total, in a byte.")
    shifter: Kind = option(str, "logarithmic", "The shifter, if modes differ in size.", choices=get_args(Kind))
    programmable: bool = option(bool, False, "Codes can be loaded through AXI4-Lite.", always_listed=False)
    max_z: int | None = _limit("lanes of a circulant", "max_z")
    max_columns: int | None = _limit("block columns", "max_columns")
    max_rows: int | None = _limit("block rows", "max_rows")
    max_circulants: int | None = _limit("circulants of a code", "max_circulants")

    def check(self) -> None:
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
        has_sums = any(code.most_circulants > 1 for code in self._structures)
        return super()._why_exact or ("Sums of circulants need totals that never saturate" if has_sums else None)

    @property
    def _tuning(self) -> Tuning:
        return Tuning.for_rate(
            ANY_RATE if self.programmable else np.mean([float(code.rate) for code in self.codes]).item()
        )

    @property
    def _bit_degree(self) -> int:
        if not self.programmable:
            return max(code.largest_bit_degree for code in self._structures)
        return self.max_rows or max(code.block_rows for code in self.codes)

    @cached_property
    def plan(self) -> Plan:
        """Of the wide form. The narrow one has its schedule, and so gives the same results."""
        return Plan(
            lanes=max(code.z for code in self._structures),
            degree=int(max(np.bincount(code.circulants[:, 0]).max() for code in self._structures)),
            **self.lane_arithmetic,
            iterations=self.iterations,
            early_stop=self.early_stop,
            soft_output=self.soft_output,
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
        return min(self.lanes or (DVB_DECODER_LANES if self.hidden_forms else self._room.z), self._room.z)

    @property
    def _orders(self) -> Orders | None:
        return None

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
            orders=self._orders,
        )

    @cached_property
    def narrow_plan(self) -> NarrowPlan:
        """With the ports that the core has, unless gearboxes and stages that shorten stand between."""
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
        return self.frame_cycles(0)

    def frame_cycles(self, mode: int) -> int:
        return self._timing(mode).frame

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

    def dense_datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream, bus: AxiLite | None = None) -> Logic:
        return narrow_decoder(clk, rst, source, sink, bus, self.narrow_plan)
