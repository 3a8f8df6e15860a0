"""The encoder's program. The first four rows give the first four parity columns, and each later row one more."""

from dataclasses import replace
from functools import cache

from ldpcgen.hdl.nr.mode import GraphProgram
from ldpcgen.hdl.qc.encoder.program import Operation
from ldpcgen.hdl.qc.narrow.encoder.plan import with_distances
from ldpcgen.models.codes.standards import NR_CORE_ROWS, NR_SETS, NR_SHAPES, nr_entries
from ldpcgen.models.nr.code_block import PUNCTURED_COLUMNS

Term = tuple[Operation, list[int]]
"""What to read, and its shift in each set of lifting sizes."""

NO_SHIFT = [0] * len(NR_SETS)


def _scratch(word: int, shifts: list[int] = NO_SHIFT) -> Term:
    """Words 0 to 3 are the first rows' sums of information, and 4 to 7 the first parity columns."""
    return Operation(from_scratch=True, source=word), shifts


def _summed(terms: list[Term], target: int | None, emits: bool) -> list[Term]:
    """The last term stores the sum, or sends it."""
    operations = [replace(operation, keeps=index > 0) for index, (operation, _) in enumerate(terms)]
    operations[-1] = replace(operations[-1], writes=target is not None, target=target or 0, emits=emits)
    return list(zip(operations, (shifts for _, shifts in terms), strict=True))


@cache
def encoder_program(graph: int) -> GraphProgram:
    row_count, first_parity = NR_SHAPES[graph]
    rows: list[dict[int, list[int]]] = [{} for _ in range(row_count)]
    for row, column, *shifts in nr_entries(graph).tolist():
        rows[row][column] = shifts

    def term(column: int, shifts: list[int]) -> Term:
        if column < first_parity:
            return Operation(from_input=True, source=column), shifts
        return _scratch(NR_CORE_ROWS + column - first_parity, shifts)

    def information(row: int) -> list[Term]:
        return [term(*each) for each in rows[row].items() if each[0] < first_parity]

    def earlier_parity(row: int) -> list[Term]:
        """The row's last column is what it gives, and is never shifted."""
        return [term(*each) for each in rows[row].items() if first_parity <= each[0] < max(rows[row])]

    # Of the first parity column's three circulants two are equal, so the sum of the four rows leaves the third.
    circulants = [row[first_parity] for row in rows[:NR_CORE_ROWS] if first_parity in row]
    back = [-(first ^ second ^ third) for first, second, third in zip(*circulants, strict=True)]
    sums = [_summed(information(row), row, emits=False) for row in range(NR_CORE_ROWS)]
    sums += [_summed([term(column, NO_SHIFT)], None, True) for column in range(PUNCTURED_COLUMNS, first_parity)]
    sums.append(_summed([_scratch(row, back) for row in range(NR_CORE_ROWS)], NR_CORE_ROWS, True))
    sums += [_summed([_scratch(row), *earlier_parity(row)], NR_CORE_ROWS + 1 + row, True) for row in range(3)]
    program, lengths = [each for some in sums for each in some], dict[int, int]()
    for row in range(NR_CORE_ROWS, row_count):
        lengths[row] = len(program)
        program += _summed([*information(row), *earlier_parity(row)], None, True)
    lengths[row_count] = len(program)
    by_set = {number: [shifts[number] for _, shifts in program] for number in range(len(NR_SETS))}
    return GraphProgram(with_distances([operation for operation, _ in program]), by_set, lengths)
