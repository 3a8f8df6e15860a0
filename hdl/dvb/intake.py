"""The input of a stage that takes frames of a value a beat, whatever length they come in."""

from dataclasses import dataclass

import numpy as np

from ldpcgen.hdl.beats import BeatFormat
from ldpcgen.hdl.blocks.expressions import masked, not_, or_
from ldpcgen.hdl.blocks.numbers import sum_of
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Net, constant, counter, flag, low, named, part, widened
from ldpcgen.hdl.qc.narrow import loader
from ldpcgen.models.arrays import Values
from ldpcgen.models.frames import Frame


@dataclass(frozen=True, eq=False)
class Taken:
    """The model's view of such a frame."""

    values: Values
    """[1, value]: filled with zeros, or cut."""
    mode: int
    fields: dict[str, int]
    malformed: bool

    @classmethod
    def of(cls, frame: Frame, beat: BeatFormat) -> "Taken":
        fields, mode = beat.fields_of(frame.user[0]), beat.mode_of(int(frame.user[0]))
        length = beat.sizes[mode].length
        values = np.pad(frame.lanes[:length].T, ((0, 0), (0, max(0, length - len(frame)))))
        return cls(values, mode, fields | {"mode": mode}, len(frame) != length or mode != fields.get("mode", 0))


def answer_of(beat: BeatFormat, values: Values, fields: dict[str, int], too_long: bool = False) -> Frame:
    """A stage tells the LDPC core of a malformed frame by a beat too many."""
    user = beat.user_of(**{field.name: fields[field.name] for field in beat.user})
    return beat.frame_of(np.pad(values[0], (0, int(too_long))), user)


def whole_frames(
    clk: Net, rst: Net, source: Stream, stored: Net, freed: Net, lengths: list[int]
) -> tuple[Stream, loader.Frame, Logic]:
    """Each has the length of its mode, which is in the lowest bits of tuser. The rest of that is its request."""
    user, mode_bits = constant(0) if source.tuser is None else source.tuser, (len(lengths) - 1).bit_length()
    request = widened(part(user, mode_bits, len(user) - mode_bits), max(1, len(user) - mode_bits))
    frame, padding = loader.Frame(flag(), counter(len(lengths) - 1), flag(), counter((1 << len(request)) - 1)), flag()
    whole = Stream(named("value", masked(not_(padding), source.tdata)), flag(), flag(), flag())
    last_beat = looked_up(frame.mode, [length - 1 for length in lengths], len(counter(max(lengths) - 1)))
    guard = loader.frame_guard(
        clk,
        rst,
        valid=source.tvalid,
        ready=source.tready,
        last=source.tlast,
        mode=widened(low(user, mode_bits), len(frame.mode)),
        request=request,
        last_beat=last_beat,
        offers=whole.tvalid,
        takes=whole.tready,
        ends=whole.tlast,
        padding=padding,
        stored=stored,
        freed=freed,
        frame=frame,
        modes=len(lengths),
    )
    return whole, frame, guard


def counting(clk: Net, restart: Net, steps: Net, count: Net) -> Logic:
    """Up from zero."""
    following = masked(not_(restart), sum_of(len(count), count, 1))
    return register_bank(clk, or_(restart, steps), following, count, Hold.ENABLE)
