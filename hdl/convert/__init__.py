"""Hierarchical conversion of MyHDL to Verilog."""

from ldpcgen.hdl.convert.design import Design, Port, VerilogModule
from ldpcgen.hdl.convert.hierarchy import Logic, convert, existing, module

__all__ = ["Design", "Logic", "Port", "VerilogModule", "convert", "existing", "module"]
