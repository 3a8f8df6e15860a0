"""Hierarchical conversion of MyHDL to Verilog."""

from ldpcgen.hdl.convert.design import Design, Port, VerilogModule
from ldpcgen.hdl.convert.hierarchy import Logic, Module, convert, existing, module

__all__ = ["Design", "Logic", "Module", "Port", "VerilogModule", "convert", "existing", "module"]
