"""Which Verilog a row measured, and whether ldpcgen still makes that."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

import ldpcgen
from benchmarks.record import Record, Row
from ldpcgen.flows.tools.cache import work_folder
from ldpcgen.hdl.catalog import core_class
from ldpcgen.hdl.convert import Design
from ldpcgen.hdl.options import options_of
from ldpcgen.models.codes import is_builtin
from ldpcgen.models.codes.code_file import code_text


def made_by(maker: Callable[..., Design], *arguments: Any) -> Row:
    """The part of a row that names its Verilog. The arguments are stored as JSON."""
    recipe = {"maker": f"{maker.__module__}:{maker.__name__}", "arguments": arguments}
    return {"verilog": recipe | {"sha256": maker(*arguments).sha256, "stale": False}}


def core_design(core: str, options: dict[str, Any], code_file: str | None) -> Design:
    if code_file is None:
        return ldpcgen.make_core(core, **options).design
    with work_folder() as folder:
        (folder / "code.json").write_text(code_file)
        return ldpcgen.make_core(core, **options | {"code": folder / "code.json"}).design


def of_core(core: str, **options: Any) -> Row:
    """Options of a flow are passed over."""
    known = {"preset", "code", *(each.name for each in options_of(core_class(core)))}
    own = {name: value for name, value in options.items() if name in known}
    code = ldpcgen.make_core(core, **own).code
    if "code" not in own or is_builtin(code):
        return made_by(core_design, core, own | {"code": code.name} if "code" in own else own, None)
    return made_by(core_design, core, own | {"code": None}, code_text(code))


def mark_stale_rows(record: Record) -> None:
    """A row without a hash stays stale. Take a row's hash away when a change to a flow outdates it."""
    for verilog in (row["verilog"] for row in record.rows.values() if row.get("verilog", {}).get("sha256")):
        module, _, maker = verilog["maker"].partition(":")
        verilog["stale"] = getattr(import_module(module), maker)(*verilog["arguments"]).sha256 != verilog["sha256"]
