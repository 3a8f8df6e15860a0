"""The shuffle-exchange network, in either direction."""

from myhdl import always_comb, concat

from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, join, named, split


@module
def exchange(crossed: Sig, pair: Sig, result: Sig) -> Logic:
    """A switch of two lanes.

    crossed: They change places.
    pair, result: Two lanes.
    """
    width, total = len(pair) // 2, len(pair)

    @always_comb
    def switch() -> None:
        result.next = concat(pair[width:], pair[total:width]) if crossed != 0 else pair

    return switch


@module(tile=True)
def shuffle_exchange(switches: Sig, values: Sig, result: Sig, lanes: int, backward: int) -> Logic:
    """The same settings, stage by stage from bit 0 up, undo a permutation when the network runs backward.

    switches: A bit for each switch.
    values, result: A block's lanes.
    """
    half, logic = lanes // 2, list[Logic]()
    settings = split(switches, len(switches) // half)
    at_hand: Net = values
    for stage, setting in enumerate(settings[::-1] if backward else settings):
        switched, each = named(f"stage_{stage}", bits(len(values))), split(at_hand, lanes)
        if backward:
            logic.append(exchange.across(half, setting, at_hand, switched))
            at_hand = join([*split(switched, lanes)[::2], *split(switched, lanes)[1::2]])
        else:
            shuffled = join(each[lane // 2 + lane % 2 * half] for lane in range(lanes))
            logic.append(exchange.across(half, setting, shuffled, switched))
            at_hand = switched
    return logic, drive(result, at_hand)
