PYTHON ?= $(shell command -v python3.11 || command -v python3)
CORES ?= 8
BIN := .venv/bin

.PHONY: all setup test lint check bench

all: setup
	$(BIN)/snakemake --cores $(CORES)

setup: .venv/.installed

.venv/.installed: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

test: setup
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

check: setup
	$(BIN)/snakemake --cores $(CORES) check

bench: setup
	$(BIN)/python -m benchmarks
