"""`vectors`: checks the request, and writes the folder."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ldpcgen.flows.ber.ranges import Ebn0Like, above_the_limit, points_in_ebn0
from ldpcgen.flows.channels import ChannelFacts, take_channel_for
from ldpcgen.flows.data.arrays import as_frames
from ldpcgen.flows.data.sending import Sender
from ldpcgen.flows.reports.report import Report, subject
from ldpcgen.flows.tools.cache import work_folder
from ldpcgen.flows.tools.output_folder import check_folder, write_folder
from ldpcgen.flows.vectors.batches import Batch, own_batches, random_batches, rows_of_file
from ldpcgen.flows.vectors.files import SIDES, TABLE, Writer, lanes_of_frames
from ldpcgen.hdl.catalog import CoreLike, make_core, make_decoder
from ldpcgen.hdl.core import Core, Decoder
from ldpcgen.models.channel.modem import AnyChannel, esn0_offset
from ldpcgen.models.errors import InputError, require_range, warn
from ldpcgen.models.files.soft_values import SoftFormat
from ldpcgen.models.files.storage import json_text, refuse_overwriting, require_file
from ldpcgen.models.seeds import check_seed

REPORT = "vectors.json"
DEFAULT_FRAMES, DEFAULT_PERIODS = 10, 4
MARGINS = (0.75, 2.0, 4.0)  # dB above the Shannon limit: frames that fail, that need many iterations, and few
MOST_LANES, MOST_FRAME_LANES = 10**10, 10**7


@dataclass(frozen=True, kw_only=True)
class VectorsReport(Report, ChannelFacts):
    """The content of vectors.json."""

    seed: int
    frames: int
    modes: list[int]
    input_beats: int
    expected_beats: int
    """The lines of the two hex files."""
    llr_step: float | None
    files: list[str]


@dataclass(frozen=True)
class _Plan:
    frames: int
    input_lengths: dict[int, int]
    """By mode."""
    batches: Iterator[Batch]
    channel: AnyChannel | None = None


def _modes(core: Core, given: int | str | Iterable[int] | None) -> list[int]:
    if given == "all":
        return list(range(len(core.modes)))
    if isinstance(given, str) and not re.fullmatch(r" *\d{1,9}( *, *\d{1,9})* *", given):
        raise InputError(f"--mode is {given!r:.40}; give a number, several such as 0,3, or all.")
    listed = given.split(",") if isinstance(given, str) else given if isinstance(given, Iterable) else [given or 0]
    modes = list(dict.fromkeys(map(int, listed))) or [0]
    for mode in modes:
        require_range("--mode", mode, 0, len(core.modes) - 1)
    return modes


def _input_length(core: Core, mode: int, groups: int) -> int:
    frames = core.family.in_mode(mode).whole_frames()
    require_range("A frame's count of bits", frames.data_bits(groups), 1, MOST_FRAME_LANES)
    data = np.zeros((1, frames.data_bits(groups)), np.uint8)
    return int((frames.encode(data) if isinstance(core, Decoder) else data).shape[1])


def _random_plan(
    core: Core,
    lengths: dict[int, int],
    count: int,
    groups: int,
    channel: AnyChannel | None,
    noise: tuple[Ebn0Like | None, Ebn0Like | None],
    rng: np.random.Generator,
) -> _Plan:
    runs: list[tuple[int, Sender, float | None]] = []
    for mode, length in lengths.items():
        rate = core.family.in_mode(mode).whole_frames().rate
        sender = Sender.of(channel, core, mode, rate, length if core.beat_in.sizes else None)
        points = points_in_ebn0(*noise, esn0_offset(channel, rate)) or above_the_limit(rate, MARGINS, sender.channel)
        runs += [(mode, sender, point) for point in points] if isinstance(core, Decoder) else [(mode, sender, None)]
    batches = (random_batches(core, mode, count, groups, sender, point, rng) for mode, sender, point in runs)
    return _Plan(count * len(runs), lengths, chain.from_iterable(batches), runs[0][1].channel)


def _own_plan(
    decoder: Decoder, mode: int, llrs: Any, kind: SoftFormat | None, length: int | None, doubts: list[str]
) -> _Plan:
    pieces: Iterable[Any]
    if isinstance(llrs, str | os.PathLike):
        require_file(Path(llrs))
        what, (count, length, pieces) = str(llrs), rows_of_file(Path(llrs), kind, length)
    else:
        what, array = "llrs", as_frames(llrs, "llrs", "fi")
        pieces, (count, length) = [array], array.shape
    if length > MOST_FRAME_LANES:
        raise InputError(f"{what} would be one frame of {length:,} values; give --groups, or a shorter one.")
    decoder.family.in_mode(mode).whole_frames().check_input(length, what)
    return _Plan(count, {mode: length}, own_batches(decoder, mode, pieces, what, doubts))


def _widths(core: Core, lengths: dict[int, int], with_data: bool) -> dict[str, int]:
    """Of each array: the most in any mode."""
    found = []
    for mode, length in lengths.items():
        frames, zeros = core.family.in_mode(mode).whole_frames(), np.zeros((1, length), np.int8)
        outputs = lanes_of_frames(core, mode, frames.in_beats(zeros)[1])
        found.append((length, outputs.shape[1], frames.answer(zeros).lanes.shape[1]))
    return dict(zip([*SIDES, *["data"] * with_data], np.max(found, axis=0).tolist(), strict=False))


def vectors(
    core: CoreLike,
    output: str | Path,
    *,
    frames: int | None = None,
    mode: int | str | Iterable[int] | None = None,
    ebn0: Ebn0Like | None = None,
    esn0: Ebn0Like | None = None,
    groups: int | None = None,
    llrs: str | Path | ArrayLike | None = None,
    format: SoftFormat | None = None,
    seed: int = 0,
    **options: Any,
) -> VectorsReport:
    """Write `frames` random frames for each mode and noise level, or the user's `llrs`, and the core's answers.

    The channel is given as in `ber`. A convolutional frame has `groups` of data; a file of `llrs` is else one frame.
    """
    channel, folder = take_channel_for(core, options), Path(output)
    core = make_core(core, **options) if llrs is None else make_decoder(core, **options)
    is_block, modes, doubts = bool(core.beat_in.sizes), _modes(core, mode), list[str]()
    if core.interleaves and not isinstance(core, Decoder):  # the modulation was for its interleaver
        channel = None
    has_noise = any(each is not None for each in (ebn0, esn0, channel))
    check_seed(seed)
    require_range("--frames", 1 if frames is None else frames, 1, MOST_LANES)
    require_range("--groups", 1 if groups is None else groups, 1, MOST_FRAME_LANES)
    if format and llrs is None:
        raise InputError("--format is that of --llrs; leave it out. Both hex and .npy are always written.")
    if groups and is_block:
        raise InputError(f"A frame of {core.code.name} has one length; leave out --groups.")
    if has_noise and not isinstance(core, Decoder):
        raise InputError(f"{core.name} takes bits, which have no noise; leave out the channel's options.")
    if llrs is not None and (has_noise or frames or len(modes) > 1):
        raise InputError("--llrs gives the frames, all of one --mode; leave out --frames and the channel's options.")
    data_groups = groups or DEFAULT_PERIODS * getattr(core.code, "phases", 1)
    lengths = {each: _input_length(core, each, data_groups) for each in modes}
    if llrs is None:
        rng = np.random.default_rng(seed)
        plan = _random_plan(core, lengths, frames or DEFAULT_FRAMES, data_groups, channel, (ebn0, esn0), rng)
    else:
        length = lengths[modes[0]] if is_block or groups else None
        plan = _own_plan(make_decoder(core), modes[0], llrs, format, length, doubts)
    widths = _widths(core, plan.input_lengths, with_data=llrs is None and isinstance(core, Decoder))
    if plan.frames * max(widths.values()) > MOST_LANES:
        raise InputError(f"These vectors would have over {MOST_LANES:,} values; give fewer --frames.")
    names = [*(f"{side}.hex" for side in SIDES), *(f"{name}.npy" for name in widths), TABLE]
    if (folder / "core.json").exists():
        raise InputError(f"{folder} holds a core, whose files these would replace; give -o another folder.")
    refuse_overwriting([llrs if isinstance(llrs, str | os.PathLike) else None], [folder / name for name in names])
    check_folder(folder, [*names, REPORT])

    with work_folder() as work:
        with ExitStack() as stack:
            writer = Writer(core, work, plan.frames, widths, stack)
            for batch in plan.batches:
                writer.add(batch)
        report = VectorsReport(
            **dict[str, Any](subject(core), warnings=[*core.warnings, *doubts]),
            **ChannelFacts.of(plan.channel),
            seed=seed,
            frames=plan.frames,
            modes=modes,
            input_beats=writer.beats["input"],
            expected_beats=writer.beats["expected"],
            llr_step=core.llr_step if isinstance(core, Decoder) else None,
            files=names,
        )
        write_folder(folder, {**{name: work / name for name in names}, REPORT: json_text(report.as_json())})
    for doubt in doubts:
        warn(doubt)
    return report
