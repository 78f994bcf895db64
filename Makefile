PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
KERNELS := $(shell find src -name '*.cpp' -o -name '*.hpp')

# The libraries are installed apart from the kernels, so that `make -j2` can lint while those compile.
PROJECT := import tomllib; project = tomllib.load(open("pyproject.toml", "rb"))["project"]
# Little of their two million lines is ever imported, so Python is left to compile what it needs.
install-listed = $(BIN)/python -c '$(PROJECT); print(*$(1), sep="\n")' > $@.txt \
	&& $(BIN)/python -m pip install --quiet --no-compile --requirement $@.txt

# Many tests start runcut afresh, and each would otherwise compile all its modules again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo build test test-roads roads-tools lint format sanitize races wheel try-wheel installs kills

demo: $(VENV)/installed $(VENV)/built
	$(BIN)/runcut certify configs/duties.yaml --time-limit 20 --out out/demo
	$(BIN)/runcut check configs/duties.yaml out/demo/plan.json

build: $(VENV)/built

test: $(VENV)/tools-installed $(VENV)/built
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

# The real road engines, which need Python 3.12. Their tests run no kernel, so none is built for that Python.
ROADS_PYTHON ?= python3.12
ROADS := build/roads
test-roads: roads-tools
	RUNCUT_NEEDS_ENGINES=1 PYTHONPATH=src $(ROADS)/bin/python -m pytest -p tests.roads.engines.no_kernels tests/roads/engines

roads-tools:
	$(MAKE) PYTHON=$(ROADS_PYTHON) VENV=$(ROADS) $(ROADS)/engines-installed

lint: $(VENV)/tools-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=src $(BIN)/lint-imports
	$(BIN)/clang-format --dry-run --Werror $(KERNELS)

format: $(VENV)/tools-installed
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	$(BIN)/clang-format -i $(KERNELS)

# An environment of its own holds these kernels. Python is built without the sanitizer, so that is loaded first.
build-sanitized = SKBUILD_CMAKE_DEFINE=RUNCUT_SANITIZERS=$(2) SKBUILD_CMAKE_BUILD_TYPE=Debug SKBUILD_BUILD_DIR=$(1)/cmake \
	$(MAKE) VENV=$(1) $(1)/tools-installed $(1)/built && rm -f $(1)/finding.*

SANITIZED := build/sanitize
MEMORY_SANITIZERS := address,undefined,float-cast-overflow
SANITIZED_TESTS ?= tests/kernels tests/exact tests/problems --numprocesses auto
sanitize:
	$(call build-sanitized,$(SANITIZED),$(MEMORY_SANITIZERS))
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
		ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1:log_path=$(abspath $(SANITIZED))/finding \
		UBSAN_OPTIONS=print_stacktrace=1:halt_on_error=1:log_path=$(abspath $(SANITIZED))/finding \
		$(SANITIZED)/bin/pytest --capture=sys $(SANITIZED_TESTS) || { cat $(SANITIZED)/finding.*; exit 1; }

# ThreadSanitizer needs fixed addresses, hence `setarch`. NumPy and HiGHS are not built for it, so it cannot see
# their own locks, and is told to look only at what the kernels do.
RACES := build/races
RACE_TESTS ?= tests/run
races:
	$(call build-sanitized,$(RACES),thread)
	setarch --addr-no-randomize env LD_PRELOAD="$$($(CXX) -print-file-name=libtsan.so)" \
		RUNCUT_UNTIMED=1 TSAN_OPTIONS=ignore_noninstrumented_modules=1:log_path=$(abspath $(RACES))/finding \
		$(RACES)/bin/pytest --capture=sys $(RACE_TESTS) || { cat $(RACES)/finding.*; exit 1; }

# A wheel for this Python on Linux. auditwheel tags it with the oldest glibc that it can run on.
WHEEL := build/wheel
wheel:
	$(MAKE) VENV=$(WHEEL) $(WHEEL)/wheel-tools-installed
	rm -rf $(WHEEL)/raw dist/runcut-*manylinux*.whl
	SKBUILD_BUILD_DIR=$(WHEEL)/cmake $(WHEEL)/bin/python -m pip wheel --quiet --no-deps --wheel-dir $(WHEEL)/raw .
	PATH="$(abspath $(WHEEL))/bin:$$PATH" auditwheel repair --wheel-dir dist $(WHEEL)/raw/*.whl

try-wheel:
	PYTHON=$(PYTHON) tools/try_wheel.sh dist/runcut-*manylinux*.whl

installs:
	PYTHON=$(PYTHON) tools/try_installs.sh

kills: $(VENV)/installed $(VENV)/built
	$(BIN)/python tools/kill_runs.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/built: pyproject.toml CMakeLists.txt $(KERNELS) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(call install-listed,project["dependencies"])
	touch $@

$(VENV)/engines-installed: $(VENV)/installed
	$(call install-listed,(project["optional-dependencies"]["roads"] + project["optional-dependencies"]["dev-roads"]))
	touch $@

$(VENV)/wheel-tools-installed: | $(BIN)/python
	$(BIN)/python -m pip install --quiet auditwheel patchelf
	touch $@

$(VENV)/tools-installed: $(VENV)/installed
	$(call install-listed,project["optional-dependencies"]["dev"])
	touch $@
