"""python -m benchmarks [--fresh | --stale] NAME...: measure what the reports lack, mark stale rows, and rewrite docs/results.md."""

import argparse

from benchmarks.page import NAMES, PAGE, module_of, page_text
from benchmarks.record import Record
from benchmarks.verilog import mark_stale_rows

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
parser.add_argument("--fresh", action="store_true", help="measure every row again")
parser.add_argument("--stale", action="store_true", help="measure the rows again that are marked stale")
arguments = parser.parse_args()
for name in arguments.names:
    if name not in NAMES:
        parser.error(f"unknown benchmark {name}; choose from {', '.join(NAMES)}")
    record = Record(name, arguments.fresh)
    if arguments.stale:
        record.forget_stale_rows()
    module_of(name).measure(record)
    record.finish()
    if draw := getattr(module_of(name), "draw", None):
        draw(record, PAGE.with_name("figures") / f"{name}.svg")
for record in filter(lambda each: each.rows, map(Record, NAMES)):
    mark_stale_rows(record)
    record.save()
PAGE.write_text(page_text())
