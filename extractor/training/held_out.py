"""Models that have not seen some of the text, all from one training.

Training already learns everything without each fold, and each source of raw text is in one fold.
"""

from collections.abc import Iterator

import numpy as np

from extractor.analysis.model import Model
from extractor.analysis.rulebook import Rulebook
from extractor.models.upgrade import feature_names
from extractor.training.chunker.classes import tag_classes
from extractor.training.chunker.fitting import ChunkerTrainer
from extractor.training.corpus import SegmentedDocument
from extractor.training.dataset import ENOUGH_SOURCES, FOLDS, Dataset
from extractor.training.progress import Progress
from extractor.training.rules import train_rules
from extractor.training.scorer import PARTS, fit_scorer, scorer_examples
from extractor.training.sources import jieba_words
from extractor.training.teaching.lessons import teach
from extractor.training.teaching.sampling import Sources

# The name of the model that has not seen the last tenth of the corpus.
DEV = "dev"
# From each source. It is under a third of what the shipped model reads, and so much quicker.
_CHARACTERS = 600_000


def held_out_models(
    corpus: list[SegmentedDocument], credit: str, text: Sources, book: Rulebook, progress: Progress
) -> Iterator[tuple[str, Model]]:
    """Each source's name with a model that has not seen it, after the same for DEV."""
    listed = jieba_words()
    taught = teach(text, corpus, listed, progress, _CHARACTERS)
    folds = {DEV: FOLDS - 1} | {name: n % FOLDS for n, name in enumerate(taught.names)}
    # Empty sources keep a few real ones from being spread over several folds.
    taught = taught._replace(sources=taught.sources + [[]] * ENOUGH_SOURCES)
    dataset = Dataset(corpus, listed, book.tags, split_names=False, taught=taught)
    description = {"method": "full", "closed": False, "split_names": False}
    whole = Model(description | {"sources": [credit, taught.credit], "features": feature_names()})
    del taught
    learned = train_rules(whole, dataset, book, progress)
    trainer = ChunkerTrainer(dataset, learned, tag_classes(dataset.tag_names, book.tags))
    networks = trainer.fit(PARTS, progress)
    clues, truth = scorer_examples(dataset, learned, trainer, networks, progress)
    for part, network in zip(PARTS, networks, strict=True):
        others = ~np.isin(truth["fold"], part)
        scorer = fit_scorer(clues[others], truth[others], dataset.seed)
        for name, fold in folds.items():
            if fold in part:
                model = Model(whole.description | {"without": name}, dict(whole.arrays))
                model.put("vocabulary", dataset.table_without(fold))
                model.put("discriminators", learned[fold].discriminators)
                model.put("morphology", learned[fold].rule_model.statistics)
                model.put("chunker", trainer.tables(without=fold))
                model.put("network", network)
                for field, perceptron in scorer._asdict().items():
                    model.put(field, perceptron)
                yield name, model
