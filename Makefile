# `make run` and `make test` set up all that they need. CONTRIBUTING.md lists the other targets.

INPUT ?= inputs/quickstart.toml
OUTPUT ?= runs/$(basename $(notdir $(INPUT)))
RANKS ?= $(shell nproc)
MPIRUN ?= mpirun --oversubscribe -n $(RANKS)
export CARGO_FLAGS ?=

# Open MPI otherwise refuses to run in a container whose only user is root.
export OMPI_ALLOW_RUN_AS_ROOT = 1
export OMPI_ALLOW_RUN_AS_ROOT_CONFIRM = 1

CARGO_OPTIONS = --release --locked $(CARGO_FLAGS)
BIN = .venv/bin

.PHONY: run build test lint test-slow test-slurm test-install bench
.NOTPARALLEL:

run: build .venv/plotting
	$(MPIRUN) target/release/fmcrg run "$(INPUT)" -o "$(OUTPUT)"
	@$(BIN)/fmcrg-plot "$(OUTPUT)" -o "$(OUTPUT)/figures" >/dev/null
	@echo "The figures are in $(OUTPUT)/figures."

build:
	@scripts/setup.sh build
	cargo build $(CARGO_OPTIONS)

test: build lint
	cargo test $(CARGO_OPTIONS)
	$(BIN)/pytest -q analysis

lint: .venv/development
	@scripts/setup.sh build && scripts/setup.sh lint
	cargo fmt --check
	cargo clippy $(CARGO_OPTIONS) --all-targets -- -D warnings
	$(BIN)/ruff check analysis benches
	$(BIN)/ruff format --check analysis benches
	$(BIN)/mypy --config-file analysis/pyproject.toml analysis/src benches
	shellcheck .ci/run scripts/*.sh slurm/*.sbatch tests/*.sh

test-slow: build
	cargo test $(CARGO_OPTIONS) -- --ignored --nocapture

test-slurm: build
	@scripts/setup.sh slurm
	tests/slurm.sh

test-install: build .venv/plotting
	tests/install.sh

bench: build .venv/plotting
	$(BIN)/python benches/run.py $(if $(BRANE),--brane "$(BRANE)") $(ONLY)

.venv/plotting: analysis/pyproject.toml
	@scripts/setup.sh python
	python3 -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable analysis
	@touch $@

.venv/development: .venv/plotting
	$(BIN)/pip install --quiet --disable-pip-version-check --editable "analysis[development]"
	@touch $@
