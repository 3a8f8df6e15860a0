"""`encode_bits` and `decode_llrs`: NumPy arrays through the bit-true models, for a link simulation of the user's."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ldpcgen.flows.ber.pools import MAX_JOBS
from ldpcgen.flows.data.soft_survey import CEILINGS
from ldpcgen.flows.tools.running import available_cores
from ldpcgen.hdl.catalog import CoreLike, core_class, cores, default_core, make_decoder
from ldpcgen.hdl.core import Core, Decoder
from ldpcgen.hdl.frame_family import Answers, WholeFrames
from ldpcgen.hdl.options import configure, with_code_loaded
from ldpcgen.models import native
from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.channel.noise import Quantiser
from ldpcgen.models.channel.reception import MOST_WRONG_IF_TRUE, NEARLY_ALL
from ldpcgen.models.codes import CodeLike
from ldpcgen.models.errors import InputError, require_range, warn

Result = TypeVar("Result")

TASK_VALUES = 1 << 19
MOST_TASK_VALUES = 1 << 24
SAMPLED_FRAMES = 16


@dataclass(frozen=True, eq=False)
class DecodedFrames:
    bits: Bits
    """[frame, k]."""
    iterations: NDArray[np.int64] | None
    checks_hold: NDArray[np.bool] | None
    """For each frame of a block code."""
    soft: NDArray[np.int8] | None
    """[frame, k], of a core with soft output: its lanes, which count in steps of `llr_step`."""
    llr_step: float
    corrected: NDArray[np.int64] | None = None
    failed: NDArray[np.bool] | None = None
    """For each frame of `dvb-rx`: the bits that BCH changed, and whether it found too many errors."""


@dataclass(frozen=True)
class Census:
    """Shares of the lanes."""

    saturated: float
    vanished: float


def lanes_of(llrs: Values, quantiser: Quantiser, what: str, first_frame: int = 0) -> tuple[NDArray[np.int8], Census]:
    """[frame, value] in double precision, whatever their own type. Those of int8 are lanes already."""
    if llrs.dtype == np.int8:
        quantiser = replace(quantiser, step=1.0)
    if native.paths():
        from ldpcgen.models.native.reals import quantise

        lanes, not_numbers, saturated, vanished = quantise(quantiser, llrs)
    else:
        not_numbers = int(np.isnan(llrs).sum())
        lanes = quantiser(np.nan_to_num(llrs.astype(np.float64), posinf=1e9, neginf=-1e9))
        saturated, vanished = int((np.abs(lanes) == quantiser.limit).sum()), int((lanes == 0).sum())
    if not_numbers:
        frame, place = np.argwhere(np.isnan(llrs))[0]
        raise InputError(
            f"{what} has NaN in frame {first_frame + frame}, at place {place}. Put 0 for an unknown value."
        )
    return lanes, Census(saturated / llrs.size, vanished / llrs.size)


def as_frames(given: ArrayLike, what: str, kinds: str) -> Values:
    """[frame, value]. `kinds` are NumPy's letters for the types that make sense."""
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"The rows of {what} differ in length; give frames of one length in each call.") from None
    if array.dtype.kind not in kinds:
        cure = "give 0 and 1" if "b" in kinds else "give real, signed log-likelihood ratios, with positive for bit 0"
        raise InputError(f"{what} holds {array.dtype}; {cure}.")
    if array.ndim not in (1, 2) or not array.size:
        raise InputError(f"{what} has the shape {array.shape}; give [frame, value], with at least one frame.")
    return np.atleast_2d(array)


def _check_length(frames: WholeFrames, array: Values, what: str) -> None:
    try:
        frames.check_input(array.shape[1], what)
    except InputError as error:
        try:
            frames.check_input(array.shape[0], what)
        except InputError:
            raise error from None
        raise InputError(f"{error} It may be transposed.") from None


def _configured(core: CoreLike, options: dict[str, Any]) -> Core:
    """A link simulation calls again and again, and checking a core takes longer than decoding many frames."""
    made = configure(core_class(core) if isinstance(core, str) else core, **options)
    return _first_of(made, made.code.name) if type(made) in cores() else made


@lru_cache(maxsize=16)
def _first_of(core: Core, code_name: str) -> Core:
    """Of equal cores. It remembers its plan and its check of decoding."""
    return core


