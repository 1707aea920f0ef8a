"""From a corpus to a model."""

from importlib import import_module
from importlib.metadata import version

from extractor.analysis.model import Model
from extractor.analysis.rulebook import Rulebook
from extractor.training.corpus import Passage
from extractor.training.dataset import Dataset
from extractor.training.progress import Progress, silent
from extractor.training.sources import jieba_words

# Each is `train(model, dataset, book, progress)`, and adds its arrays to the model.
TRAINERS = {
    "full": "extractor.training.full:train_full",
    "rules": "extractor.training.rules:train_rules",
    "hmm": "extractor.training.methods.hmm:train_hmm",
    "miim": "extractor.training.methods.miim:train_miim",
    "lhmm": "extractor.training.methods.lhmm:train_lhmm",
    "maxent": "extractor.training.methods.maxent:train_maxent",
}


def train(
    passages: list[Passage],
    source: str,
    book: Rulebook,
    *,
    method: str = "full",
    closed: bool = False,
    split_names: bool = False,
    progress: Progress = silent,
) -> Model:
    """`passages` keep the corpus's own standard for names, and `source` says what they are."""
    sources = [source]
    listed = [] if closed else jieba_words()
    if listed:
        sources.append(f"dict.txt of jieba {version('jieba')} (MIT licence)")
    dataset = Dataset(passages, listed, book.tags, split_names=split_names)
    model = Model(
        {
            "method": method,
            "closed": closed,
            "split_names": split_names,
            "sources": sources,
            "documents": len(passages),
            "words": sum(len(line) for passage in passages for line in passage),
        }
    )
    model.put("vocabulary", dataset.table)
    module, _, function = TRAINERS[method].partition(":")
    getattr(import_module(module), function)(model, dataset, book, progress)
    return model
