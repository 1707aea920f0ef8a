"""How often jieba keeps the accepted words whole in their example sentences.

python -m benchmarks.exports LEXICON
"""

import argparse
import io

import jieba

from extractor import Lexicon
from extractor.lexicon.queries import exports
from extractor.lexicon.rows import Example
from extractor.library.selection import select


def share_whole(tokenizer: jieba.Tokenizer, examples: list[Example]) -> float:
    whole = sum(
        any(
            (start, end) == (each.start, each.end)
            for _, start, end in tokenizer.tokenize(each.text)
        )
        for each in examples
    )
    return whole / len(examples)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lexicon", help="a folder or a Redis URL")
    with Lexicon.open(parser.parse_args().lexicon, create=False) as lexicon:
        entries = select(lexicon)
        shown = filter(None, (lexicon.show(entry.word) for entry in entries))
        examples = [example for details in shown for example in details.examples]
    tokenizer = jieba.Tokenizer()
    before = share_whole(tokenizer, examples)
    tokenizer.load_userdict(io.BytesIO(exports.render(entries, "jieba").content))
    after = share_whole(tokenizer, examples)
    print(f"{len(entries):,} words in {len(examples):,} sentences")
    print(f"whole before: {before:.1%}, after: {after:.1%}")


if __name__ == "__main__":
    main()
