"""From a UART to AXI4-Lite.

A message is a command, a tag, an address, four bytes of data, and their CRC-32; numbers have their low byte first.
The last eleven bytes received are a request whenever their CRC fits, so a damaged or lost byte costs one request and
nothing needs a timer. The answer is the request, with the data that was read and ANSWER set in its command.
"""

from myhdl import always, always_comb, concat

from ldpcgen.hdl.blocks.axi_lite import AxiLite
from ldpcgen.hdl.blocks.gates import alias
from ldpcgen.hdl.blocks.uart import uart_receiver, uart_transmitter
from ldpcgen.hdl.blocks.xor_networks import CRC_BITS, crc_step
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, constant, counter, flag, part, tied

WRITE, REFUSED, ANSWER = 0x01, 0x40, 0x80
PAYLOAD_BYTES, MESSAGE_BYTES = 7, 11
LISTEN, CHECK, COMPARE, REQUEST, RESPONSE, SEAL, APPEND, SEND = range(8)


@module
def uart_bridge(clk: Sig, rst: Sig, rx: Sig, tx: Sig, bus: AxiLite, clocks_per_bit: int) -> Logic:
    """Turns each message from the UART into an access on the bus, and answers it.

    rx, tx: The UART's lines.
    """
    message, state, left = bits(8 * MESSAGE_BYTES), counter(SEND), counter(MESSAGE_BYTES)
    received, newest, sending, sent = flag(), bits(8), flag(), flag()
    remainder, crc, nothing = bits(CRC_BITS), bits(CRC_BITS), bits(8)
    marks, answered, refused = bits(2), ANSWER >> 6, (ANSWER | REFUSED) >> 6
    logic = [
        uart_receiver(clk, rst, rx, received, newest, clocks_per_bit),
        uart_transmitter(clk, rst, sending, sent, part(message, 0, 8), tx, clocks_per_bit),
        crc_step(constant(CRC_BITS, (1 << CRC_BITS) - 1), part(message, 0, 8 * PAYLOAD_BYTES), remainder),
        [alias(part(message, 16, 8), address) for address in (bus.awaddr, bus.araddr)],
        alias(part(message, 24, 32), bus.wdata),
        alias(constant(4, 15), bus.wstrb),
        alias(constant(8), nothing),
        [alias(tied(True), ready) for ready in (bus.bready, bus.rready)],
    ]

    @always_comb
    def status() -> None:
        sending.next = state == SEND
        marks.next = refused if (bus.bvalid and bus.bresp != 0) or (bus.rvalid and bus.rresp != 0) else answered

    @always(clk.posedge)
    def step() -> None:
        crc.next = ~remainder
        bus.awvalid.next = bus.awvalid and not bus.awready
        bus.wvalid.next = bus.wvalid and not bus.wready
        bus.arvalid.next = bus.arvalid and not bus.arready
        if rst:
            state.next = LISTEN
            message.next = 0
            bus.awvalid.next = False
            bus.wvalid.next = False
            bus.arvalid.next = False
        elif state == LISTEN:
            if received:
                message.next = concat(newest, message[88:8])
                state.next = CHECK
        elif state == COMPARE:
            state.next = REQUEST if crc == message[88:56] and not message[7] else LISTEN
        elif state == REQUEST:
            bus.awvalid.next = message[0]
            bus.wvalid.next = message[0]
            bus.arvalid.next = not message[0]
            state.next = RESPONSE
        elif state == RESPONSE:
            if bus.bvalid:
                message.next = concat(message[88:8], marks, message[6:])
                state.next = SEAL
            elif bus.rvalid:
                message.next = concat(message[88:56], bus.rdata, message[24:8], marks, message[6:])
                state.next = SEAL
        elif state == APPEND:
            message.next = concat(crc, message[56:])
            left.next = MESSAGE_BYTES
            state.next = SEND
        elif state != SEND:  # a cycle for the CRC
            state.next = state + 1
        elif sent:
            message.next = concat(nothing, message[88:8])
            left.next = left - 1
            state.next = LISTEN if left == 1 else SEND

    return logic, status, step
