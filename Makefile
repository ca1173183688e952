# `make run` and `make test` set up all that they need. CONTRIBUTING.md lists the other targets.

INPUT ?= inputs/quickstart.toml
OUTPUT ?= runs/$(basename $(notdir $(INPUT)))
# nproc would obey these two variables, which are about threads.
RANKS ?= $(shell env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc)
MPIRUN ?= $(shell MPICC="$(MPICC)" scripts/mpirun.sh $(RANKS))
export CARGO_TARGET_DIR ?= target
export MPICC ?= mpicc
export CARGO_FLAGS ?=

# Open MPI otherwise refuses to run in a container whose only user is root.
export OMPI_ALLOW_RUN_AS_ROOT = 1
export OMPI_ALLOW_RUN_AS_ROOT_CONFIRM = 1

CARGO = scripts/cargo.sh
CARGO_OPTIONS = --release --locked $(CARGO_FLAGS)
BIN = .venv/bin

.PHONY: run build test compile-tests lint test-gpu test-slow test-slurm test-nodes test-mpich test-install fuzz bench figures remake
.NOTPARALLEL:

run: build .venv/plotting
	$(MPIRUN) "$(CARGO_TARGET_DIR)/release/fmcrg" run "$(INPUT)" -o "$(OUTPUT)"
	@$(BIN)/fmcrg-plot "$(OUTPUT)" -o "$(OUTPUT)/figures" >/dev/null
	@echo "The figures are in $(OUTPUT)/figures."

build:
	@scripts/setup.sh build
	$(CARGO) build $(CARGO_OPTIONS)

test: build lint compile-tests
	@scripts/setup.sh opencl
	tests/all.sh $(CARGO_OPTIONS)

compile-tests:
	$(CARGO) test $(CARGO_OPTIONS) --tests --no-run

lint: .venv/development
	@scripts/setup.sh build && scripts/setup.sh lint
	cargo fmt --all --check && rustfmt --check --edition 2024 fuzz/targets/*.rs
	$(CARGO) clippy $(CARGO_OPTIONS) --all-targets -- -D warnings
	$(BIN)/ruff check analysis benches scripts
	$(BIN)/ruff format --check analysis benches scripts
	$(BIN)/mypy --config-file analysis/pyproject.toml analysis/src benches scripts
	shellcheck --external-sources .ci/run scripts/*.sh slurm/*.sbatch tests/*.sh

# On the best runtime that is found, unless FMCRG_GPU names one. The fake driver's tests need no GPU.
test-gpu: build
	FMCRG_GPU="$(FMCRG_GPU)" $(CARGO) test $(CARGO_OPTIONS) --tests -- --include-ignored --nocapture --test-threads 1 ::gpu_

test-slow: build .venv/development
	@scripts/setup.sh opencl && scripts/setup.sh lammps
	$(CARGO) test $(CARGO_OPTIONS) --tests -- --ignored --nocapture
	$(BIN)/pytest -q -rP --numprocesses 2 --dist worksteal -m slow analysis

test-slurm: build .venv/plotting
	@scripts/setup.sh slurm
	tests/slurm.sh

test-nodes: build .venv/plotting
	@scripts/setup.sh nodes
	tests/nodes.sh

test-mpich:
	@scripts/setup.sh mpich
	$(MAKE) build MPICC=mpicc.mpich CARGO_TARGET_DIR=target/mpich
	MPICC=mpicc.mpich CARGO_TARGET_DIR=target/mpich $(CARGO) test $(CARGO_OPTIONS) --test cli -- \
		launchers:: ranks:: restarts:: silence:: stops:: faults::

FUZZ_SECONDS ?= 600
fuzz: build
	scripts/fuzz.sh $(FUZZ_SECONDS)

test-install: build .venv/plotting
	tests/install.sh

bench: build .venv/plotting
	$(BIN)/python benches/run.py $(if $(BRANE),--brane "$(BRANE)") $(ONLY)

figures: build .venv/plotting
	@scripts/setup.sh lammps
	$(BIN)/python scripts/figures.py

# An environment whose Python is too old, or has gone, is made anew.
.venv/plotting: analysis/pyproject.toml $(shell scripts/python.sh $(BIN)/python >/dev/null || echo remake)
	@scripts/setup.sh python
	@scripts/python.sh $(BIN)/python >/dev/null || "$$(scripts/python.sh)" -m venv --clear .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable analysis
	@touch $@

.venv/development: .venv/plotting
	$(BIN)/pip install --quiet --disable-pip-version-check --editable "analysis[development]"
	@touch $@
