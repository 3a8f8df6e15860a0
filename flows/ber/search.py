"""`--target-ber`: the least processors, or the least Eb/N0, that reaches a BER."""

from collections.abc import Callable


def least_that(passes: Callable[[int], bool], guess: int, low: int, high: int) -> int | None:
    """The least whole number in low ... high that passes, if all greater ones do. Steps double away from `guess`."""
    failing, passing = low - 1, high + 1
    value, step = min(max(guess, low), high), 1
    while passing - failing > 1:
        if passes(value):
            passing = value
        else:
            failing = value
        if passing > high:
            value = min(failing + step, high)
        elif failing < low:
            value = max(passing - step, low)
        else:
            value = (failing + passing) // 2
        step *= 2
    return passing if passing <= high else None
