"""From a corpus to a model."""

from importlib import import_module
from importlib.metadata import version

import numpy as np

from extractor.analysis.model import Model
from extractor.analysis.rulebook import Rulebook
from extractor.analysis.vocabulary import EDGE
from extractor.errors import NewwordsError
from extractor.training.corpus import SegmentedDocument
from extractor.training.dataset import Dataset
from extractor.training.progress import Progress, silent
from extractor.training.sources import jieba_words
from extractor.training.teaching.lessons import teach
from extractor.training.teaching.sampling import Sources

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
    passages: list[SegmentedDocument],
    source: str,
    book: Rulebook,
    *,
    method: str = "full",
    closed: bool = False,
    split_names: bool = False,
    text: Sources | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Model:
    """`passages` keep the corpus's own standard for names, and `source` says what they are.

    `text` is raw text to learn from as well.
    """
    sources = [source]
    listed = [] if closed else jieba_words()
    if listed:
        sources.append(f"dict.txt of jieba {version('jieba')} (MIT licence)")
    taught = None
    if text is not None:
        if split_names or method not in ("full", "rules"):
            raise NewwordsError(
                "--text goes with the methods full and rules, without --split-names"
            )
        taught = teach(text, passages, listed, progress)
        sources.append(taught.credit)
    dataset = Dataset(
        passages, listed, book.tags, split_names=split_names, taught=taught, seed=seed
    )
    del taught  # Its words take more memory than all that follows.
    model = Model(
        {
            "method": method,
            "closed": closed,
            "split_names": split_names,
            "sources": sources,
            "documents": len(dataset.documents),
            "words": sum(int(np.count_nonzero(gold.tags != EDGE)) for gold in dataset.documents),
        }
    )
    model.put("vocabulary", dataset.table)
    module, _, function = TRAINERS[method].partition(":")
    getattr(import_module(module), function)(model, dataset, book, progress)
    return model
