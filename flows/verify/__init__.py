"""The two benches that run generated Verilog: cocotb with Icarus, and a Verilator harness."""
