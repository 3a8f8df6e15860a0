"""What the benches catch."""

import os
import subprocess
from collections import Counter
from pathlib import Path
from textwrap import shorten

import ldpcgen
from benchmarks import verilog
from benchmarks.mutants import MOST_OF_AN_EXPRESSION, VARIABLE, holding_all, mutants_of
from benchmarks.page import table
from benchmarks.record import Record, Row
from ldpcgen.flows.generate.testbench import bench_files
from ldpcgen.flows.tools.cache import cached, work_folder, write_files
from ldpcgen.flows.tools.running import run_tool
from ldpcgen.flows.verify import verilator
from ldpcgen.flows.verify.comparison import run_scenarios
from ldpcgen.flows.verify.scenarios import SHORT_BITS, Scenario, scenarios
from ldpcgen.hdl.convert import Design
from ldpcgen.hdl.core import Core

CORES = ["pncc-enc-v4", "pncc-dec-v6", "pncc-dec-layered", "serial-dec", "qc-enc", "qc-dec-layered", "tdmp-dec"]
MORE_SEEDS, MORE_BITS = range(1, 4), SHORT_BITS
WHY_MISSED = {  # by a part of the mutant
    "if (rst)": "A missing reset shows only if the register is wrong at power-up or at a reset. In Icarus it is X, and the bench fails",
    "if (stop)": "`stop` is also the walker's reset, so this is a missing reset. In Icarus the bench fails",
    "if (takes_write)": "The response is never loaded, and powers up as OKAY. In Icarus it is X, and the bench fails",
    "if (!in_tail)": "More known zeros follow a frame, which seldom changes a decision. In Icarus their count is X, and the bench fails",
    "held_bank == 2": "It needs the sink asleep on the third bank while the next frame iterates twice",
    "assign read = ": "It changes no beat here, and only sets off a RAM's assertion, which the bench prints and does not count",
    "assign busy = ": "The unloader is free while its last word still waits, which matters only if the sink sleeps just then",
    "share_a_column": "It needs a program with two rows that meet only in one of these two blocks",
}
LONGEST_MUTANT = 150  # characters on the page


def _fails(core: Core, design: Design, plan: list[Scenario], seed: int) -> bool:
    try:
        return any(run_scenarios(core, design, [each], verilator, seed)[0].result.problem for each in plan)
    except ldpcgen.ToolError:  # the logic oscillates
        return True


def _compiled_bench(core: Core, design: Design, bench: str) -> Path:
    sources = design.files | {"bench.v": bench}
    options = ["--binary", "--x-initial", "unique", "--x-assign", "unique", "-Wno-fatal", "-Wno-lint", "-Wno-style"]
    options += ["-MAKEFLAGS", "OPT_FAST=-O1", "-MAKEFLAGS", "OPT_GLOBAL=-O0", "--top-module", f"{core.top_name}_tb"]

    def build(folder: Path) -> list[str]:
        write_files(folder, sources)
        run_tool("verilator", ["verilator", *options, "-o", "bench", *sources], folder)
        return ["obj_dir/bench"]

    return cached("verilator", [sources, options, verilator.versions()], build) / "bench"


def _row(name: str) -> Row:
    core = ldpcgen.make_core(name, preset="small")
    mutants = mutants_of(core.design)
    design, (bench, vectors) = holding_all(core.design, mutants), bench_files(core, 0)
    plan, more = scenarios(core, 0, SHORT_BITS), {seed: scenarios(core, seed, MORE_BITS) for seed in MORE_SEEDS}
    command = [_compiled_bench(core, design, bench), "+verilator+rand+reset+2", "+verilator+seed+1"]
    row: Row = {"mutants": len(mutants), "missed_by_verify": [], "missed_by_bench": [], "no_change_seen": []}
    with work_folder() as folder:
        (folder / "tb").mkdir()
        write_files(folder, vectors)
        for number, mutant in enumerate([None, *mutants]):
            os.environ[VARIABLE] = str(number)
            by_verify = _fails(core, design, plan, 0)
            by_bench = b"PASS" not in subprocess.run(command, cwd=folder, capture_output=True, check=False).stdout
            changes = by_verify or by_bench or any(_fails(core, design, each, seed) for seed, each in more.items())
            if mutant is None and changes:
                raise RuntimeError(f"{name} fails without a mutant")
            if changes:
                row["missed_by_verify"] += [str(mutant)] * (not by_verify)
                row["missed_by_bench"] += [str(mutant)] * (not by_bench)
            elif mutant:
                row["no_change_seen"].append(str(mutant))
    return row | {"tools": verilator.versions()} | verilog.of_core(name, preset="small")


def measure(record: Record) -> None:
    for name in CORES:
        record.row(name, _row, name)


def _counts(name: str, rows: list[Row]) -> list[object]:
    def total(key: str) -> int:
        return sum(len(row[key]) for row in rows)

    mutants = sum(row["mutants"] for row in rows)
    changing = mutants - total("no_change_seen")
    caught = [changing - total(key) for key in ("missed_by_verify", "missed_by_bench")]
    return [name, mutants, changing, *(f"{count} ({count / changing:.1%})" for count in caught)]


def _survivors(name: str, row: Row) -> list[list[str]]:
    missed = {"`verify`": row["missed_by_verify"], "bench": row["missed_by_bench"]}
    lines = Counter(
        (
            "`" + shorten(mutant, LONGEST_MUTANT, placeholder=" …").replace("|", "\\|") + "`",
            ", ".join(by for by, mutants in missed.items() if mutant in mutants),
            next((reason for part, reason in WHY_MISSED.items() if part in mutant), "Not explained"),
        )
        for mutant in (Counter(row["missed_by_verify"]) | Counter(row["missed_by_bench"])).elements()
    )
    return [[f"`{name}`", mutant, str(count), by, why] for (mutant, by, why), count in lines.items()]


def section(record: Record) -> str:
    counts = [_counts(f"`{name}`", [row]) for name, row in record.rows.items()]
    counts.append(_counts("All", list(record.rows.values())))
    survivors = [line for name, row in record.rows.items() for line in _survivors(name, row)]
    return f"""Each mutant is one fault in the Verilog of a preset `small`: an operator swapped for its like, a negation dropped, or a
condition stuck. Of those that differ only in numbers, one stands for all, and an expression has at most {MOST_OF_AN_EXPRESSION}.
The scenarios of `verify --bits {SHORT_BITS}` and the shipped bench both run in Verilator, so neither is helped by an X or by lint.
A mutant counts as changing an output if either fails, or `verify` with {len(MORE_SEEDS)} other seeds. That is no proof that the
others cannot; the report lists them. No scenario reads from the control bus of `tdmp-dec`, so the faults of that channel are among them.

{table(["Core", "Mutants", "Change an output", "Caught by `verify`", "By the shipped bench"], counts)}

{table(["Core", "Survivor", "Count", "Missed by", "Why"], survivors)}"""
