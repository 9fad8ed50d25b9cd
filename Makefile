# z3 is the default solver. Where libz3 cannot be linked, the pure-Rust simplex stands in.
# `make test SOLVER=simplex` chooses for you.
ifndef SOLVER
SOLVER := $(shell echo 'int main(void) { return 0; }' | $(CC) -x c - -o /dev/null $$(pkg-config --libs z3 2>/dev/null || echo -lz3) 2>/dev/null && echo z3 || echo simplex)
ifeq ($(SOLVER),simplex)
$(info libz3 was not found, so the `simplex` solver is used. Install libz3-dev for z3.)
endif
endif
FEATURES := --no-default-features --features $(SOLVER)

.PHONY: demo test bench overhead soundness mutants generate

demo:
	cargo run --release -p amortised-examples --bin demo $(FEATURES),instrument -- $(ARGS)

# The workspace is tested with `instrument`, and then what users get without it.
test:
	cargo test --workspace $(FEATURES),instrument
	cargo test -p amortised -p amortised-examples $(FEATURES)

bench:
	cargo run -p amortised-tests --bin bench $(FEATURES) -- $(ARGS)

overhead:
	AMORTISED_AUDIT=off cargo run --release -p amortised-examples --bin overhead $(FEATURES)
	AMORTISED_AUDIT=off cargo run --release -p amortised-examples --bin overhead $(FEATURES),instrument
	cargo run --release -p amortised-examples --bin overhead $(FEATURES),instrument

soundness:
	cargo run --release -p amortised-tests --bin soundness $(FEATURES) -- 20000

mutants:
	cargo run -p amortised-tests --bin mutants $(FEATURES)

generate:
	cargo run --release -p amortised-generator -- --count $(if $(filter --balanced,$(ARGS)),400,20000) $(ARGS)
