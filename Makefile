# Prefer a version that we test. A name can be on the path and not run, as under pyenv.
PYTHON ?= $(shell for name in python3.11 python3.12 python3.13 python3; do \
	$$name -c '' 2>/dev/null && break; done; echo $$name)
CORES ?= 8
SEED ?= 0
BIN := .venv/bin
PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadfile

TOO_OLD = $(PYTHON) is missing or older than 3.11. Install Python 3.11, 3.12 or 3.13, or name one with make PYTHON=/path/to/python
NO_VENV = $(PYTHON) cannot make an environment. Install its venv module, on Debian or Ubuntu with sudo apt install python3-venv
NO_COMPILER = On Python 3.14 and later a dependency of Snakemake needs a C compiler. Install one, on Debian or Ubuntu with sudo apt install gcc python3-dev, or use Python 3.13
# Stop with the second argument, unless Python can run the first.
require = $(if $(shell $(PYTHON) -c '$(1)' 2>/dev/null || echo failed),$(error $(2)))

.PHONY: all setup test test-slow lint docs check try-wheel bench mutants

all: setup
	$(BIN)/snakemake --cores $(CORES)

# An environment holds its own path and the checkout's. So the stamp names the folder and the pins
# that it was made for, and a copied or moved checkout gets a new one.
STAMP := { pwd -P; cat requirements.txt pyproject.toml; }
ifeq ($(shell $(STAMP) | cmp -s - .venv/.installed && echo same),same)
setup: ;@:
else
setup:
	$(call require,import sys; sys.exit(sys.version_info < (3, 11)),$(TOO_OLD))
	$(call require,import ensurepip; import venv,$(NO_VENV))
	$(call require,import shutil; import sys; sys.exit(sys.version_info >= (3, 14) and not shutil.which("cc")),$(NO_COMPILER))
	@echo "Setting up .venv"
	@[ "$$(head -n 1 .venv/.installed 2>/dev/null)" = "$$(pwd -P)" ] && $(BIN)/python -c '' || \
		{ rm -rf .venv && $(PYTHON) -m venv .venv; }
	@$(BIN)/python -m pip install --quiet --use-pep517 --requirement requirements.txt
	@$(BIN)/python -m pip install --quiet --no-deps --editable .
	@$(STAMP) > .venv/.installed
endif

test: setup
	$(PYTEST) -m "not slow"

test-slow: setup
	$(PYTEST) -m slow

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

# This peer needs an older pandas than ours.
.venv/statsforecast/.installed: | setup
	$(BIN)/python -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet statsforecast==2.1.1
	@touch $@

try-wheel:
	scripts/try-wheel $(PYTHON)

bench: .venv/statsforecast/.installed
	$(BIN)/python -m benchmarks

mutants: setup
	$(BIN)/python -m pip install --quiet --constraint requirements.txt cosmic-ray==8.9.0 coverage==7.18.0
	$(BIN)/python -m benchmarks.mutation --seed $(SEED)
