PYTHON ?= $(shell command -v python3.11 || command -v python3)
CORES ?= 8
SEED ?= 0
BIN := .venv/bin

.PHONY: all setup test lint docs check bench mutants

all: setup
	$(BIN)/snakemake --cores $(CORES)

# An environment holds its own path and the checkout's. So the stamp names the folder and the pins
# that it was made for, and a copied or moved checkout gets a new one.
STAMP := { pwd -P; cat requirements.txt pyproject.toml; }
setup:
	@$(STAMP) | cmp -s - .venv/.installed || { \
		echo "Setting up .venv" && \
		{ grep -qsF -- "-m venv $$(pwd -P)/.venv" .venv/pyvenv.cfg || rm -rf .venv; } && \
		$(PYTHON) -m venv .venv && \
		$(BIN)/python -m pip install --quiet --requirement requirements.txt && \
		$(BIN)/python -m pip install --quiet --no-deps --editable . && \
		$(STAMP) > .venv/.installed; }

test: setup
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo --no-cache
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

docs: setup
	rm -rf site
	$(BIN)/sphinx-build --quiet --fail-on-warning --doctree-dir site/.doctrees docs site
	rm -rf site/.doctrees

check: setup
	$(BIN)/snakemake --cores $(CORES) check

bench: setup
	$(BIN)/python -m benchmarks

mutants: setup
	$(BIN)/python -m pip install --quiet --constraint requirements.txt cosmic-ray==8.9.0 coverage==7.18.0
	$(BIN)/python -m benchmarks.mutation --seed $(SEED)
