"""Rebuilds the shipped weights of the kinds, and for each source some that have not seen it.

python -m extractor.training.kinds.shipped TEXT NAMES DECISIONS --held-out DIR
"""

import argparse
import sys
from pathlib import Path

from extractor.analysed import joined
from extractor.analysis import Analyzer
from extractor.config import Settings
from extractor.errors import NewwordsError
from extractor.models.kind_weights import save_kind_weights
from extractor.pipeline.loading import analysis_settings, load_analyzer
from extractor.resources import SHIPPED_MODEL
from extractor.training.acceptance.labels import Labels, read_decisions
from extractor.training.kinds import uses
from extractor.training.kinds.fitting import Lesson, fit_kind_weights
from extractor.training.kinds.uses import NAME, ORGANIZATION, PERSON, PLACE, WORD, Uses
from extractor.training.shipped import announce
from extractor.training.sources import jieba_words, split_peoples_daily
from extractor.training.teaching.sampling import find_sources, readable_documents

# For each file of sentences: its weight, and what a word may be that its makers did not mark.
_SENTENCES = {
    "encyclopedia": (1.0, WORD | NAME),
    "works": (0.3, WORD | PERSON | PLACE | ORGANIZATION),
}
_LIST_WEIGHT = _CORPUS_WEIGHT = 0.2
_TEXTS_AT_ONCE = 1000


def read_source(paths: list[Path], model: Path, labels: Labels) -> Uses:
    analyzer = _analyzer(model)
    texts = [document.content for document in readable_documents(paths)]
    batches = (texts[at : at + _TEXTS_AT_ONCE] for at in range(0, len(texts), _TEXTS_AT_ONCE))
    return uses.of_decisions(joined(list(map(analyzer.analyze_all, batches))), labels)


def read_names(names: Path) -> list[Lesson]:
    analyzer, lessons = _analyzer(None), []
    for name, (weight, unmarked) in _SENTENCES.items():
        sentences = uses.read_sentences(names / f"{name}.jsonl.gz", "train")
        lessons.append(Lesson([uses.of_sentences(sentences, unmarked, analyzer)], weight))
    return [
        *lessons,
        Lesson([uses.of_lists(names, jieba_words())], _LIST_WEIGHT),
        Lesson([uses.of_corpus(split_peoples_daily()[0])], _CORPUS_WEIGHT),
    ]


def build(text: Path, names: Path, decisions: Path, held_out: Path) -> None:
    sources, labels = find_sources(text), Labels(set(), read_decisions(decisions))
    others = read_names(names)
    decided = {
        name: read_source(sources[name], held_out / name, labels)
        for name in announce(list(sources), "Reading the text")
    }
    folders = {None: SHIPPED_MODEL} | {name: held_out / name for name in sources}
    for left_out in announce(list(folders), "Fitting the kinds"):
        lesson = Lesson([own for name, own in decided.items() if name != left_out], 1)
        save_kind_weights(fit_kind_weights(lesson, others), folders[left_out])


def _analyzer(model: Path | None) -> Analyzer:
    """It gives its method's own kinds, whatever weights the model has by now."""
    loaded = load_analyzer(analysis_settings(Settings(), model=model))
    return Analyzer(loaded.method, loaded.vocabulary)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("text", type=Path, help="a folder of raw text")
    parser.add_argument("names", type=Path, help="the folder `names` that `make data` writes")
    parser.add_argument("decisions", type=Path)
    parser.add_argument("--held-out", type=Path, metavar="DIR", required=True)
    options = parser.parse_args()
    try:
        build(options.text, options.names, options.decisions, options.held_out)
    except NewwordsError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
