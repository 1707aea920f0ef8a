"""The section `acceptance` of the settings, which `config/defaults/acceptance.yaml` explains."""

from dataclasses import dataclass

from extractor.schema import Count, Positive, Share


@dataclass(frozen=True)
class AcceptanceSettings:
    min_documents: Positive
    min_term_documents: Positive
    extra_documents_without_spread: Count
    min_variety: Count
    max_neighbour_share: Share
    max_after_number: Share
    max_inside_share: Share
    min_whole_share: Share
    min_confidence: Share
    min_cut_share: Share
    min_cohesion: float
    min_word_strength: Share
    min_term_strength: Share
    slack: Share
    latin_words: bool
    # An earlier release took its weights from here. They are still read, and have no effect.
    word_weights: dict[str, float] | None = None
    term_weights: dict[str, float] | None = None
