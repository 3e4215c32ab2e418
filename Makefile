CARGO ?= cargo
EXAMPLE ?= testsuite/examples/primes.lil
BIN := $(or $(CARGO_TARGET_DIR),target)/release

.PHONY: build run test bless clean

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

clean:
	$(CARGO) clean
