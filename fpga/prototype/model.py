"""The bit-true model of the tester: what its registers hold after a run."""

import zlib

import numpy as np

from ldpcgen.fpga.prototype.alias_noise import RANDOM_BITS, AliasTable
from ldpcgen.fpga.prototype.plan import Pair
from ldpcgen.fpga.prototype.random_bits import bits_of, prbs31, seeded_states, tausworthe
from ldpcgen.fpga.prototype.registers import MAGIC, Results, Settings
from ldpcgen.hdl.core import Core
from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.channel.statistics import ErrorCounts
from ldpcgen.models.frames import Frame


def _through(core: Core, beats: Values, frame_beats: int | None, mode: int) -> Values:
    pieces = np.split(beats, len(beats) // frame_beats) if frame_beats else [beats]
    user = core.usual_user | mode
    frames = (Frame(each, core.beat_in.users(len(each), user), ended=bool(frame_beats)) for each in pieces)
    return np.concatenate([answer.lanes for answer in core.respond_to_run(frames)])


def _signature(beats: Bits, size: int) -> int:
    return zlib.crc32(np.packbits(np.pad(beats, ((0, 0), (0, 8 * size - beats.shape[1]))), bitorder="little").tobytes())


def expected_results(pair: Pair, settings: Settings, noise: AliasTable) -> Results:
    pair = pair.in_modes[settings.mode]
    seed = np.frombuffer(settings.seed.to_bytes(12, "little"), "<u4")
    data_states, noise_states = np.split(
        seeded_states(seed, pair.data_generators + pair.noise_generators), [pair.data_generators]
    )
    beats = (settings.frames + 2 * pair.margin_frames) * (
        pair.coded_beats if settings.bypass_encoder else pair.data_beats
    )
    if settings.lfsr_data or settings.bypass_encoder:
        data = prbs31(beats * pair.lfsr_lanes).reshape(beats, -1)
    else:
        data = bits_of(tausworthe(data_states, beats), pair.data_lanes)
    if settings.bypass_encoder:
        sent, coded = data[:, : pair.channel_lanes], data[:0, :0]
    else:
        data = data[:, : pair.data_lanes]
        # The code is linear, so it does not matter how the hardware shares the data among an encoder's streams.
        in_first_stream = np.pad(data, ((0, 0), (0, (pair.streams - 1) * pair.data_lanes)))
        streams = _through(pair.encoder, in_first_stream, pair.data_beats * pair.is_block, pair.mode)
        sent = coded = streams[:, : pair.channel_lanes]

    random = bits_of(tausworthe(noise_states, len(sent)), pair.channel_lanes * RANDOM_BITS)
    drawn = noise.draw(random.reshape(*sent.shape, RANDOM_BITS))
    if settings.bypass_channel:
        drawn[:] = pair.decoder.quantiser.limit
    received = np.where(sent, -drawn, drawn)
    decided = data[:0]
    if not settings.bypass_decoder:
        decided = _through(pair.decoder, received, pair.coded_beats * pair.is_block, pair.mode)
        decided = decided[np.arange(len(decided)) % pair.decided_beats < pair.data_beats]

    counts = ErrorCounts()
    if not settings.bypass_encoder and not settings.bypass_decoder:
        counted = slice(pair.margin_frames * pair.data_beats, (pair.margin_frames + settings.frames) * pair.data_beats)
        wrong = (decided[counted] != data[counted]).reshape(settings.frames, -1)
        counts = counts.plus(wrong[:, : pair.frame_bits].sum(axis=1))
    value_bits = (received[..., None] >> np.arange(noise.bits) & 1).reshape(len(received), -1).astype(np.uint8)
    return Results(
        magic=MAGIC,
        identity=pair.identity,
        done=1,
        bits=counts.frames * pair.frame_bits,
        bit_errors=counts.bit_errors,
        counted_frames=counts.frames,
        frame_errors=counts.frame_errors,
        squared_errors=counts.squared_errors,
        largest_burst=counts.largest_burst,
        channel_errors=int((drawn < 0).sum()),
        signature=_signature([coded, value_bits, decided][settings.tap], pair.signature_bytes),
    )
