# Every target installs what it needs first. HiGHS is compiled once, outside the checkout.
HIGHS_VERSION := $(shell sed -n '/^name = "highs-sys"/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)
CACHE ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/stardisc
HIGHS := $(CACHE)/highs-$(HIGHS_VERSION)
export PKG_CONFIG_PATH := $(HIGHS)/pkgconfig$(if $(PKG_CONFIG_PATH),:$(PKG_CONFIG_PATH))
VENV := target/venv
# `make test PROFILE=dev` compiles again more quickly after a change.
PROFILE ?= release
BUILT := target/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
# The Python package is loaded by an interpreter, so it must not be linked to one.
export PYO3_BUILD_EXTENSION_MODULE := 1
ifeq ($(shell uname -sm),Linux x86_64)
# rustc takes less time if its allocator asks for huge pages. pip's build does the same.
export MALLOC_CONF ?= thp:always,metadata_thp:always
endif

.PHONY: run build install python wheel test lint cross cluster module notices bench experiments catalogue setup test-setup

run: setup
	cargo run --release --locked -- $(or $(ARGS),solve -n 21)

build: setup
	cargo build --release --locked

install: setup
	cargo install --locked --path .

python: setup
	python3 -m pip install ./python

wheel: setup
	python3 -m pip wheel --no-deps --wheel-dir target/wheel --config-settings build-args="--compatibility pypi" ./python

# One profile serves running and testing, so nothing that `make run` has compiled is compiled again.
test: test-setup $(VENV)/ready
# Tests replace many files, none of which is worth a copy.
	STARDISC_COPIES=off cargo test --profile $(PROFILE) --locked --workspace
ifeq ($(shell uname),Linux)
	cargo build --profile $(PROFILE) --locked --workspace
	install $(BUILT)/lib_native.so python/stardisc/_native.abi3.so
else
	cd python && VIRTUAL_ENV="$(abspath $(VENV))" ../$(VENV)/bin/maturin develop --profile $(PROFILE) --quiet --skip-install
endif
	STARDISC_COPIES=off STARDISC=$(BUILT)/stardisc PYTHONPATH=python $(VENV)/bin/pytest --quiet --numprocesses auto --maxprocesses 4 --dist loadfile

lint: setup $(VENV)/ready
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	cargo clippy --locked --lib --no-default-features -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps --lib
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy --strict python/stardisc python/stardisc_command python/build_support experiments/*.py .ci/*.py
	.ci/same-features
	@.ci/notices.py | cmp -s - NOTICES || { echo "NOTICES is out of date: run make notices" >&2; exit 1; }

notices:
	.ci/notices.py > NOTICES.new && mv NOTICES.new NOTICES

cross: build
	.ci/cross

cluster: module
	$(VENV)/bin/pip install --quiet dask-jobqueue==0.9.0
	PYTHONPATH="$(abspath python)" .ci/cluster "$(abspath $(VENV))/bin/python" $(N)

# The optimised Python module, in the checkout.
module: setup $(VENV)/ready
	cargo build --release --locked --workspace
	install $$(ls target/release/lib_native.* | grep -v '\.d$$') python/stardisc/_native.abi3.so

bench: setup
	cargo bench --locked $(BENCH)

experiments: module
	$(VENV)/bin/pip install --quiet twinning==1.0.1 openturns==1.28 egobox==1.0.0 statsmodels==0.15.0
	STARDISC_COPIES=off $(VENV)/bin/python experiments/run.py $(ARGS)

catalogue: build
	STARDISC_COPIES=off python3 experiments/catalogue.py $(ARGS)

setup:
	@.ci/setup "$(HIGHS)"

test-setup:
	@FOR_TESTS=yes .ci/setup "$(HIGHS)"

$(VENV)/ready: .ci/requirements.txt | test-setup
	@echo "setup: installing the Python tools into $(VENV)" >&2
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet -r $<
	touch $@
