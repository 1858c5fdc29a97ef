PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
KERNEL := $(shell find sage_omf/kernel -name '*.hpp' -o -name '*.pyx' -o -name '*.pxi') setup.py
CHECKS := tests/installation

.PHONY: demo test setup dev lint docs notebooks bench sanitize check-install check-debian test-debian clean

demo: setup
	$(BIN)/python examples/demo.py

test: $(VENV)/test.done setup
	$(BIN)/python -m pytest $(TEST_OPTIONS)

setup: $(VENV)/kernel.done

dev: $(VENV)/dev.done setup

# Prints the requirements of the package and of the extras named, so that pip need not build it.
requirements = $(BIN)/python $(CHECKS)/requirements.py

$(VENV)/sage.done: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet 'tomli; python_version < "3.11"' wheel
	$(requirements) build-system passagemath > $(VENV)/sage.txt
	$(BIN)/python -m pip install --quiet -r $(VENV)/sage.txt
	touch $@

$(VENV)/kernel.done: $(VENV)/sage.done $(KERNEL)
	$(BIN)/python -m pip install --quiet --no-build-isolation --no-deps --editable .
	touch $@

$(VENV)/test.done: $(VENV)/sage.done
	$(requirements) cluster test passagemath-test > $(VENV)/test.txt
	$(BIN)/python -m pip install --quiet -r $(VENV)/test.txt
	touch $@

$(VENV)/dev.done: $(VENV)/test.done
	$(requirements) dev > $(VENV)/dev.txt
	$(BIN)/python -m pip install --quiet -r $(VENV)/dev.txt
	touch $@

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: dev
	$(BIN)/sphinx-build -W --keep-going -q docs build/docs

notebooks: dev
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/python -m pytest --nbmake examples/*.ipynb

# PEER is an interpreter that can import ternary_birch, and BASELINE a git revision, as in:
# make bench PEER="sage -python" BASELINE=c4c5970
bench: dev
	$(BIN)/python tests/benchmarks/run.py $(if $(PEER),--peer "$(PEER)") $(if $(BASELINE),--baseline $(BASELINE)) $(BENCH_OPTIONS)

sanitize: dev
	bash $(CHECKS)/sanitize.sh $(abspath $(BIN))/python

check-install: dev
	bash $(CHECKS)/install.sh $(abspath $(BIN))/python passagemath sdist wheel git

# These two need Debian's sagemath, or any other Sage on the PATH.
check-debian: dev
	bash $(CHECKS)/install.sh $(abspath $(BIN))/python sage $(or $(FROM),sdist wheel git)

test-debian: dev
	RUN_TESTS=1 bash $(CHECKS)/install.sh $(abspath $(BIN))/python sage sdist

clean:
	rm -rf build dist sage_omf.egg-info sage_omf/kernel/*/*.so $(VENV)/kernel.done
