"""Writes train.txt and dev.txt: the first nine tenths of the People's Daily corpus, and the last.

python -m benchmarks.split FOLDER
"""

import sys
from pathlib import Path

from extractor.training.sources import split_peoples_daily


def main():
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for name, documents in zip(("train.txt", "dev.txt"), split_peoples_daily(), strict=True):
        texts = (
            "".join(" ".join(f"{word.text}/{word.tag}" for word in line) + "\n" for line in lines)
            for lines in documents
        )
        (folder / name).write_text("\n".join(texts), encoding="utf-8")


if __name__ == "__main__":
    main() if len(sys.argv) == 2 else sys.exit(__doc__)
