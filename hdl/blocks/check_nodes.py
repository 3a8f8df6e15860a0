"""Min-sum check nodes, on messages in sign and magnitude with the sign on top."""

from myhdl import always_comb, modbv

from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, join, part


@module
def minimum(first: Sig, second: Sig, least: Sig) -> Logic:
    """The lesser of two magnitudes."""

    @always_comb
    def compare() -> None:
        least.next = first if first < second else second

    return compare


@module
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


@module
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

    def lesser(first: Net, second: Net, result: Net | None = None) -> Net:
        result = bits(len(first)) if result is None else result
        logic.append(minimum(first, second, result))
        return result

    def least_of(group: tuple[int, ...]) -> Net:
        if group not in made:
            made[group] = lesser(*map(least_of, halves(group)))
        return made[group]

    def descend(group: tuple[int, ...], outside: Net) -> None:
        for inner, sibling in (halves(group), halves(group)[::-1]):
            if len(inner) == 1:
                lesser(outside, least_of(sibling), results[inner[0]])
            else:
                descend(inner, lesser(outside, least_of(sibling)))

    for inner, sibling in (halves(edges), halves(edges)[::-1]):
        descend(inner, least_of(sibling))
    return logic


@module
def check_node(incoming: list[Sig], outgoing: list[Sig]) -> Logic:
    """Min-sum: each edge gets the product of the other signs and the least of the other magnitudes."""
    top = len(incoming[0]) - 1
    planes = [
        [join(part(message, index, 1) for message in side) for index in range(top + 1)] for side in (incoming, outgoing)
    ]
    signs = other_signs(planes[0][top], planes[1][top])
    if top == 2:
        return signs, other_minima_of_two_bits(*planes[0][:top], *planes[1][:top])
    return signs, other_minima([part(each, 0, top) for each in incoming], [part(each, 0, top) for each in outgoing])
