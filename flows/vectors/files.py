"""The files of `vectors`, written a batch at a time. docs/links.md describes them."""

import csv
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy

from ldpcgen.flows.generate.testbench import hex_lines
from ldpcgen.flows.vectors.batches import Batch
from ldpcgen.flows.verify.beats import to_beats
from ldpcgen.hdl.core import Core
from ldpcgen.models.arrays import Values
from ldpcgen.models.frames import Frame

SIDES, TABLE = ("input", "expected"), "frames.csv"
COLUMNS = ("frame", "mode", "ebn0", "input_lanes", "expected_lanes", "input_beats", "expected_beats")
STATUS_COLUMNS = ("iterations", "checks_hold", "bit_errors")
BCH_COLUMNS = ("corrected", "failed")


class Writer:
    """An array has a row for each frame, which zeros fill to the longest."""

    def __init__(self, core: Core, folder: Path, frames: int, widths: dict[str, int], stack: ExitStack) -> None:
        self._core, self._widths, self._done = core, widths, 0
        self.beats = dict.fromkeys(SIDES, 0)
        self._hex = {side: stack.enter_context((folder / f"{side}.hex").open("w")) for side in SIDES}
        self._arrays: dict[str, IO[bytes]] = {}
        soft = {"input": core.beat_in.soft, "expected": core.beat_out.soft}
        for name, width in widths.items():
            self._arrays[name] = stack.enter_context((folder / f"{name}.npy").open("wb"))
            header = {"descr": "|i1" if soft.get(name) else "|u1", "fortran_order": False, "shape": (frames, width)}
            npy.write_array_header_1_0(self._arrays[name], header)
        self._table = csv.writer(stack.enter_context((folder / TABLE).open("w")), lineterminator="\n")
        self._has_bch = any(field.name == "corrected" for field in core.beat_out.user)
        self._table.writerow([*COLUMNS, *STATUS_COLUMNS, *BCH_COLUMNS * self._has_bch])

    def add(self, batch: Batch) -> None:
        entering, leaving = batch.frames.in_beats(batch.inputs)
        outputs, answers = lanes_of_frames(self._core, batch.mode, leaving), batch.frames.answer(batch.inputs)
        for name, rows in (("input", batch.inputs), ("expected", outputs), ("data", batch.data)):
            if rows is not None:
                self._arrays[name].write(np.pad(rows, ((0, 0), (0, self._widths[name] - rows.shape[1]))).tobytes())
        decided = answers.lanes < 0 if self._core.beat_out.soft else answers.lanes
        errors = None if batch.data is None else (decided != batch.data).sum(axis=1)
        columns = [
            answers.iterations,
            answers.checks_hold,
            errors,
            *(answers.corrected, answers.failed) * self._has_bch,
        ]
        for index, frames in enumerate(zip(entering, leaving, strict=True)):
            beats = [self._write_beats(side, frame) for side, frame in zip(SIDES, frames, strict=True)]
            status = [None if each is None else int(each[index]) for each in columns]
            lengths = batch.inputs.shape[1], outputs.shape[1]
            self._table.writerow([self._done, batch.mode, batch.ebn0, *lengths, *beats, *status])
            self._done += 1

    def _write_beats(self, side: str, frame: Frame) -> int:
        """As at the port, with the frame's number as its tag."""
        core = self._core
        beat, port = (core.beat_in, core.port_in) if side == "input" else (core.beat_out, core.port_out)
        tagged = Frame(frame.lanes, frame.user | self._done % (1 << core.tag_bits) << beat.user_bits)
        beats = to_beats([beat.tagged(core.tag_bits).to_port(tagged, port)], port)
        self._hex[side].write(hex_lines(beats))
        self.beats[side] += len(beats)
        return len(beats)


def lanes_of_frames(core: Core, mode: int, leaving: list[Frame]) -> Values:
    sizes = core.beat_out.sizes
    return np.array([(sizes[mode].from_beats(each.lanes) if sizes else each.lanes).ravel() for each in leaving])
