"""The accepted lists with and without `vet`, and its speed.

python -m benchmarks.vetting accuracy FEEDS LEXICONS [--held-out DIR] [--sample FILE]
python -m benchmarks.vetting speed LEXICON [--entries N]

LEXICONS comes from `make lexicons`, and DIR has the heads of `make vetting`. Only the entries that
a figure needs are read, and no lexicon is changed. In FILE, replace each `?` by a kind or `junk`.
"""

import argparse
import hashlib
import resource
import time
from collections import defaultdict
from pathlib import Path

from benchmarks.feeds import DECISIONS, table
from extractor import Lexicon
from extractor.folding import fold
from extractor.lexicon.queries.listing import chunks
from extractor.lexicon.storage.editing import read_stored
from extractor.training.acceptance.labels import Labels, digest, read_decisions
from extractor.vetting.in_redis import due_words, read_cases, read_totals
from extractor.vetting.opinions import (
    ENTRIES_AT_ONCE,
    form_opinions,
    give_opinion,
    is_promising,
    opinion_of,
)
from extractor.vetting.reader import Reader
from extractor.vetting.weights import FILE, load_weights

FREQUENT, FROM_EACH_FEED = 8, 100
HEADER = "# Model-labelled, and never trained on. Feed, string, label.\n"


def by_hash(words, salt=""):
    return sorted(words, key=lambda word: hashlib.sha256(f"{salt} {word}".encode()).digest())


def draw(feed, lexicon):
    """Frequent entries of any status, on which training has no decision."""
    decided = Labels(set(), read_decisions(DECISIONS))
    words = (fold(e.word) for e in lexicon.scan(status="all") if e.documents >= FREQUENT)
    return by_hash((word for word in words if not decided.has(word)), feed)[:FROM_EACH_FEED]


def before_and_after(store, words, reader):
    """Each word's kind without `vet` and with it; None where it is not accepted."""

    def kinds(entries):
        accepted = (word for word in entries if entries[word].status == "accepted")
        return {word: entries[word].kind.replace("term", "word") for word in accepted}

    entries, totals = read_stored(store, words), read_totals(store)
    before, cases = kinds(entries), read_cases(store, list(entries))
    cases = {w: case for w, case in cases.items() if w in before or is_promising(case.checks)}
    readings = reader.read([case.contexts for case in cases.values()]) if cases else []
    for case, reading in zip(cases.values(), readings, strict=True):
        give_opinion(case, opinion_of(case, reading, totals, reader.weights.joining), store.zone)
    return before, kinds({word: case.entry for word, case in cases.items()})


def outcomes(folder, lexicon, sample, reader):
    """Each figure's name, 0 without `vet` or 1 with it, and whether one string came out right."""
    keys = {
        name: [list(map(fold, row[0].split())) for row in table(folder / f"{key}.tsv")]
        for name, key in (("found", "wanted"), ("catchwords", "catchwords"))
    }
    labelled = {fold(word): label for word, label in table(folder / "labels.tsv")}
    words = {word for rows in keys.values() for row in rows for word in row} | {*labelled, *sample}
    for side, kinds in enumerate(before_and_after(lexicon._store, sorted(words), reader)):
        for name, rows in keys.items():
            yield from ((name, side, any(word in kinds for word in row)) for row in rows)
        for name, labels in (("sample", sample), ("labels.tsv", labelled)):
            for word, label in labels.items():
                if label != "junk":
                    yield f"{name}: recall", side, word in kinds
                if word in kinds:
                    yield f"{name}: real", side, label != "junk"
                if word in kinds and label != "junk":
                    yield f"{name}: kinds", side, kinds[word] == label


def accuracy(options, reader):
    known = {(feed, word): label for feed, word, label in table(options.sample)[1:]}
    pooled, rows = defaultdict(lambda: ([], [])), []
    for folder in sorted(options.feeds.iterdir()):
        feed, reader.weights = folder.name, load_weights(options.held_out / folder.name / FILE)
        with Lexicon.open(options.lexicons / feed, create=False) as lexicon:
            sample = {
                word: known.get((feed, word)) or known.get((feed, digest(word)), "?")
                for word in draw(feed, lexicon)
            }
            rows += [(feed, digest(w) if own == "person" else w, own) for w, own in sample.items()]
            labelled = {word: label for word, label in sample.items() if label != "?"}
            for name, side, is_right in outcomes(folder, lexicon, labelled, reader):
                pooled[name][side].append(is_right)
    options.sample.write_text(HEADER + "".join("\t".join(row) + "\n" for row in rows), "utf-8")
    if unlabelled := sum(label == "?" for *_, label in rows):
        print(f"{options.sample}: {unlabelled} strings have no label, and were left out")
    for name, sides in sorted(pooled.items()):
        cells = (f"{100 * sum(own) / max(len(own), 1):.1f} of {len(own)}" for own in sides)
        print(f"{name:20}", "without {:14} with {}".format(*cells))


def speed(options, reader):
    with Lexicon.open(options.lexicon, create=False) as lexicon:
        store, due = lexicon._store, due_words(lexicon._store)
        words, started = by_hash(due)[: options.entries], (time.monotonic(), time.process_time())
        for some in chunks(words, ENTRIES_AT_ONCE):
            form_opinions(list(read_cases(store, some).values()), read_totals(store), reader)
    seconds, cpu_seconds = time.monotonic() - started[0], time.process_time() - started[1]
    print(
        f"{len(words)} of {len(due)} due entries: {len(words) / seconds:.1f} a second, "
        f"{len(words) / cpu_seconds:.1f} a CPU second; "
        f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--encoder", type=Path)
    parser.add_argument("--jobs", type=int, default=2)
    measures = parser.add_subparsers(required=True)
    first, second = measures.add_parser("accuracy"), measures.add_parser("speed")
    first.set_defaults(measure=accuracy)
    first.add_argument("feeds", type=Path)
    first.add_argument("lexicons", type=Path)
    first.add_argument("--held-out", type=Path, default=Path("build/held-out"))
    first.add_argument("--sample", type=Path, default=Path(__file__).with_suffix(".tsv"))
    second.set_defaults(measure=speed)
    second.add_argument("lexicon")
    second.add_argument("--entries", type=int, default=500)
    options = parser.parse_args()
    options.measure(options, Reader(options.encoder, options.jobs))


if __name__ == "__main__":
    main()
