"""Today's words in feeds that the model has not seen, beside jieba and Wapic.

python -m benchmarks.feeds reported FEEDS --held-out DIR
python -m benchmarks.feeds accepted FEEDS --held-out DIR

FEEDS has a folder for each feed, laid out as docs/data.md says. DIR comes from `make held-out`
and `make kinds`. `accepted` first trains acceptance without each feed, and keeps the trees in DIR.
`trees` does only that, and anew.
With `--sample FILE` it draws the sample of real words, and scores it by the labels in FILE.
"""

import argparse
import math
import re
from collections import Counter, defaultdict
from pathlib import Path
from statistics import mean

from benchmarks import real_words
from benchmarks.peers import by_line, load_peers
from extractor import Extractor, discover
from extractor.acceptance.settings import AcceptanceSettings
from extractor.analysis import AnalysisSettings
from extractor.config import Settings
from extractor.folding import fold
from extractor.models.forests import FILE, save_forests
from extractor.training.acceptance.examples import joined
from extractor.training.acceptance.fitting import fit_forests
from extractor.training.acceptance.labels import Labels, read_decisions
from extractor.training.acceptance.train import read_examples
from extractor.training.progress import silent
from extractor.training.teaching.sampling import find_sources, readable_documents

DECISIONS = Path(__file__).parents[1] / "training" / "decisions.txt"
FIRST_DOCUMENTS = 10
POOLED, SAMPLE = defaultdict(list), []


def table(path):
    """No rows if `make data` has not made this key."""
    text = path.read_text(encoding="utf-8") if path.exists() else ""
    return [line.split("\t") for line in text.splitlines()]


def wanted_words(folder):
    """Each word's documents, and the day of its tenth."""
    rows = table(folder / "wanted.tsv")
    return {fold(spellings.split()[0]): (int(count), tenth) for spellings, count, _, tenth in rows}


def percent(shares):
    return 100 * mean(list(shares) or [math.nan])


def reported(folder, paths, model, peers):
    """In what share of its first documents a wanted word is reported, or is a peer's token."""
    extractor, wanted = Extractor(model=model), wanted_words(folder)
    programs = {"newwords": lambda text: [word.word for word in extractor.extract(text)]}
    programs |= {name: lambda text, cut=cut: by_line(cut, text) for name, cut in peers.items()}
    longest_first = sorted(map(re.escape, wanted), key=len, reverse=True)
    find = re.compile(f"(?=({'|'.join(longest_first)}))").findall
    present, hits = Counter(), {name: Counter() for name in programs}
    for document in readable_documents(paths):
        if words := {w for w in find(fold(document.content)) if present[w] < FIRST_DOCUMENTS}:
            present.update(words)
            for name, program in programs.items():
                hits[name].update(words.intersection(map(fold, program(document.content))))
    return {name: percent(own[w] / present[w] for w in present) for name, own in hits.items()}


def accepted(folder, paths, model, peers):
    entries = {fold(entry.word): entry for entry in discover(paths, model=model)}
    wanted, listed = wanted_words(folder), {fold(w) for w, _ in table(folder / "attested.tsv")}
    found = {word: entries[word] for word in wanted if word in entries}
    on_time = [w for w, entry in found.items() if str(entry.accepted_at.date()) <= wanted[w][1]]
    real = {fold(word): kind for word, kind in table(folder / "labels.tsv") if kind != "junk"}
    kinds = {word: entries[word].kind.replace("term", "word") for word in real if word in entries}
    others = [path for path in folder.parent.glob("*/attested.tsv") if path.parent != folder]
    elsewhere = {fold(word) for path in others for word, _ in table(path)}
    figures = {
        "entries": len(entries),
        "found": percent(word in found for word in wanted),
        "found, unshared": percent(word in found for word in wanted.keys() - elsewhere),
        "on time": percent(word in on_time for word in wanted),
        "counted": percent(abs(e.documents / wanted[w][0] - 1) <= 0.2 for w, e in found.items()),
        "attested": percent(word in listed for word in entries),
        "kept": percent(word in entries for word in real),
        "kinds": percent(real[word] == kind for word, kind in kinds.items()),
    }
    # A feed has few of these, so they are pooled over the feeds.
    for spellings, *_ in table(folder / "catchwords.tsv"):
        POOLED["catchwords"].append(any(fold(word) in entries for word in spellings.split()))
    for word, kind in kinds.items():
        POOLED[f"kind {real[word]}"].append(real[word] == kind)
    SAMPLE.extend(real_words.draw(folder.name, entries))
    knows = Extractor(model=model)._analyzer.knows if peers else None
    for name, cut in peers.items():
        counts = Counter()
        for document in readable_documents(paths):
            counts.update(set(map(fold, by_line(cut, document.content))))
        is_han = re.compile("[一-鿿]{2,}").fullmatch
        unknown = [word for word, n in counts.most_common() if n > 2 and is_han(word)]
        theirs = set([word for word in unknown if not knows(word)][: len(entries)])
        figures[f"{name} found"] = percent(word in theirs for word in wanted)
    return figures


def train_without_each(feeds, sources, held_out):
    listed = {fold(word) for path in feeds.glob("*/attested.tsv") for word, _ in table(path)}
    labels = Labels(listed, read_decisions(DECISIONS))
    settings = AnalysisSettings(), Settings().section("acceptance", AcceptanceSettings)
    examples = {
        name: read_examples({name: paths}, labels, *settings, held_out=held_out, progress=silent)
        for name, paths in sources.items()
    }
    for name in sources:
        others = joined([own for other, own in examples.items() if other != name])
        save_forests(fit_forests(others, labels, None), held_out / name)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("measure", choices=["reported", "accepted", "trees"])
    parser.add_argument("feeds", type=Path)
    parser.add_argument("--held-out", type=Path, default=Path("build/held-out"))
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument("--sample", type=Path, metavar="FILE")
    options = parser.parse_args()
    sources, held_out = find_sources(options.feeds), options.held_out
    if options.measure == "trees":
        return train_without_each(options.feeds, sources, held_out)
    measure = reported if options.measure == "reported" else accepted
    if measure is accepted and not all((held_out / name / FILE).exists() for name in sources):
        train_without_each(options.feeds, sources, held_out)
    peers, rows = {} if options.no_peers else load_peers("jieba", "wapic"), {}

    def show(name, row):
        print(
            f"{name:14}", "  ".join(f"{key} {value:.1f}" for key, value in row.items()), flush=True
        )

    for name, paths in sources.items():
        rows[name] = measure(options.feeds / name, paths, held_out / name, peers)
        show(name, rows[name])
    show("mean", {key: mean(row[key] for row in rows.values()) for key in rows[name]})
    for key, outcomes in sorted(POOLED.items()):
        real_words.show(key, outcomes)
    if options.sample:
        real_words.score(SAMPLE, options.sample)


if __name__ == "__main__":
    main()
