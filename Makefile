CARGO ?= cargo
EXAMPLE ?= testsuite/examples/primes.lil
FUZZ_SECONDS ?= 600
TARGET := $(or $(CARGO_TARGET_DIR),target)
BIN := $(TARGET)/release
PREFIX ?= /usr/local
DIST ?= $(TARGET)/dist
# In the environment, LANGUAGE belongs to the locale.
LANGUAGE_ARGUMENT := $(if $(filter command,$(origin LANGUAGE)),$(LANGUAGE))

.PHONY: build run test bless soak fuzz bench interop install uninstall dist clean

# Builds the tools into target/release.
build:
	$(CARGO) build --release --locked

# Takes an example through the pipeline. Try another with `make run EXAMPLE=FILE`.
run: build
	$(BIN)/ctc $(EXAMPLE) | $(BIN)/ctas -o $(BIN)/example.cil
	$(BIN)/ctvm $(BIN)/example.cil

# `make test ONLY=WORD` runs the tests whose names hold WORD.
test:
	$(CARGO) test --workspace --locked -- $(ONLY)

# Rewrites the golden files. Read the diff before you commit it.
bless:
	UPDATE_GOLDENFILES=1 $(CARGO) test --workspace --locked -- $(ONLY)

# Hunts for miscompiles with random programs. Narrow it with `make soak LANGUAGE=little SEED=7 COUNT=1`.
soak: build
	$(BIN)/soak $(LANGUAGE_ARGUMENT) $(if $(SEED),--seed $(SEED)) $(if $(COUNT),--count $(COUNT)) $(if $(SIZE),--size $(SIZE))

# Measures speed beside other tools. `make bench ONLY=WORD` runs the sections whose names hold WORD.
bench: build
	python3 -B testsuite/bench/runner $(BIN) $(ONLY)

# Fuzzes each target, or those that ONLY names. Needs cargo-fuzz and a C++ compiler.
fuzz:
	testsuite/fuzz/run $(TARGET)/fuzz $(FUZZ_SECONDS) $(ONLY)

# Compares ctvm with a real node, and uses a contract from viem and from Solidity. Needs Node and npm.
interop:
	$(CARGO) build --workspace --locked
	testsuite/interop/run $(TARGET)/debug $(TARGET)/interop

# `make install PREFIX=DIR` puts the tools, ct.mk, the manual and shell completions under DIR.
install: build
	tools/install add '$(DESTDIR)$(PREFIX)' '$(BIN)'

uninstall:
	tools/install remove '$(DESTDIR)$(PREFIX)'

# Packs the same files into target/dist/ct-VERSION-SYSTEM-PROCESSOR.tar.gz.
dist: build
	tools/install pack '$(DIST)' '$(BIN)'

clean:
	$(CARGO) clean
