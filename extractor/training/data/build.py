"""Writes the feeds with their keys, the fields, the names and the witness.

python -m extractor.training.data.build OUT [--clones FOLDER] [--catchwords FILE]
"""

import argparse
import gzip
import hashlib
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from extractor.documents import read_dictionary
from extractor.errors import NewwordsError
from extractor.training.data import feeds, fields, names
from extractor.training.data.clones import PINS, Clones, fetch, open_clones
from extractor.training.data.keys import Keys

DIGESTS = Path(__file__).with_name("digests.txt")


def contents(clones: Clones, catchwords: Iterable[str]) -> Iterator[tuple[str, Iterable[str]]]:
    """The path and the lines of each file."""
    yield "names/encyclopedia.jsonl.gz", names.encyclopedia_sentences(clones)
    yield "names/works.jsonl.gz", names.work_sentences(clones)
    yield "names/companies.txt.gz", names.companies(clones)
    yield "names/titles.tsv.gz", names.typed_titles(clones)
    yield "witness.jsonl.gz", map(feeds.Article.as_json, feeds.witness(clones))
    for field in fields.FIELDS:
        yield f"fields/{field}/documents.jsonl.gz", fields.raw_documents(clones, field)
        yield f"fields/{field}/gold.txt", [fields.gold_text(clones, field)]
    keys = Keys(clones, catchwords)
    for feed, read in feeds.FEEDS.items():
        articles = feeds.selected(read(clones))
        yield f"feeds/{feed}/documents.jsonl.gz", map(feeds.Article.as_json, articles)
        for name, lines in keys.of(articles).items():
            yield f"feeds/{feed}/{name}", lines


def write(path: Path, lines: Iterable[str]) -> str:
    """Returns the digest of the text. That of a packed file would depend on zlib's version."""
    text = "".join(f"{line}\n" for line in lines).encode()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(gzip.compress(text, mtime=0) if path.suffix == ".gz" else text)
    return hashlib.sha256(text).hexdigest()


def build(out: Path, clones: Clones, catchwords: Iterable[str]) -> None:
    expected = {name: digest for digest, name in map(str.split, DIGESTS.read_text().splitlines())}
    differing = []
    for name, lines in contents(clones, catchwords):
        print(f"Writing {out / name}", file=sys.stderr)
        digest = write(out / name, lines)
        if digest != expected.get(name, digest):
            differing.append(name)
    if differing:
        problem = f"all is written, but these differ from the text that {DIGESTS} expects:"
        raise NewwordsError("\n  ".join([problem, *differing]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("out", type=Path)
    parser.add_argument("--clones", type=Path, help="read FOLDER/OWNER/NAME, and fetch nothing")
    parser.add_argument("--catchwords", type=Path, help="a list, for each feed's catchwords.tsv")
    options = parser.parse_args()
    folder = options.clones or options.out.parent / "clones"
    try:
        catchwords = read_dictionary(options.catchwords) if options.catchwords else []
        if not options.clones:
            for name in PINS:
                print(f"Fetching {name} into {folder}", file=sys.stderr)
                fetch(name, folder)
        build(options.out, open_clones(folder), catchwords)
    except (NewwordsError, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
