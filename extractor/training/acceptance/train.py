"""From raw text and labels to acceptance's trees."""

from dataclasses import replace
from pathlib import Path

from extractor.acceptance.parts import describe_parts
from extractor.acceptance.settings import AcceptanceSettings
from extractor.analysis import AnalysisSettings
from extractor.models import load_rules
from extractor.models.kind_weights import load_kind_weights
from extractor.pipeline.loading import load_analyzer
from extractor.pipeline.passages import in_passages
from extractor.training.acceptance.examples import Examples, gather_examples, joined
from extractor.training.acceptance.labels import Labels
from extractor.training.progress import Progress
from extractor.training.teaching.sampling import Sources, readable_documents


def read_examples(
    sources: Sources,
    labels: Labels,
    analysis: AnalysisSettings,
    limits: AcceptanceSettings,
    *,
    held_out: Path | None,
    progress: Progress,
) -> Examples:
    """Each source is a stream of its own. `held_out` has a model for each that has not seen it."""
    book, examples = load_rules(Path(analysis.rules) if analysis.rules else None), []
    for name in progress(list(sources), "Reading the text"):
        own = replace(analysis, model=str(held_out / name)) if held_out else analysis
        analyzer = load_analyzer(own)
        passages = in_passages(readable_documents(sources[name]))
        known = describe_parts(analyzer.vocabulary, book, load_kind_weights(own.model))
        examples.append(gather_examples(passages, analyzer, known, limits, labels.has))
    return joined(examples)
