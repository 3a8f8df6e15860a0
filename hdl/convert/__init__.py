"""Hierarchical conversion of MyHDL to Verilog."""

from ldpcgen.hdl.convert.design import Design, Port, Role, VerilogModule
from ldpcgen.hdl.convert.hierarchy import Module, convert, existing, glue, module
from ldpcgen.hdl.convert.scope import WiringError
from ldpcgen.hdl.convert.statements import Attribute, Logic, PortNotes, Verbatim

__all__ = [
    "Attribute",
    "Design",
    "Logic",
    "Module",
    "Port",
    "PortNotes",
    "Role",
    "Verbatim",
    "VerilogModule",
    "WiringError",
    "convert",
    "existing",
    "glue",
    "module",
]
