"""A user's data through the Verilog, by way of files so that memory stays flat."""

from collections.abc import Iterable, Iterator

import numpy as np

from ldpcgen.flows.tools.cache import work_folder
from ldpcgen.flows.verify import verilator
from ldpcgen.flows.verify.beats import Run, to_beats
from ldpcgen.flows.verify.outside_memory import on_bench
from ldpcgen.flows.verify.records import record_type
from ldpcgen.hdl.core import Core
from ldpcgen.models.errors import ToolError
from ldpcgen.models.files.bits import pieces_of
from ldpcgen.models.frames import Frame

PIECE_BEATS = 1 << 13


def through_verilog(core: Core, frames: Iterable[Frame], mode: int) -> Iterator[Frame]:
    """What `core.respond_in_pieces` gives, from the hardware."""
    verilator.versions()  # a missing tool is told before a long file is read
    with work_folder() as folder:
        run = Run(folder / "source", folder / "sink")
        with run.source.open("wb") as file:
            for frame in frames:
                file.write(to_beats([frame], core.port_in).tobytes())
        if fault := verilator.simulate(core, on_bench(core, core.design), [run])[0]:
            raise ToolError(f"The Verilog of {core.name} failed: {fault}. Run `ldpcgen verify` to learn more.")
        record = record_type(core.port_out.port_bytes)
        frame_beats = core.beat_out.sizes[mode].beats if core.beat_out.sizes else 1
        for data in pieces_of(run.sink, -(-PIECE_BEATS // frame_beats) * frame_beats * record.itemsize):
            beats = np.frombuffer(data, record)
            yield Frame(core.port_out.unpack(beats["data"])[:, : core.port_out.lanes], beats["user"].astype(np.int64))
