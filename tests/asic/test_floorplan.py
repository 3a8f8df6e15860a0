from itertools import pairwise

import numpy as np
import pytest

import ldpcgen
from ldpcgen.asic import floorplan
from ldpcgen.asic.budgets import processor_constraints
from ldpcgen.asic.cascade import find_cascade
from ldpcgen.asic.cells import PREFIX
from ldpcgen.asic.estimate import estimate_layout
from ldpcgen.asic.netlist import Cell, Unit, dissolved
from ldpcgen.asic.plugin.sink_groups import Sink, groups_of, load_pf
from ldpcgen.asic.wiring import rough_wiring
from ldpcgen.flows.asic.energy_run import layout_energy
from ldpcgen.flows.asic.mapping import map_design

CODE = ldpcgen.code_design("pncc", period=15, rho=3)


@pytest.fixture(scope="module")
def decoder(bundled):
    core = ldpcgen.make_core("pncc-dec-layered", code=CODE, processors=5)
    return core, map_design(core.design, bundled, None)


def test_the_netlist_to_lay_out_is_the_one_of_the_report(decoder, bundled):
    core, mapped = decoder
    for netlist in (dissolved(mapped.top), find_cascade(core.design, mapped.top).top):
        assert netlist.all_cell_counts == mapped.cell_counts
        assert len({cell.name for cell in netlist.cells}) == len(netlist.cells)
        assert layout_energy(core, netlist, bundled, 2, 100, seed=0).bits_checked > 300


def test_linked_pins_face_each_other(decoder):
    core, mapped = decoder
    cascade = find_cascade(core.design, mapped.top)
    assert [cell.name[-1] for cell in cascade.processors] == list("01234")
    outline = floorplan.processor_outline(20_000, 0.6, len(cascade.links), cascade.aspect)
    places = {}
    for name, unit in cascade.top.children.items():
        rows = [line.split() for line in floorplan.pin_table(cascade.edges(unit), outline).splitlines()]
        assert len({tuple(row[1:4]) for row in rows}) == sum(map(len, (unit.inputs | unit.outputs).values()))
        places[name] = {row[0]: (float(row[2]), float(row[3])) for row in rows}
    for giver, taker in zip(cascade.processors, cascade.processors[1:], strict=False):
        for bit in range(len(giver.pins["leaving_totals_1"])):
            top, bottom = (
                places[giver.kind][f"leaving_totals_1[{bit}]"],
                places[taker.kind][f"entering_totals_1[{bit}]"],
            )
            assert top[0] == bottom[0]
            assert bottom[1] < 2 < outline.height - 2 < top[1]
    assert len(cascade.link_nets) == 4 * len(cascade.links)


def test_two_processors_share_one_period(decoder, bundled):
    core, mapped = decoder
    cascade = find_cascade(core.design, mapped.top)
    limits = processor_constraints(cascade, cascade.middle, bundled)
    entering, leaving = limits.input_shares["entering_messages[*]"], limits.output_shares["leaving_messages[*]"]
    assert entering + leaving == pytest.approx(1, abs=0.011)
    assert entering < 0.4  # a message leaves a register, and then meets a whole check


def test_two_processors_are_one_block(bundled):
    design = ldpcgen.make_core("pncc-dec-layered", code=CODE, processors=2).design
    assert find_cascade(design, map_design(design, bundled, None).top) is None


@pytest.mark.parametrize("count", [3, 14])
def test_a_column_holds_its_processors_apart(count):
    processor = floorplan.processor_outline(560_000, 0.5, 1921, 1.25)
    lower = floorplan.as_wide_as(processor, 280_000, 0.5)
    assert (lower.width, lower.rows) == (processor.width, pytest.approx(processor.rows / 2, abs=1))
    outlines = [lower, *[processor] * (count - 1)]
    outline, corners = floorplan.column(outlines, 30_000, 1100)
    left, bottom, right, top = outline.core
    assert all(left + floorplan.LEAST_STRIP < x <= right - processor.width + 1e-6 for x, _ in corners)
    gaps = np.diff([bottom, *(y for _, y in corners), top]) - [0, *(each.height for each in outlines)]
    assert min(gaps) > floorplan.HALO
    assert outline.core_area < 1.15 * sum(each.width * each.height for each in outlines)


def test_the_die_holds_cells_and_pins():
    assert floorplan.square(4e6, 0.4, 100).core_area == pytest.approx(1e7, rel=0.01)
    crowded = floorplan.square(1000, 0.5, 1536)
    assert 2 * (crowded.width + crowded.height) >= 1536 * floorplan.EDGE_PER_PIN
    assert crowded.core_area < 4000


def test_pins_follow_the_lanes_grid(bundled):
    code = ldpcgen.code_design("fixed", rho=6, rows=2, spacing=1, draws=1)
    core = ldpcgen.make_core("pncc-dec-layered", code=code, processors=3, tables="2:2/2,4:2,4")
    cascade = find_cascade(core.design, map_design(core.design, bundled, None).top, core.lane_grid)
    assert cascade.aspect == 1.5
    for giver, taker in pairwise(cascade.top.children[cell.kind] for cell in cascade.processors):
        top, bottom = cascade.edges(giver).top, cascade.edges(taker).bottom
        assert top == {name.replace("entering", "leaving"): share for name, share in bottom.items()}
        width = len(giver.outputs["leaving_totals_0"]) // 6
        for lane in range(6):
            assert top[f"leaving_totals_0[{lane * width + 2}]"] == pytest.approx((lane + 0.5) / 6, abs=0.1)


def test_a_buffer_drives_only_its_neighbours():
    sinks = [
        Sink(index, x, y, 0.002) for index, (x, y) in enumerate(np.random.default_rng(0).random((3000, 2)) * (900, 400))
    ]
    groups = groups_of(sinks, 0.15)
    assert sorted(sink.pin for group in groups for sink in group) == list(range(3000))
    loads = list(map(load_pf, groups))
    assert 0.075 < np.mean(loads) < max(loads) <= 0.15
    assert max(map(len, groups_of(sinks, 0.15, 10))) == 10


def grid_of_gates(side, shuffled):
    """Each gate takes the outputs of the gates on its left and below it, or of any two."""
    rng, count = np.random.default_rng(0), side * side
    cells = []
    for net in range(count):
        a, b = rng.integers(count, size=2) if shuffled else (net - (net % side > 0), net - side * (net >= side))
        cells.append(Cell(f"g{net}", f"{PREFIX}nand2_1", {"A": [int(a)], "B": [int(b)], "Y": [net]}))
    return Unit("gates", {}, {}, cells, count)


def test_the_estimate_knows_near_wires_from_far_ones(bundled):
    near, far = grid_of_gates(80, False), grid_of_gates(80, True)
    assert rough_wiring(near).length < 2.5 * (2 * 80)  # in order, each net spans two pitches
    tidy, tangled = (estimate_layout(unit, None, bundled, 2.0, 1) for unit in (near, far))
    assert tangled.core_area_mm2 > 2 * tidy.core_area_mm2 > 2 * bundled.area_of(near.cell_counts) / 1e6
    assert tangled.fmax_mhz < tidy.fmax_mhz < 500
