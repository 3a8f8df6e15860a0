"""Min-sum check nodes, on messages in sign and magnitude with the sign on top."""

from myhdl import always_comb, modbv

from ldpcgen.hdl.blocks.expressions import below, mux
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.convert import Logic, glue, module
from ldpcgen.hdl.convert.wires import Net, Sig, join, named, part


@glue
def minimum(first: Net, second: Net, least: Net) -> Logic:
    """The lesser of two magnitudes."""
    return drive(least, mux(below(first, second), first, second))


@module(inline=True)
def other_signs(signs: Sig, products: Sig) -> Logic:
    """For each edge, the product of the other edges' signs."""
    degree = len(signs)

    @always_comb
    def multiply() -> None:
        odd = modbv(0)[1:]
        for index in range(degree):
            odd[0] = odd[0] ^ signs[index]
        products.next = ~signs if odd[0] else signs

    return multiply


@module(inline=True)
def other_minima_of_two_bits(low: Sig, high: Sig, least_low: Sig, least_high: Sig) -> Logic:
    """Without comparators: the least of the others reaches 1, 2 or 3 if all of them do. A port has a bit an edge."""
    degree = len(low)
    everyone = (1 << degree) - 1

    @always_comb
    def thresholds() -> None:
        own = modbv(1)[degree:]
        for index in range(degree):
            least_high.next[index] = (own | high) == everyone
            least_low.next[index] = (own | low | high) == everyone and (
                (own | high) != everyone or (own | (low & high)) == everyone
            )
            own[:] = own << 1

    return thresholds


def other_minima(magnitudes: list[Net], results: list[Net]) -> Logic:
    """For each of four or more edges, the least of the others: minima go up a tree, and back down across it."""
    logic: list[Logic] = []
    made: dict[tuple[int, ...], Net] = {(edge,): magnitude for edge, magnitude in enumerate(magnitudes)}
    edges = tuple(range(len(magnitudes)))

    def halves(group: tuple[int, ...]) -> tuple[tuple[int, ...], tuple[int, ...]]:
        middle = 1 if len(group) == 2 else (len(group) + 2) // 4 * 2  # keeps pairs together
        return group[:middle], group[middle:]

    def lesser(name: str, group: tuple[int, ...], first: Net, second: Net) -> Net:
        return named(f"{name}_edges_{group[0]}_to_{group[-1]}", mux(below(first, second), first, second))

    def least_of(group: tuple[int, ...]) -> Net:
        if group not in made:
            made[group] = lesser("least_of", group, *map(least_of, halves(group)))
        return made[group]

    def descend(group: tuple[int, ...], outside: Net) -> None:
        for inner, sibling in (halves(group), halves(group)[::-1]):
            if len(inner) == 1:
                logic.append(minimum(outside, least_of(sibling), results[inner[0]]))
            else:
                descend(inner, lesser("least_outside", inner, outside, least_of(sibling)))

    for inner, sibling in (halves(edges), halves(edges)[::-1]):
        descend(inner, least_of(sibling))
    return logic


@module
def check_node(incoming: list[Sig], outgoing: list[Sig]) -> Logic:
    """Min-sum: each edge gets the product of the other signs and the least of the other magnitudes.

    incoming: From an edge, in sign and magnitude.
    outgoing: To that edge, in the same cycle.
    """
    top = len(incoming[0]) - 1
    planes = [
        [join(part(message, index, 1) for message in side) for index in range(top + 1)] for side in (incoming, outgoing)
    ]
    product = other_signs(planes[0][top], planes[1][top])
    if top == 2:
        return product, other_minima_of_two_bits(*planes[0][:top], *planes[1][:top]).named("magnitudes")
    return product, other_minima([part(each, 0, top) for each in incoming], [part(each, 0, top) for each in outgoing])
