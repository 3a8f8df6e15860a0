"""FPGA devices, synthesis scripts and the harness for place and route."""
