"""What the receiver is built from."""

from dataclasses import dataclass

from ldpcgen.hdl.beats import UserField
from ldpcgen.hdl.convert.wires import counter
from ldpcgen.hdl.nr.decoder.plan import DecoderPlan
from ldpcgen.hdl.nr.transport.request import BLOCK_NUMBER_BITS, WORD_LANES

LEAST_SHARED_ROOM = 2048  # that each of several code blocks takes: it has more than 3,840 / 2 bits, in pages of 256


@dataclass(frozen=True, eq=False)
class ReceiverPlan:
    decoder: DecoderPlan
    lanes_in: int
    lanes_out: int
    processes: int
    room: int
    """Soft values in the buffer of a process."""

    @property
    def work_words(self) -> int:
        """Of the RAM in which a transmission's values are sorted."""
        return -(-self.decoder.served.longest_block.sent_bits // WORD_LANES)

    @property
    def process_words(self) -> int:
        return self.room // WORD_LANES

    @property
    def memory_words(self) -> int:
        return self.processes * self.process_words

    @property
    def address_bits(self) -> int:
        """Of a word."""
        return len(counter(self.memory_words - 1))

    @property
    def process_bits(self) -> int:
        return len(counter(self.processes - 1))

    @property
    def buffered_block_bits(self) -> int:
        """Of the number of a code block that can be in a buffer."""
        return min(BLOCK_NUMBER_BITS, len(counter(max(1, self.room // LEAST_SHARED_ROOM) - 1)))

    @property
    def iteration_bits(self) -> int:
        return self.decoder.iterations.bit_length()


def harq_fields(process_bits: int, iteration_bits: int) -> tuple[UserField, ...]:
    return (
        UserField("process", process_bits, "The HARQ process."),
        UserField("retransmission", 1, "Combine with what that process holds. Else that is forgotten."),
        UserField("iterations", iteration_bits, "The most iterations; 0 is the core's own limit."),
    )


def status_fields(iteration_bits: int, has_bus: bool) -> tuple[UserField, ...]:
    bus = UserField("bus_error", 1, "With tlast: the memory has answered with an error since the reset.")
    return (
        UserField("iterations", iteration_bits, "Spent on the code block; 0 if it had passed before."),
        UserField("block_crc_holds", 1, "The code block's CRC holds."),
        UserField("unbuffered", 1, "The buffer has no room for the code block, so it is decoded alone."),
        UserField("block", BLOCK_NUMBER_BITS, "The code block of the beat's last bit, which those fields are about."),
        UserField("crc_holds", 1, "With tlast: every CRC holds."),
        UserField("malformed", 1, "With tlast: the frame was too short or too long, or is refused."),
        UserField("refused", 1, "The parameters are illegal, or not the first transmission's. There is no data."),
        *[bus] * has_bus,
    )
