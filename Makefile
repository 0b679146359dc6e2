# Every target installs what it needs first. HiGHS is compiled once, outside the checkout.
HIGHS_VERSION := $(shell sed -n '/^name = "highs-sys"/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)
CACHE ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/stardisc
HIGHS := $(CACHE)/highs-$(HIGHS_VERSION)
export PKG_CONFIG_PATH := $(HIGHS)/pkgconfig$(if $(PKG_CONFIG_PATH),:$(PKG_CONFIG_PATH))
VENV := target/venv
ARGS ?= solve -n 21

.PHONY: run build install test lint bench setup

run: setup
	cargo run --release --locked -- $(ARGS)

build: setup
	cargo build --release --locked

install: setup
	cargo install --locked --path .

test: setup
	cargo test --locked

lint: setup $(VENV)/ready
	cargo fmt --all --check
	cargo clippy --locked --all-targets -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps --lib
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy --strict experiments

bench: setup
	cargo bench --locked $(BENCH)

setup:
	@.ci/setup "$(HIGHS)"

$(VENV)/ready: .ci/requirements.txt
	@echo "setup: installing the Python tools into $(VENV)" >&2
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet -r $<
	touch $@
