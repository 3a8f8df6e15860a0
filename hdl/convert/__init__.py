"""Hierarchical conversion of MyHDL to Verilog."""

from ldpcgen.hdl.convert.design import Design, Port, VerilogModule
from ldpcgen.hdl.convert.hierarchy import Attribute, Logic, Module, convert, existing, module

__all__ = ["Attribute", "Design", "Logic", "Module", "Port", "VerilogModule", "convert", "existing", "module"]
