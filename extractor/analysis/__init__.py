"""Text in, words out: normalize, segment, detect, merge, chunk and score."""

from extractor.analysis.analyzer import Analyzer
from extractor.analysis.settings import AnalysisSettings

__all__ = ["AnalysisSettings", "Analyzer"]
