# Every target sets up what it needs in .venv. PYTHON must be 3.11 or later.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
KERNELS := $(shell find mwcis -name '*.pyx' -o -name '*.pxd')

# pip leaves the libraries uncompiled, so Python has to keep the bytecode of those that it loads.
unexport PYTHONDONTWRITEBYTECODE

SANITIZED := build/sanitize
THREADED := build/races
# The other tests spend their time in pandas, Dask and figures, which the sanitizers only slow down.
KERNEL_TESTS := $(addprefix tests/,heuristics ilp model presolve runtime/test_stopping.py search \
	treewidth test_bad_input.py test_chosen.py test_conventions.py test_exact.py \
	test_side_limits.py test_sweep_top.py)
# These spend theirs in LP solvers. The same file's tests of the flow kernel stay in.
LP_TESTS := $(addprefix tests/ilp/test_relaxation.py::test_,lemma separation the_order_of_the_bounds)
PYTEST := $(BIN)/pytest --numprocesses=auto --dist=worksteal

.PHONY: demo test coverage lint format sanitize races docs bench build clean
.DELETE_ON_ERROR:

demo: build
	$(BIN)/mwcis demo

test: build $(VENV)/test.txt
	$(PYTEST) $(ARGS)

coverage: build $(VENV)/test.txt
	$(PYTEST) --cov --cov-report=term --cov-report=html $(ARGS)

lint: $(VENV)/lint.txt
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	PATH="$(CURDIR)/$(BIN):$$PATH" cython-lint $(KERNELS)
	$(BIN)/mypy

format: $(VENV)/lint.txt
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

# Python itself is not instrumented, so the runtime has to be preloaded, and libstdc++ with it for
# C++ exceptions. Python never frees everything, hence no leak check. With pytest's usual capture,
# a sanitizer's report would be lost when it ends the process.
sanitize: build $(VENV)/test.txt
	MWCIS_SANITIZE=1 $(BIN)/python setup.py --quiet build \
		--build-base $(SANITIZED) --build-lib $(SANITIZED)/lib
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0 UBSAN_OPTIONS=print_stacktrace=1 PYTHONMALLOC=malloc \
	MWCIS_SANITIZE=1 PYTHONSAFEPATH=1 PYTHONPATH="$(CURDIR)/$(SANITIZED)/lib:$(CURDIR)/.ci" \
	$(PYTEST) -p require_sanitizers --capture=sys \
		$(KERNEL_TESTS) $(addprefix --deselect=,$(LP_TESTS)) $(ARGS)

# ThreadSanitizer needs fixed addresses. It ends the process at the first race.
races: build $(VENV)/test.txt
	MWCIS_SANITIZE=thread $(BIN)/python setup.py --quiet build \
		--build-base $(THREADED) --build-lib $(THREADED)/lib
	setarch --addr-no-randomize env LD_PRELOAD="$$($(CXX) -print-file-name=libtsan.so)" \
	TSAN_OPTIONS=halt_on_error=1 OPENBLAS_NUM_THREADS=1 \
	MWCIS_SANITIZE=thread PYTHONSAFEPATH=1 PYTHONPATH="$(CURDIR)/$(THREADED)/lib:$(CURDIR)/.ci" \
	$(BIN)/pytest -p require_sanitizers --capture=sys tests/search/test_rounds.py \
		tests/search/test_steiner_cuts.py $(ARGS)

docs: build $(VENV)/docs.txt
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env -d build/doctrees docs build/docs

# pcst_fast's wheels return wrong indices under NumPy 2.
$(VENV)/bench.txt: export PIP_NO_BINARY = pcst_fast
bench: build $(VENV)/bench.txt
	$(BIN)/python -m benchmarks $(ARGS)

build: $(VENV)/compiled

clean:
	rm -rf build dist $(VENV)/installed $(VENV)/compiled
	find mwcis -name '*.so' -delete

$(BIN)/pip:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "mwcis needs Python 3.11 or later. Name one: make PYTHON=python3.11"; exit 1; }
	$(PYTHON) -m venv $(VENV)

define LIST_REQUIREMENTS
import sys, tomllib
with open("pyproject.toml", "rb") as file:
    settings = tomllib.load(file)
project = settings["project"]
extra = {"base": [], **project["optional-dependencies"]}[sys.argv[1]]
print(*settings["build-system"]["requires"], *project["dependencies"], *extra, sep="\n")
endef

# `pip install -e .[extra]` would compile the kernels again for each extra.
$(VENV)/%.txt: export LISTER = $(LIST_REQUIREMENTS)
$(VENV)/%.txt: pyproject.toml | $(BIN)/pip
	$(BIN)/python -c "$$LISTER" $* > $@
	$(INSTALL) --requirement $@

# Cython does not notice a change of directives in setup.py, so its old output has to go.
$(VENV)/installed: setup.py $(VENV)/base.txt
	rm -rf build/cython $(SANITIZED) $(THREADED)
	$(INSTALL) --no-build-isolation --no-deps --editable .
	touch $@ $(VENV)/compiled

# make reads the times before it installs, and installing compiles too: hence the second look.
$(VENV)/compiled: $(KERNELS) | $(VENV)/installed
	if [ ! -e $@ ] || [ -n "$$(find $(KERNELS) -newer $@)" ]; then \
		$(BIN)/python setup.py --quiet build_ext --inplace; fi
	touch $@
