# Every target does its own set-up: system tools, then a virtual environment in .venv.
PYTHON ?= python3
BIN := .venv/bin
FILE ?= README.md
export FILE

.PHONY: demo test test-full lint setup system-tools clean

demo: setup  ## A file through encoder Verilog, noise and decoder Verilog; then the decoder's datasheet
	$(BIN)/python -P -m ldpcgen.flows.demo "$$FILE" out/demo

test: setup .venv/test.done  ## The tests, in small configurations
	$(BIN)/pytest -n auto --dist worksteal

test-full: setup .venv/test.done  ## The tests at full size
	$(BIN)/pytest -m full

lint: setup .venv/dev.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

setup: .venv/fpga.done

system-tools:
	@PYTHON="$(PYTHON)" sh scripts/system-tools.sh

$(BIN)/python: | system-tools
	$(PYTHON) -m venv .venv

.venv/%.done: pyproject.toml setup.py | $(BIN)/python system-tools
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@

clean:
	rm -rf .venv build dist *.egg-info
