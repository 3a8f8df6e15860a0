"""The control of the row-parallel decoder: a layer a cycle, and the verdict two cycles behind."""

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, flag, join
from ldpcgen.hdl.qc.frames.loader import Loaded


@module
def layer_control(
    clk: Sig,
    rst: Sig,
    loaded: Loaded,
    last_layer: Sig,
    stops_early: Sig,
    syndrome: Sig,
    unloading: Sig,
    load: Sig,
    advance: Sig,
    has_old: Sig,
    latch: Sig,
    unload: Sig,
    status: Sig,
    own_limit: int,
) -> Logic:
    """Decisions are latched after an iteration, checked in the next cycle, and judged in the one after.

    last_layer: The array is at an iteration's last layer.
    stops_early: A constant.
    syndrome: Of the latched decisions.
    unloading: The unloader is busy.
    load: The array takes the loaded frame.
    advance: It does a layer.
    has_old: The next layer has messages of an earlier iteration.
    latch: Store the decisions.
    unload: Send them.
    status: With `unload`: the frame's tuser.
    """
    active, malformed, finishes, latched, judged, holds, at_limit, flowing, converged = (flag() for _ in range(9))
    limit, iteration, latched_iteration, latched_malformed = (*(bits(len(loaded.request)) for _ in range(3)), flag())

    @always_comb
    def judge() -> None:
        finishes.next = active and last_layer and iteration == limit
        flowing.next = not (judged and (holds or at_limit) and unloading)
        unload.next = judged and (holds or at_limit) and not unloading
        converged.next = judged and holds and not at_limit
        has_old.next = active and (iteration != 1 or last_layer)

    @always_comb
    def decide() -> None:
        load.next = flowing and loaded.ready and (finishes or not active)
        latch.next = flowing and not converged and (finishes or (active and last_layer and stops_early))
        advance.next = flowing and (active or loaded.ready)

    @always(clk.posedge)
    def step() -> None:
        if load:
            limit.next = loaded.request if loaded.request != 0 else own_limit
            malformed.next = loaded.malformed
            iteration.next = 1
        elif advance and last_layer:
            iteration.next = iteration + 1
        if latch:
            latched_iteration.next = iteration
            latched_malformed.next = malformed
            at_limit.next = finishes
        if latched:
            holds.next = syndrome == 0
        if rst:
            active.next = False
            latched.next = False
            judged.next = False
        elif flowing:
            active.next = load or (active and not finishes and not converged)
            latched.next = latch
            judged.next = latched

    return (
        judge,
        decide,
        step,
        drive(status, join([latched_iteration, holds, latched_malformed])),
        ignored(join([loaded.mode, loaded.words])),
    )
