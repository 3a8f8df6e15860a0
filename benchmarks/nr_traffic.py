"""Transport blocks through the Verilog of `nr-tx`, noise, and that of `nr-rx`, each beside its model."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np

from ldpcgen.flows.verify import verilator
from ldpcgen.flows.verify.comparison import run_scenarios
from ldpcgen.flows.verify.outside_memory import on_bench
from ldpcgen.flows.verify.scenarios import Pass, Scenario, port_vectors
from ldpcgen.hdl.core import Core
from ldpcgen.hdl.nr.frames.transport_blocks import random_transmission
from ldpcgen.hdl.nr.receiver.core import NrRx
from ldpcgen.hdl.nr.transmitter.core import NrTx
from ldpcgen.models.arrays import Bits
from ldpcgen.models.channel.limits import shannon_limit
from ldpcgen.models.channel.noise import noise_sigma, transmit
from ldpcgen.models.errors import ToolError
from ldpcgen.models.frames import Frame
from ldpcgen.models.nr.segmentation import Segmentation
from ldpcgen.models.nr.transmission import Transmission

PAUSING = 0.2  # the share of cycles, at both ports
MOST_TRANSMISSIONS = 3


def simulated(core: Core, frames: list[Frame], bench: ModuleType = verilator) -> list[Frame]:
    """The Verilog's answers, which must be the model's."""
    design = on_bench(core, core.design) if bench is verilator else core.design
    run = Pass(*port_vectors(core, frames), linger=100, gaps=PAUSING, stalls=PAUSING)
    (outcome,) = run_scenarios(core, design, [Scenario("traffic", [run])], bench, seed=0)
    if outcome.result.problem:
        raise ToolError(f"{core.name} differs from its model: {outcome.result.problem}")
    answers = np.split(outcome.output, np.flatnonzero(outcome.output["last"])[:-1] + 1)
    return [Frame(core.port_out.unpack(each["data"])[:, : core.port_out.lanes], each["user"]) for each in answers]


def vector_case(case: dict[str, Any]) -> tuple[Transmission, Bits]:
    seeded = hashlib.shake_128(case["seed"].encode()).digest(-(-case["A"] // 8))
    block = Segmentation(case["A"], case["rate_x1024"] / 1024)
    same_names = {name: case[name] for name in ("layers", "rv", "tbs_lbrm")}
    sent = Transmission(block, coded_bits=case["G"], bits_per_symbol=case["Qm"], **same_names)
    return sent, np.unpackbits(np.frombuffer(seeded, np.uint8), count=case["A"])


def sent_by(transmitter: NrTx, sendings: list[tuple[Transmission, Bits]]) -> list[Bits]:
    frames = [transmitter.beat_in.frame_of(data, transmitter.user_of(sent)) for sent, data in sendings]
    answers = zip(simulated(transmitter, frames), sendings, strict=True)
    return [answer.lanes.ravel()[: sent.coded_bits] for answer, (sent, _) in answers]


def matching_vectors(transmitter: NrTx, cases: list[dict[str, Any]]) -> int:
    sent = sent_by(transmitter, list(map(vector_case, cases)))
    digests = (hashlib.sha256(np.packbits(bits).tobytes()).hexdigest() for bits in sent)
    return sum(digest == case["output_sha256"] for digest, case in zip(digests, cases, strict=True))


@dataclass(frozen=True, eq=False)
class Sending:
    transmission: Transmission
    data: Bits
    process: int
    is_repeated: bool
    sigma: float


def _sendings(receiver: NrRx, blocks: int, rng: np.random.Generator) -> Iterator[Sending]:
    """All processes in turn. The noise is such that a first transmission passes about as often as not."""
    for start in range(0, blocks, receiver.processes):
        firsts = []
        for process in range(min(receiver.processes, blocks - start)):
            sent = random_transmission(receiver.served, rng)
            rate, data = min(sent.rate, 0.95), rng.integers(0, 2, sent.data_bits, np.uint8)
            margin = rng.uniform(0.5, 1.1) + 15 / np.sqrt(sent.code_block.data_bits)
            firsts.append(Sending(sent, data, process, False, noise_sigma(shannon_limit(rate) + margin, rate)))
        yield from firsts
        for first in [each for each in firsts * (MOST_TRANSMISSIONS - 1) if rng.random() < 0.4]:
            again = random_transmission(receiver.served, rng, first.transmission)
            yield Sending(again, first.data, first.process, True, first.sigma)


def loop_back(transmitter: NrTx, receiver: NrRx, blocks: int, seed: int) -> dict[str, int]:
    """Counts what became of so many random transport blocks."""
    rng = np.random.default_rng(seed)
    sendings = list(_sendings(receiver, blocks, rng))
    frames = []
    for each, bits in zip(sendings, sent_by(transmitter, [(s.transmission, s.data) for s in sendings]), strict=True):
        user = receiver.user_of(each.transmission, process=each.process, retransmission=each.is_repeated)
        llrs = 2 / each.sigma**2 * transmit(bits, each.sigma, rng)
        frames.append(receiver.beat_in.frame_of(receiver.llr_quantiser(llrs), user))
    counts = dict.fromkeys(("at_once", "later", "wrongly", "skipping", "partly_skipping", "unbuffered"), 0)
    has_passed = dict[int, bool]()
    for each, answer in zip(sendings, simulated(receiver, frames), strict=True):
        of_blocks = list(map(receiver.beat_out.fields_of, np.unique(answer.user)))
        holds, skipped = any(fields["crc_holds"] for fields in of_blocks), [not f["iterations"] for f in of_blocks]
        counts["at_once"] += holds and not each.is_repeated
        counts["later"] += holds and each.is_repeated and not has_passed[each.process]
        counts["wrongly"] += holds and not np.array_equal(answer.lanes.ravel()[: len(each.data)], each.data)
        counts["skipping"] += any(skipped)
        counts["partly_skipping"] += any(skipped) and not all(skipped)
        counts["unbuffered"] += any(fields["unbuffered"] for fields in of_blocks)
        has_passed[each.process] = holds or (each.is_repeated and has_passed[each.process])
    return {"blocks": blocks, "transmissions": len(sendings), **counts}
