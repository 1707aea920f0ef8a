"""Trains the method `full`: the rules, then the chunker, then the scorer."""

from extractor.analysis.model import Model
from extractor.analysis.rulebook import Rulebook
from extractor.models.upgrade import feature_names
from extractor.training.chunker.classes import tag_classes
from extractor.training.chunker.fitting import ChunkerTrainer
from extractor.training.dataset import Dataset
from extractor.training.progress import Progress
from extractor.training.rules import train_rules
from extractor.training.scorer import PARTS, fit_scorer, scorer_examples


def train_full(model: Model, dataset: Dataset, book: Rulebook, progress: Progress) -> None:
    held_out = train_rules(model, dataset, book, progress)
    trainer = ChunkerTrainer(dataset, held_out, tag_classes(dataset.tag_names, book.tags))
    final, *partial = trainer.fit([[], *PARTS], progress)
    examples = scorer_examples(dataset, held_out, trainer, partial, progress)
    model.description["features"] = feature_names()
    model.put("chunker", trainer.tables())
    model.put("network", final)
    for name, part in fit_scorer(*examples, dataset.seed)._asdict().items():
        model.put(name, part)
