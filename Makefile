# Every target does its own set-up: system tools, then a virtual environment in .venv.
PYTHON ?= python3
BIN := .venv/bin
FILE ?= README.md
CORE ?= pncc-dec-layered
CODE ?=
BOARD ?= ulx3s
OPTIONS ?=
export FILE CORE CODE BOARD

.PHONY: demo asic fpga test test-full lint setup system-tools clean

demo: setup  ## A file through encoder Verilog, noise and decoder Verilog; then the decoder's datasheet
	$(BIN)/python -P -m ldpcgen.flows.demo "$$FILE" out/demo

asic: setup .venv/asic.done  ## SkyWater 130 nm figures, and a layout if its tools are there: make asic CORE=... CODE=... OPTIONS='--clock-mhz 100'
	@$(BIN)/ldpcgen pdk install 2>/dev/null || echo "No PDK could be fetched; 'ldpcgen pdk install' says why."
	$(BIN)/ldpcgen asic "$$CORE" $${CODE:+--code "$$CODE"} $(if $(findstring --logic-only,$(OPTIONS)),,--energy) -o out/asic $(OPTIONS)

fpga: setup  ## A bitstream that measures its own BER: make fpga CORE=... CODE=... BOARD=...
	$(BIN)/ldpcgen prototype "$$CORE" $${CODE:+--code "$$CODE"} --board "$$BOARD" -o out/fpga $(OPTIONS)

test: setup .venv/test.done  ## The tests, in small configurations
	$(BIN)/pytest -n auto --dist worksteal

test-full: setup .venv/test.done .venv/test-full.done  ## The tests at full size
	$(BIN)/pytest -n auto --dist worksteal -m full

lint: setup .venv/dev.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

setup: .venv/fpga.done

.venv/fpga.done: $(wildcard models/native/*.[ch])

system-tools:
	@PYTHON="$(PYTHON)" sh scripts/system-tools.sh

$(BIN)/python: | system-tools
	$(PYTHON) -m venv .venv

.venv/%.done: pyproject.toml setup.py | $(BIN)/python system-tools
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@

clean:
	rm -rf .venv build dist *.egg-info
