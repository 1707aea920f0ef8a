import pytest
from typer.testing import CliRunner

from extractor import Lexicon
from extractor.cli import app


@pytest.fixture
def lexicon(redis_url):
    """Invented words of every kind, accepted by hand."""
    with Lexicon.open(redis_url) as opened:
        opened.accept("云渡票", kind="word")
        opened.accept("祁砚青", kind="person")
        opened.accept("鹭汀岛", kind="place")
        opened.accept("海风研究社", kind="organization")
        opened.accept("星槎号", kind="name")
        opened.accept("潮汐经济", kind="term")
        yield opened


@pytest.fixture
def export(lexicon, redis_url):
    """Runs `newwords export --to ...` on that lexicon."""

    def run(target, *flags):
        arguments = ["export", "--to", target, "--lexicon", redis_url, *map(str, flags)]
        result = CliRunner().invoke(app, arguments, catch_exceptions=False)
        assert result.exit_code == 0, result.stderr
        return result

    return run


@pytest.fixture
def sentences():
    """Each word in a sentence."""
    return {
        "云渡票": "乘客凭云渡票上船",
        "祁砚青": "教师祁砚青买到了船票",
        "鹭汀岛": "他们住在鹭汀岛上",
        "海风研究社": "这是海风研究社的报告",
        "星槎号": "渡轮星槎号驶离码头",
        "潮汐经济": "发展潮汐经济需要时间",
    }
