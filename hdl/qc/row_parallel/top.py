"""How the row-parallel decoder's parts fit together."""

from dataclasses import dataclass

from myhdl import always_comb

from ldpcgen.hdl.blocks.expressions import and_, decoded, indexed, not_, or_, xor
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.registers import Hold, phase_ring, register_bank, registered
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bit, bits, constant, counter, flag, for_every, join, rotated, split, tied
from ldpcgen.hdl.qc.frames.loader import Intake, Loaded, loader
from ldpcgen.hdl.qc.frames.unloader import Gathering, unloader
from ldpcgen.hdl.qc.row_parallel.control import layer_control
from ldpcgen.hdl.qc.row_parallel.datapath import RowParallel, layer_array


@dataclass(frozen=True, eq=False)
class Frames:
    units: RowParallel
    intake: Intake
    gathering: Gathering
    info_columns: tuple[int, ...]
    iterations: int
    early_stop: bool


@module
def input_word(clk: Sig, clear: Sig, write: Sig, word: Sig, stored: Sig, hold: Hold) -> Logic:
    """Zero until it is written, for a frame that is cut short.

    clear: Set it to zero.
    write: Take `word`.
    word: A block column of channel values.
    stored: The word, or zero.
    """
    changes, value = flag(), bits(len(word))

    @always_comb
    def select() -> None:
        changes.next = clear or write != 0
        value.next = 0 if clear else word

    return select, register_bank(clk, changes, value, stored, hold)


@module
def parity_check(decisions: Sig, syndrome: Sig, plan: RowParallel) -> Logic:
    """Every check at once.

    decisions: A whole frame's.
    syndrome: A bit for each check, which is set if it fails.
    """
    columns = split(decisions, plan.degree)
    layer = [xor(*(rotated(*each, plan.z) for each in zip(columns, shifts, strict=True))) for shifts in plan.shifts]
    return drive(syndrome, join(layer))


@module
def row_parallel_decoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, plan: Frames) -> Logic:
    """A register holds the next frame, and another the last one's bits, while the array decodes this one."""
    units, hold, z = plan.units, plan.units.hold, plan.units.z
    loaded, word = Loaded.of(plan.intake, plan.iterations.bit_length()), bits(len(source.tdata))
    loading, load, channel = flag(), flag(), bits(units.degree * len(word))
    clear, written = or_(rst, load), decoded(loaded.words, units.degree, loading)
    take = loader(clk, rst, source, freed=load, write=loading, word=word, loaded=loaded, intake=plan.intake)
    input_register = input_word.across(units.degree, clk, clear, written, for_every(units.degree, word), channel, hold)

    advance, has_old, latch, unload, unloading = (flag() for _ in range(5))
    layer, syndrome, status = bits(len(units.shifts)), bits(len(units.shifts) * z), bits(len(sink.marks()[1]))
    control = layer_control(
        clk,
        rst,
        loaded=loaded,
        last_layer=bit(layer, len(layer) - 1),
        stops_early=tied(plan.early_stop),
        syndrome=syndrome,
        unloading=unloading,
        load=load,
        advance=advance,
        has_old=has_old,
        latch=latch,
        unload=unload,
        status=status,
        own_limit=plan.iterations,
    )
    signs = bits(units.degree * z)
    array = layer_array(clk, advance, load, and_(has_old, not_(load)), layer, channel, decisions=signs, plan=units)
    decisions = registered(clk, latch, signs, hold)
    check = parity_check(decisions, syndrome, units)

    words, columns = len(plan.info_columns), split(decisions, units.degree)
    sending, address, held_bank = flag(), counter(words - 1), counter(words - 1)
    result = registered(clk, unload, join(columns[each] for each in plan.info_columns), hold)
    outgoing = registered(clk, sending, indexed(address, split(result, words)), hold)
    send = unloader(
        clk,
        rst,
        start=unload,
        mode=constant(1),
        bank=constant(len(address)),
        status=status,
        busy=unloading,
        held_bank=held_bank,
        read=sending,
        address=address,
        word=outgoing,
        sink=sink,
        plan=plan.gathering,
        hold=hold,
    )
    return take, input_register, control, phase_ring(clk, clear, advance, layer), array, check, send, ignored(held_bank)
