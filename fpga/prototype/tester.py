"""Random data through an encoder, noise and a decoder, with counters, behind an AXI4-Lite port."""

from dataclasses import replace

from myhdl import always, always_comb

from ldpcgen.fpga.prototype.alias_noise import RANDOM_BITS
from ldpcgen.fpga.prototype.channel import TableWrite, noise_channel
from ldpcgen.fpga.prototype.counters import (
    accumulator,
    by_mode,
    count_ones,
    error_counters,
    frame_position,
    reference_fifo,
)
from ldpcgen.fpga.prototype.plan import Pair
from ldpcgen.fpga.prototype.random_bits import SEED_BIT
from ldpcgen.fpga.prototype.registers import MAGIC, register_file, register_nets
from ldpcgen.hdl.beats import BYTE
from ldpcgen.hdl.blocks.arithmetic import add, resized
from ldpcgen.hdl.blocks.axi_lite import AxiLite
from ldpcgen.hdl.blocks.expressions import and_, bitwise_and, decoded, mux, nonzero, selected, xor
from ldpcgen.hdl.blocks.gates import alias, any_of, choose, drive, ignored, xor_words
from ldpcgen.hdl.blocks.numbers import less
from ldpcgen.hdl.blocks.pipeline import Pipeline
from ldpcgen.hdl.blocks.sequencers import phase_counter
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.blocks.tausworthe import STATE_BITS, WORD, tausworthe, tausworthe_bank
from ldpcgen.hdl.blocks.xor_networks import lfsr, signature
from ldpcgen.hdl.convert import Logic, existing, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, counter, flag, join, part, split, tied, widened
from ldpcgen.hdl.core import Core


@module(inline=True)
def run_phases(
    clk: Sig,
    rst: Sig,
    run: Sig,
    moving: Sig,
    idle: Sig,
    seeding: Sig,
    going: Sig,
    done: Sig,
    seed_words: int,
    quiet_cycles: int,
) -> Logic:
    """Idle, seeding, going, and done when nothing has moved for a while."""
    left = counter(max(seed_words, quiet_cycles))

    @always(clk.posedge)
    def step() -> None:
        idle.next = rst or not run
        if idle:
            left.next = seed_words
            seeding.next = True
            going.next = False
            done.next = False
        elif (seeding and left == 1) or (going and moving):
            left.next = quiet_cycles
            seeding.next = False
            going.next = True
        elif left != 0:
            left.next = left - 1
        else:
            done.next = True

    return step


@module(inline=True)
def sending_ends(clk: Sig, rst: Sig, frame_ends: Sig, frame: Sig, last_frame: Sig, all_sent: Sig) -> Logic:
    """From a register, because it stops every generator."""

    @always(clk.posedge)
    def follow() -> None:
        all_sent.next = not rst and (all_sent or (frame_ends and frame == last_frame))

    return follow


@module(inline=True)
def routing(
    going: Sig,
    all_sent: Sig,
    room: Sig,
    bypass_encoder: Sig,
    bypass_decoder: Sig,
    valid: list[Sig],
    ready: list[Sig],
    made: Sig,
    comparing: Sig,
) -> Logic:
    """The handshakes round the loop-backs: into and out of the encoder, the channel and the decoder, in that order."""
    to_encoder, from_encoder, to_channel, from_channel, to_decoder = valid
    encoder_ready, channel_ready, output_ready, decoder_ready = ready
    offering = flag()

    @always_comb
    def source() -> None:
        comparing.next = not bypass_encoder and not bypass_decoder
        offering.next = going and not all_sent and room

    @always_comb
    def offer() -> None:
        to_encoder.next = offering and not bypass_encoder
        to_decoder.next = from_channel and not bypass_decoder

    @always_comb
    def offer_to_channel() -> None:
        to_channel.next = offering if bypass_encoder else from_encoder

    @always_comb
    def accept() -> None:
        made.next = (to_encoder and encoder_ready) or (offering and bypass_encoder and channel_ready)
        output_ready.next = bypass_decoder or decoder_ready

    return source, offer, offer_to_channel, accept


def _core(clk: Net, rst: Net, core: Core, source: Stream, sink: Stream, mode: Net | None) -> Logic:
    """A generated core, just as a user gets it. It runs at its own limit of iterations, on its own program."""
    ports, logic = core.design.top.ports, list[Logic]()
    data: Net = source.tdata
    if core.port_in.soft:
        data = resized(data, core.port_in.lanes, BYTE)
    nets: dict[str, Net | None] = {"clk": clk, "rst": rst}
    for side, stream in (("s_axis", source), ("m_axis", sink)):
        nets |= {f"{side}_{name}": net for name, net in vars(stream).items()}
    nets["s_axis_tdata"] = widened(data, ports["s_axis_tdata"].width)
    if padding := ports["m_axis_tdata"].width - len(sink.tdata):
        logic.append(ignored(spare := bits(padding)))
        nets["m_axis_tdata"] = join([sink.tdata, spare])
    if "s_axis_tuser" in ports:
        width = ports["s_axis_tuser"].width
        nets["s_axis_tuser"] = constant(width, core.usual_user) if mode is None else widened(mode, width)
    for name, port in ports.items():
        if name.startswith("s_axil_") and port.direction == "out":
            logic.append(ignored(answer := bits(port.width)))
            nets[name] = answer
        elif name.startswith("s_axil_"):
            nets[name] = constant(port.width)
    if "m_axis_tuser" in ports:
        logic.append(ignored(status := bits(ports["m_axis_tuser"].width)))
        nets["m_axis_tuser"] = status
    return logic, existing(core.design.top, {name: net for name, net in nets.items() if net is not None})


