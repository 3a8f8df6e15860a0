"""The errors' positions from their locator, after R. Chien, "Cyclic Decoding Procedures for BCH Codes", 1964."""

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import and_, masked, mux, nonzero, not_, or_, xor
from ldpcgen.hdl.blocks.gates import connect, ignored
from ldpcgen.hdl.blocks.numbers import less, same, sum_of
from ldpcgen.hdl.blocks.pipeline import Pipeline
from ldpcgen.hdl.blocks.registers import register_bank, registered
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, flag, join, low, named, part
from ldpcgen.hdl.dvb.bch_decoder.plan import BchPlan

COUNT_BITS = 4


@module(inline=True)
def search_control(
    clk: Sig,
    rst: Sig,
    start: Sig,
    ends: Sig,
    has_ended: Sig,
    taken: Sig,
    running: Sig,
    is_idle: Sig,
    is_done: Sig,
    power: Sig,
) -> Logic:
    """Counts the powers up from that of the word's last bit."""
    is_busy = flag()

    @always_comb
    def rest() -> None:
        is_idle.next = not is_busy

    @always(clk.posedge)
    def follow() -> None:
        if start:
            power.next = 0
        elif running:
            power.next = power + 1
        running.next = not rst and (start or (running and not ends))
        is_busy.next = not rst and (start or (is_busy and not taken))
        is_done.next = not rst and (has_ended or (is_done and not taken))

    return rest, follow


@module
def root_search(clk: Sig, rst: Sig, source: Stream, sink: Stream, plan: BchPlan) -> Logic:
    """Tries a position a clock. A word without errors needs no search.

    source: A beat has the locator's coefficients, and then the count of errors that it stands for.
    sink: A beat has the errors' powers from the highest down, and zeros; then their count, and a flag for failure.
    """
    t, start, coefficient_bits = plan.t, source.taken, (plan.t + 1) * plan.width
    user = named("user", registered(clk, start, source.user))
    degree = named("degree", registered(clk, start, part(source.tdata, coefficient_bits, plan.degree_bits)))
    field, mode = named("field", registered(clk, start, plan.field_of(plan.mode_in(source.user)))), plan.mode_in(user)
    running, power = flag(), bits(plan.position_bits)
    last_power = looked_up(mode, [code.n - 1 for code in plan.codes], len(power))
    ends = named("ends", and_(running, or_(same(power, last_power), same(degree, 0))))

    # With its coefficients reversed, the locator's roots are the errors' own powers and not their inverses.
    terms = [named(f"term_{index}", bits(plan.width)) for index in range(t + 1)]
    stepped = join(plan.times_power(term, t - index, field) for index, term in enumerate(terms))
    pipe = Pipeline(clk, ["add", "test", "note"], rst=rst)
    pipe["add"].put(running=running, ends=ends, power=power, value=xor(*terms))
    pipe["test"].put(is_root=and_(pipe["test"]["running"], not_(nonzero(pipe["test"]["value"]))))

    note, roots, found = pipe["note"], bits(t * len(power)), bits(COUNT_BITS)
    pushed = join([note["power"], low(roots, (t - 1) * len(power)), sum_of(len(found), found, 1)])
    too_many = less(looked_up(mode, [code.t for code in plan.codes], len(degree)), degree)
    failed = named("failed", or_(too_many, not_(same(found, degree))))
    first_terms = low(source.tdata, coefficient_bits)
    return (
        search_control(clk, rst, start, ends, note["ends"], sink.taken, running, source.tready, sink.tvalid, power),
        register_bank(clk, or_(start, running), mux(start, first_terms, stepped), join(terms), plan.hold),
        register_bank(clk, or_(start, note["is_root"]), masked(not_(start), pushed), join([roots, found]), plan.hold),
        connect(sink, tdata=join([masked(not_(failed), join([roots, found])), failed]), tuser=user),
        ignored(field),
    )
