# Each target installs what it needs into .venv first. PYTHON is any Python from 3.11 on.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
DEMO := --lexicon build/demo

.PHONY: demo install test test-plain test-bounds test-exports lint data model held-out kinds acceptance background coinage constraints

demo: install
	rm -rf build/demo
	$(BIN)/newwords ingest examples/feed.jsonl $(DEMO)
	$(BIN)/newwords words --status accepted $(DEMO)
	$(BIN)/newwords growth $(DEMO)

install: $(VENV)/.installed

test: $(VENV)/.installed-dev
	@$(MAKE) --no-print-directory --jobs 2 test-plain $(if $(TESTS),,test-bounds)

# Each of the two processes starts its own servers. A file's tests share fixtures, so stay together.
test-plain: $(VENV)/.installed-dev
	$(BIN)/python -m pytest $(or $(TESTS),--numprocesses 2 --dist loadfile)

# It mostly compiles, so it runs beside the other tests, and speaks when it is done.
test-bounds: $(VENV)/.installed-dev
	@report=$$(nice $(BIN)/python -m pytest --bounds --quiet -p no:cacheprovider $(TESTS) 2>&1); \
		status=$$?; printf '\nWith bounds checks:\n%s\n' "$$report"; exit $$status

.PHONY: test-benchmarks
test-benchmarks: $(VENV)/.installed-dev
	$(BIN)/python -m pytest tests/smoke_benchmarks.py

# Downloads the encoder of `vet`, once.
.PHONY: test-encoder
test-encoder: $(VENV)/.installed-dev
	$(BIN)/python -m pytest tests/vetting/with_real_encoder.py

# Needs Java, Maven, a C compiler, librime, libime and LibreOffice: see docs/development.md.
test-exports: $(VENV)/.installed-dev
	$(INSTALL) spacy-pkuseg==1.0.2 pyspark==4.3.0
	$(BIN)/python -m pytest -rP tests/exports/in_*.py

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# CLONES is a folder of existing clones, which are only read; see docs/data.md.
data: $(VENV)/.installed-data
	$(BIN)/python -m extractor.training.data.build build/data \
		$(if $(CLONES),--clones "$(CLONES)") $(if $(CATCHWORDS),--catchwords "$(CATCHWORDS)")

# TEXT is a folder of raw text; see docs/training.md. Without it, the model knows only 1998.
model: $(VENV)/.installed-$(if $(TEXT),teach,train)
	$(BIN)/python -m extractor.training.shipped $(TEXT)

held-out: $(VENV)/.installed-teach
	$(BIN)/python -m extractor.training.shipped $(TEXT) --held-out build/held-out

# NAMES is the folder `names` of the data. Run `make held-out` first.
NAMES ?= $(TEXT)/../names
kinds: $(VENV)/.installed-train
	$(BIN)/python -m extractor.training.kinds.shipped $(TEXT) $(NAMES) training/decisions.txt \
		--held-out build/held-out

# WORDS names one or more lists of real words. Run `make kinds` first.
WORDS ?= $(wildcard $(TEXT)/*/attested.tsv)
acceptance: $(VENV)/.installed-train
	$(BIN)/newwords train-acceptance $(TEXT) $(addprefix --words ,$(WORDS)) \
		--decisions training/decisions.txt --held-out build/held-out --out extractor/models/default

# So many strings keep the file under 4 MB.
background: install
	$(BIN)/newwords background $(TEXT)/*/documents.jsonl.gz --max-strings 1220000 \
		--out extractor/models/default/background.npz

# Each feed is read by a model and trees that have not seen it. Run `make kinds` first.
.PHONY: lexicons vetting
lexicons: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks.feeds trees $(TEXT)
	rm -rf build/lexicons
	for feed in $(notdir $(wildcard $(TEXT)/*)); do \
		$(BIN)/newwords ingest $(TEXT)/$$feed/documents.jsonl.gz --model build/held-out/$$feed \
			--lexicon build/lexicons/$$feed || exit; done

# Run `make lexicons` and `make background` first.
coinage: $(VENV)/.installed-train
	$(BIN)/python -m extractor.training.coinage training/coinages.txt build/lexicons/*

# Run `make coinage` first. The encoder's vectors are kept in build/vectors.
vetting: $(VENV)/.installed-dev
	$(BIN)/python -m extractor.training.vetting.shipped $(TEXT) training/decisions.txt \
		build/lexicons --held-out build/held-out
	$(BIN)/python -m extractor.training.vetting.coinage training/coinages.txt build/lexicons \
		--held-out build/held-out

# Moves every pin to the newest release that pyproject.toml allows.
constraints:
	$(PYTHON) -m venv --clear build/newest
	build/newest/bin/python -m pip install --quiet --editable '.[dev]'
	echo '# The versions that the tests ran with. Written by `make constraints`.' > constraints.txt
	build/newest/bin/python -m pip freeze --exclude-editable >> constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo 'Python 3.11 or later is needed: make PYTHON=/path/to/python3.11' >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

$(VENV)/.installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[$*]'
	@touch $@