def _encoder_of_shares(clk: Net, rst: Net, pair: Pair, data: Stream, coded: Stream) -> Logic:
    """Other streams get bits of an LFSR, and stream 0 the XOR of those and the data.

    The shares add up to the data, so their codewords add up to its codeword, and a wrong bit in one stream shows.
    """
    others = bits((pair.streams - 1) * pair.data_lanes)
    shares, codewords = bits(pair.streams * pair.data_lanes), bits(pair.streams * pair.channel_lanes)
    return (
        lfsr(clk, rst, data.taken, others),
        alias(join([xor(data.tdata, *split(others, pair.streams - 1)), others]), shares),
        _core(clk, rst, pair.encoder, replace(data, tdata=shares), replace(coded, tdata=codewords), None),
        xor_words(codewords, coded.tdata),
    )


@module
def parity_dropper(clk: Sig, rst: Sig, whole_valid: Sig, valid: Sig, pair: Pair) -> Logic:
    """Passes the first beats of each frame, for a decoder that gives the parity after the information.

    whole_valid: The decoder gives a beat.
    valid: It holds information.
    """
    beat = counter(pair.decided_beats)
    return (
        phase_counter(clk, rst, whole_valid, beat, pair.decided_beats),
        drive(valid, and_(whole_valid, less(beat, pair.data_beats))),
    )


@module
def generators(
    clk: Sig, idle: Sig, seeding: Sig, seed: Sig, data_step: Sig, noise_step: Sig, data: Sig, noise: Sig
) -> Logic:
    """One generator, started from the host's seed, gives all others theirs.

    idle: Hold the seed.
    seeding: Pass seeds on.
    seed: The host's.
    data_step, noise_step: Draw again.
    data, noise: Uniform bits.
    """

    def never_stuck(word: Net) -> Net:
        place = SEED_BIT.bit_length() - 1
        return join([part(word, 0, place), constant(1, 1), part(word, place + 1, WORD - place - 1)])

    state, first, between, last = bits(STATE_BITS), bits(WORD), bits(WORD), bits(WORD)
    return (
        tausworthe(clk, idle, seeding, join(map(never_stuck, split(seed, 3))), state, first),
        tausworthe_bank(clk, seeding, data_step, never_stuck(first), between, data),
        tausworthe_bank(clk, seeding, noise_step, between, last, noise),
        ignored(join([seed, state, first, last])),
    )


@module
def tapped_signature(clk: Sig, rst: Sig, tap: Sig, taken: Sig, beats: list[Sig], crc: Sig, size: int) -> Logic:
    """The CRC of one of several streams, with each beat filled to `size` bytes.

    tap: Which stream.
    taken: For each: a beat passes.
    beats: One stream's data.
    crc: Of all beats so far.
    """
    pipe, select = Pipeline(clk, ["select", "sum"], rst=rst), decoded(tap, len(beats))
    take = nonzero(bitwise_and(select, taken))
    pipe["select"].put(take=take, beat=selected(select, [widened(each, 8 * size) for each in beats]))
    return signature(clk, rst, pipe["sum"]["take"], pipe["sum"]["beat"], crc)


