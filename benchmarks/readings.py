"""How often an export's pinyin is one of CC-CEDICT's readings, beside plain pypinyin.

python -m benchmarks.readings cedict_ts.u8 WORDS.jsonl...

Each WORDS.jsonl is the output of `export --to jsonl` or `discover --to jsonl`.
"""

import argparse
import json
import re
from collections import defaultdict
from pathlib import Path

from pypinyin import lazy_pinyin

from extractor.pinyin.reading import read


def read_cedict(path: Path) -> dict[str, set[tuple[str, ...]]]:
    readings = defaultdict(set)
    for *spellings, pinyin in re.findall(r"^(\S+) (\S+) \[(.+?)\]", path.read_text("utf-8"), re.M):
        syllables = re.findall("[a-z]+", pinyin.lower().replace("u:", "v"))
        for spelling in spellings:
            readings[spelling].add(tuple("er" if each == "r" else each for each in syllables))
    return readings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cedict", type=Path)
    parser.add_argument("words", type=Path, nargs="+")
    arguments = parser.parse_args()
    listed = read_cedict(arguments.cedict)
    lines = (line for path in arguments.words for line in path.read_text("utf-8").splitlines())
    kinds = {row["word"]: row["kind"] for row in map(json.loads, lines)}
    ours = {word: found[0] for word, kind in kinds.items() if (found := read(word, kind, {}))}
    judged = ours.keys() & listed.keys()
    wrong = sorted(word for word in judged if ours[word].syllables not in listed[word])
    plain = sum(tuple(lazy_pinyin(word.replace("·", ""))) in listed[word] for word in judged)
    in_doubt = {word for word, reading in ours.items() if not reading.is_sure}
    print(f"{len(ours):,} words with pinyin, {len(in_doubt) / len(ours):.1%} in doubt")
    print(f"{len(judged):,} in CC-CEDICT: {1 - len(wrong) / len(judged):.1%} right")
    print(f"plain pypinyin: {plain / len(judged):.1%} right")
    print(f"{len(in_doubt.intersection(wrong))} of the {len(wrong)} wrong ones are in doubt:")
    for word in wrong:
        print(word, *ours[word].syllables, "?" * (word in in_doubt))


if __name__ == "__main__":
    main()
