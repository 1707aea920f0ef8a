"""The random sample of accepted entries behind the share of real words, in `real_words.tsv`.

`benchmarks.feeds accepted --sample` draws it. An entry that the file lacks gets the label `?`, to
be replaced by its kind or `junk`. A personal name then stands as its digest.
"""

import hashlib
from statistics import mean

from extractor.training.acceptance.labels import digest

FROM_EACH_FEED = 100
HEADER = "# Model-labelled. Feed, entry, quarter of the list by date of acceptance, kind, label.\n"


def draw(feed, entries):
    """Those with the lowest hashes, so that another build draws nearly the same ones."""
    by_date = sorted(entries, key=lambda word: (entries[word].accepted_at, word))
    quarters = {word: 1 + 4 * place // len(by_date) for place, word in enumerate(by_date)}
    drawn = sorted(entries, key=lambda word: hashlib.sha256(f"{feed} {word}".encode()).digest())
    return [(feed, word, quarters[word], entries[word].kind) for word in drawn[:FROM_EACH_FEED]]


def show(name, outcomes):
    if outcomes:
        print(f"{name:18} {100 * mean(outcomes):.1f}  ({sum(outcomes)} of {len(outcomes)})")


def score(sample, path):
    lines = path.read_text(encoding="utf-8").splitlines()[1:] if path.exists() else []
    labels = {(feed, word): label for feed, word, *_, label in (row.split("\t") for row in lines)}
    rows = []
    for feed, word, quarter, kind in sample:
        is_hidden = (feed, digest(word)) in labels or labels.get((feed, word)) == "person"
        label = labels.get((feed, word)) or labels.get((feed, digest(word)), "?")
        rows.append((feed, digest(word) if is_hidden else word, str(quarter), kind, label))
    path.write_text(HEADER + "".join("\t".join(row) + "\n" for row in rows), encoding="utf-8")
    if unlabelled := sum(label == "?" for *_, label in rows):
        print(f"{path}: label {unlabelled} entries, and run this again")
        return

    show("real", [label != "junk" for *_, label in rows])
    show("real, last quarter", [label != "junk" for *_, at, _, label in rows if at == "4"])
    show("real, terms", [label != "junk" for *_, kind, label in rows if kind == "term"])
    real = [(kind.replace("term", "word"), label) for *_, kind, label in rows if label != "junk"]
    show("sample's kinds", [kind == label for kind, label in real])
    for wanted in sorted({label for _, label in real}):
        show(f"  {wanted}", [kind == label for kind, label in real if label == wanted])