@module
def tester(clk: Sig, rst: Sig, s_axil: AxiLite, lights: Sig, pair: Pair) -> Logic:
    """Random data through an encoder, noise and a decoder, with counters.

    lights: It runs, it has seen errors, and it is done.
    """
    settings, results = register_nets()
    lanes, coded_lanes, llr_bits = pair.data_lanes, pair.channel_lanes, pair.decoder.llr_bits
    new_entry, idle, seeding, going, moving, room, made, comparing, last, leaving, has_errors = (
        flag() for _ in range(11)
    )
    data, coded, sent, decided = (Stream.of(width) for width in (lanes, coded_lanes, coded_lanes, lanes))
    received = Stream.of(coded_lanes * llr_bits)
    decoder_in = Stream(received.tdata, flag(), flag(), received.tlast)
    pipe = Pipeline(clk, ["now", "next"], rst=idle)  # what is not needed at once is registered, for speed
    seed_words = 3 * (pair.data_generators + pair.noise_generators)
    taken = [stream.taken for stream in (coded, received, decided)]
    pipe["now"].put(moving=moving, leaving=leaving)
    logic: list[Logic] = [
        register_file(clk, rst, s_axil, settings, results, new_entry),
        alias(constant(WORD, MAGIC), results.magic),
        alias(constant(WORD, pair.identity), results.identity),
        run_phases(
            clk,
            rst,
            settings.run,
            pipe["next"]["moving"],
            idle,
            seeding,
            going,
            results.done,
            seed_words,
            pair.quiet_cycles,
        ),
        any_of(tied(True), join([made, *taken]), moving),
        any_of(tied(True), results.frame_errors, has_errors),
        alias(join([going, has_errors, results.done]), lights),
    ]

    random_data, random_noise = bits(pair.data_generators * WORD), bits(pair.noise_generators * WORD)
    stimulus = bits(pair.lfsr_lanes)
    all_sent = flag()
    frame, end_frame, last_frame = (bits(len(settings.frames) + 1) for _ in range(3))
    pipe["now"].put(end_frame=end_frame, last_frame=last_frame)
    margin, modes = constant(len(frame), pair.margin_frames), pair.in_modes
    mode = part(settings.mode, 0, len(counter(len(modes) - 1)))
    lengths = [each.coded_beats for each in modes], [each.data_beats for each in modes]
    beat_bits = len(counter(max(map(max, lengths))))
    last_beats = [by_mode(clk, mode, [beats - 1 for beats in side], beat_bits) for side in lengths]
    ends_frame = and_(last, tied(pair.is_block))
    noise_step = sent.taken
    last_beat = mux(settings.bypass_encoder, last_beats[0], last_beats[1])
    valid = [data.tvalid, coded.tvalid, sent.tvalid, received.tvalid, decoder_in.tvalid]
    ready = [data.tready, sent.tready, received.tready, decoder_in.tready]
    bypasses = settings.bypass_encoder, settings.bypass_decoder
    logic += [
        generators(clk, idle, seeding, settings.seed, made, noise_step, random_data, random_noise),
        lfsr(clk, idle, made, stimulus),
        ignored(join([random_data, random_noise, stimulus, settings.noise_entry, settings.mode, decided.payload])),
        add(widened(settings.frames, len(frame)), margin, end_frame),
        add(pipe["next"]["end_frame"], constant(len(frame), (pair.margin_frames - 1) % 2 ** len(frame)), last_frame),
        frame_position(clk, idle, made, last_beat, last, frame),
        sending_ends(clk, idle, and_(made, last), frame, pipe["next"]["last_frame"], all_sent),
        routing(going, all_sent, room, *bypasses, valid, ready, made, comparing),
        choose(settings.lfsr_data, part(stimulus, 0, lanes), part(random_data, 0, lanes), data.tdata),
        alias(ends_frame, data.tlast),
        choose(
            settings.bypass_encoder, join([part(stimulus, 0, coded_lanes), ends_frame]), coded.payload, sent.payload
        ),
        alias(sent.tready, coded.tready),
        alias(tied(True), decided.tready),
    ]

    entry, wrong, flipped = settings.noise_entry, bits(coded_lanes), counter(coded_lanes)
    table = TableWrite(new_entry, part(entry, RANDOM_BITS, llr_bits), part(entry, 0, RANDOM_BITS))
    noise = part(random_noise, 0, coded_lanes * RANDOM_BITS)
    asked = mode if len(modes) > 1 else None
    if pair.streams > 1:
        encoder = _encoder_of_shares(clk, idle, pair, data, coded)
    else:
        encoder = _core(clk, idle, pair.encoder, data, coded, asked)
    channel = noise_channel(clk, idle, settings.bypass_channel, table, noise, sent, received, leaving, wrong)
    decoder_out = decided
    if pair.decided_beats > pair.data_beats:
        decoder_out = Stream(decided.tdata, flag(), decided.tready, decided.tlast)
        logic.append(parity_dropper(clk, idle, decoder_out.tvalid, decided.tvalid, pair))
    decoder = _core(clk, idle, pair.decoder, decoder_in, decoder_out, asked)

    reference, compared = bits(lanes), and_(decided.tvalid, comparing)
    totals = [results.bits, results.bit_errors, results.counted_frames, results.frame_errors]
    totals += [results.squared_errors, results.largest_burst]
    depth, raw_errors = 1 << (pair.beats_in_flight + 2).bit_length(), results.channel_errors
    taps = [stream.tdata for stream in (coded, received, decided)]
    logic += [
        reference_fifo(clk, idle, and_(made, comparing), data.tdata, room, compared, reference, depth),
        error_counters(clk, idle, compared, decided.tdata, reference, pipe["next"]["end_frame"], mode, totals, pair),
        count_ones(clk, wrong, flipped),
        accumulator(clk, idle, pipe["next"]["leaving"], widened(flipped, len(raw_errors)), raw_errors),
        tapped_signature(clk, idle, settings.tap, join(taken), taps, results.signature, pair.signature_bytes),
    ]
    return logic, encoder, channel, decoder
