"""Convolutional codes for the serial cores: the rules that their pipelines set, and a constructor."""

import numpy as np

from ldpcgen.models.codes.pncc import BIT_DEGREE, MAX_PHASES, PnccCode
from ldpcgen.models.errors import require_range
from ldpcgen.models.seeds import check_seed

# A bit must be in a bank before a check reads it, and a check's answer before the variable node reads that.
SHORTEST_DELAY, SPARE_PHASES = 5, 8
SHORTEST_PERIOD = 18  # below this the delays have no room to differ
MIXING_SWEEPS = 200


def broken_rule(code: PnccCode) -> str | None:
    """What the serial cores need of a code, and this one lacks."""
    longest = code.phases - SPARE_PHASES
    later = [delay for edge, row in enumerate(code.delays) if edge % BIT_DEGREE for delay in row]
    if code.rho > 1 or code.info_streams > 1:
        return "it needs ρ = 1 and rate 1/2"
    if any(code.delays[0]) or not SHORTEST_DELAY <= min(later) <= max(later) <= longest:
        return f"a bit needs one edge of delay 0, and two of {SHORTEST_DELAY} to T − {SPARE_PHASES} = {longest}"
    return None


def design_serial(period: int = 128, seed: int = 0) -> PnccCode:
    """A bit's second check comes about half a period after its first, and its third near the end."""
    from ldpcgen.models.codes.pncc_design import as_table, constant_delays, swap_away_short_cycles, try_swap

    require_range("--period", period, SHORTEST_PERIOD, MAX_PHASES)
    check_seed(seed)
    rng, longest = np.random.default_rng(seed), period - SPARE_PHASES
    border = (SHORTEST_DELAY + 2 * longest) // 3
    middle, late = range(max(SHORTEST_DELAY, longest // 4), border), range(border, longest + 1)
    allowed = dict(zip((1, 2, 4, 5), (middle, late) * 2, strict=True))
    delays = constant_delays([0, middle[len(middle) // 2], late[len(late) // 2]] * 2, period)
    for edge in allowed:
        for first, gap in rng.integers(period, size=(MIXING_SWEEPS * period, 2)).tolist():
            try_swap(delays, edge, first, (first + gap % len(late)) % period, allowed[edge])
    shifts = np.zeros_like(delays)
    swap_away_short_cycles(delays, shifts, 1, allowed, rng)
    return PnccCode(period, 1, as_table(delays), as_table(shifts), f"cc-{period}-seed{seed}")
