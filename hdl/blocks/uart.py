"""A UART: eight data bits, no parity, one stop bit."""

from myhdl import always, always_comb, concat

from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, counter


@module
def uart_receiver(clk: Sig, rst: Sig, line: Sig, valid: Sig, data: Sig, clocks_per_bit: int) -> Logic:
    """Samples each bit in its middle. A byte without a stop bit is dropped.

    line: From the pin; it may be asynchronous.
    valid: For one cycle: `data` is a new byte.
    data: With `valid`.
    """
    synchronised, pause, left = bits(2), counter(clocks_per_bit), counter(10)
    half, whole = clocks_per_bit // 2 - 1, clocks_per_bit - 1

    @always(clk.posedge)
    def receive() -> None:
        synchronised.next = concat(synchronised[0], line)
        valid.next = False
        if rst:
            left.next = 0
        elif left == 0:
            pause.next = half
            left.next = 0 if synchronised[1] else 10
        elif pause != 0:
            pause.next = pause - 1
        else:
            pause.next = whole
            left.next = left - 1
            if left == 10 and synchronised[1]:  # a glitch, and no start bit
                left.next = 0
            elif left == 1:
                valid.next = synchronised[1]
            else:
                data.next = concat(synchronised[1], data[8:1])

    return receive


@module
def uart_transmitter(clk: Sig, rst: Sig, valid: Sig, ready: Sig, data: Sig, line: Sig, clocks_per_bit: int) -> Logic:
    """Sends a byte at a time.

    valid, ready: The byte is offered, and it is taken.
    data: With `valid`.
    line: To the pin.
    """
    waiting, pause, left = bits(8), counter(clocks_per_bit), counter(10)
    whole = clocks_per_bit - 1

    @always_comb
    def status() -> None:
        ready.next = left == 0

    @always(clk.posedge)
    def transmit() -> None:
        if rst:
            left.next = 0
            line.next = True
        elif left == 0:
            waiting.next = data
            pause.next = whole
            left.next = 10 if valid else 0
            line.next = not valid
        elif pause != 0:
            pause.next = pause - 1
        else:
            waiting.next = (waiting >> 1) | 128
            pause.next = whole
            left.next = left - 1
            line.next = waiting[0]

    return status, transmit
