"""The 5G cores' Verilog under traffic."""

import json
from collections import Counter
from typing import TypeVar

import ldpcgen
from benchmarks import verilog
from benchmarks.nr_traffic import loop_back, matching_vectors
from benchmarks.record import Record, Row
from benchmarks.reference_curves import reference_folder
from ldpcgen.hdl.nr.receiver.core import NrRx
from ldpcgen.hdl.nr.transmitter.core import NrTx

RUNS, BLOCKS_PER_RUN = 4, 250
Built = TypeVar("Built", NrTx, NrRx)


def _built(kind: type[Built]) -> Built:
    core = ldpcgen.make_core(kind.name, target="fpga")
    assert isinstance(core, kind)
    return core


def _vectors() -> Row:
    cases = json.loads((reference_folder() / "nr" / "vectors.json").read_text())["vectors"]
    matching = matching_vectors(_built(NrTx), cases)
    return {"cases": len(cases), "matching": matching} | verilog.of_core("nr-tx", target="fpga")


def _traffic(seed: int) -> Row:
    counts = loop_back(_built(NrTx), _built(NrRx), BLOCKS_PER_RUN, seed)
    return {"counts": counts} | verilog.of_core("nr-rx", target="fpga")


def measure(record: Record) -> None:
    record.row("vectors", _vectors)
    for seed in range(RUNS):
        record.row(f"traffic {seed}", _traffic, seed)


def section(record: Record) -> str:
    vectors = record.rows["vectors"]
    counts = sum((Counter(record.rows[f"traffic {seed}"]["counts"]) for seed in range(RUNS)), Counter[str]())
    return f"""With `--target fpga` and the default options, in Verilator, with random pauses at both ports. `nr-tx` gives the bits of {vectors["matching"]} of {vectors["cases"]}
vectors of other implementations.

{counts["blocks"]:,} transport blocks with random parameters go through `nr-tx`, noise near their threshold and `nr-rx`, in {counts["transmissions"]:,} transmissions. Every beat of both cores
equals the model's. {counts["at_once"]} blocks pass at once, {counts["later"]} after a retransmission, and {counts["wrongly"]} with wrong bits. In {counts["partly_skipping"]} transmissions
only some of the code blocks have passed before, and in {counts["unbuffered"]} some find no room in the buffer."""
