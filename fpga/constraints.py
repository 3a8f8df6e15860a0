"""The timing constraints of a core for Vivado."""


def xdc(period_ns: float) -> str:
    return f"""# For synthesis of the core alone, with -mode out_of_context. A design has its own clock.
create_clock -name clk -period {period_ns:.3f} [get_ports clk]
"""
