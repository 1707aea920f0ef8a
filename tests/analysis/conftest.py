import pytest

from extractor import Extractor
from extractor.analysis import AnalysisSettings
from extractor.pipeline.loading import load_analyzer


@pytest.fixture(scope="session", params=["full", "rules"])
def extractor(request):
    return Extractor(method=request.param)


@pytest.fixture(params=["full", "rules"])
def analyzer(request):
    """An analyzer of the test's own, whose vocabulary it may change."""
    return load_analyzer(AnalysisSettings(method=request.param))