def _in_tasks(work: Callable[[slice], Result], frames: Values, jobs: int | None) -> list[Result]:
    """On all cores, a few frames at a time, so that the working memory stays flat."""
    threads = available_cores() if jobs is None else jobs
    require_range("jobs", threads, 1, MAX_JOBS)
    length = frames.shape[1]
    count = native.STREAMS * max(1, TASK_VALUES // (native.STREAMS * length))
    count = max(1, min(count, MOST_TASK_VALUES // length))
    tasks = [slice(first, first + count) for first in range(0, len(frames), count)]
    if min(threads, len(tasks)) == 1:
        return list(map(work, tasks))
    with ThreadPoolExecutor(threads) as pool:  # the kernel releases the interpreter's lock
        return list(pool.map(work, tasks))


def _encoder_for(code: CodeLike | Core, hints: dict[str, Any]) -> Core:
    """With the code `nr`, what is no hint for a matrix file describes the block."""
    if isinstance(code, Core) and code.partner:
        return (
            _configured(code.partner, code.partner_options | hints)
            if isinstance(code, Decoder)
            else _configured(code, hints)
        )
    options = with_code_loaded({"code": code.code if isinstance(code, Core) else code} | hints)
    return _configured(default_core("encoder", options["code"]), options)


def encode_bits(
    code: CodeLike | Core,
    bits: ArrayLike,
    mode: int = 0,
    *,
    shorten: int = 0,
    puncture: int = 0,
    jobs: int | None = None,
    **hints: Any,
) -> Bits:
    """[frame, k] bits to [frame, sent] bits. A convolutional code takes any number of groups, and adds its tail.

    One frame may be a flat array. A core stands for its code, or in 5G for its block.
    """
    if isinstance(code, Core):
        _, shorten, puncture = code.unmatched(shorten, puncture)
    encoder = _encoder_for(code, hints)
    frames, given = encoder.family.in_mode(mode).whole_frames(shorten, puncture), as_frames(bits, "bits", "buif")
    _check_length(frames, given, "bits")

    def encode(rows: slice) -> Bits:
        ones = given[rows] == 1
        if len(others := given[rows][~ones & (given[rows] != 0)]):
            raise InputError(f"bits holds {others[0]}; give 0 and 1. numpy.unpackbits makes them from bytes.")
        return frames.encode(ones.view(np.uint8))

    sent = np.concatenate(_in_tasks(encode, given, jobs))
    return sent[0] if np.ndim(bits) == 1 else sent


def doubt_about_llrs(decoder: Decoder, frames: WholeFrames, llrs: Values, census: Census, bits: Bits) -> str | None:
    """Values at another scale than that of log-likelihood ratios decode far worse, without any fault."""
    step, some = decoder.llr_step, llrs[:SAMPLED_FRAMES]
    cure = "Give true log-likelihood ratios, ln(P(0) / P(1)), such as 2x/σ² for BPSK."
    if census.vanished > NEARLY_ALL:
        return f"{census.vanished:.0%} of the LLRs vanish: they round to 0 at this core's step of {step:g}. {cure}"
    if not (some < 0).any() and (some <= 1).all():
        return f"No LLR is negative or above 1, as if they were bits or probabilities. {cure}"
    if census.saturated > NEARLY_ALL:
        wrong = np.mean((frames.encode(bits[:SAMPLED_FRAMES]) == 1) != (some < 0), where=some != 0)
        if wrong > MOST_WRONG_IF_TRUE or np.mean(np.isfinite(some) & (np.abs(some) > CEILINGS["llr"])) > 0.5:
            top = step * decoder.quantiser.limit
            return (
                f"{census.saturated:.0%} of the LLRs saturate, at ±{top:.3g}, which is right only without noise. {cure}"
            )
    return None


def decode_llrs(
    core: CoreLike,
    llrs: ArrayLike,
    mode: int = 0,
    *,
    shorten: int = 0,
    puncture: int = 0,
    jobs: int | None = None,
    **options: Any,
) -> DecodedFrames:
    """[frame, sent] log-likelihood ratios, with positive for bit 0, to just what the core's Verilog would give.

    One frame may be a flat array. An array of int8 holds the core's own lanes.
    """
    decoder = make_decoder(_configured(core, options))
    frames, given = decoder.family.in_mode(mode).whole_frames(shorten, puncture), as_frames(llrs, "llrs", "fi")
    _check_length(frames, given, "llrs")
    quantiser = Quantiser(decoder.llr_bits, decoder.llr_step)

    def decode(rows: slice) -> tuple[Answers, Census]:
        lanes, census = lanes_of(given[rows], quantiser, "llrs", rows.start)
        return frames.answer(lanes), census

    answers, counts = zip(*_in_tasks(decode, given, jobs), strict=True)
    found: dict[str, Any] = {
        name: None if first is None else np.concatenate([getattr(each, name) for each in answers])
        for name, first in vars(answers[0]).items()
    }
    lanes = found.pop("lanes")
    soft, bits = (lanes, (lanes < 0).view(np.uint8)) if decoder.beat_out.soft else (None, lanes)
    shares = np.average([(each.saturated, each.vanished) for each in counts], 0, [len(each.lanes) for each in answers])
    if doubt := doubt_about_llrs(decoder, frames, given, Census(*shares), bits):
        warn(doubt)
    found |= {"bits": bits, "soft": soft}
    if np.ndim(llrs) == 1:
        found = {name: None if each is None else each[0] for name, each in found.items()}
    return DecodedFrames(**found, llr_step=decoder.llr_step)
