"""An invented corpus, and a model of it for each method."""

import random

import pytest

from extractor.models import load_rules, save_model
from extractor.training.corpus import parse_corpus
from extractor.training.train import train

SURNAMES, GIVEN = "祁穆岑邬", "砚青晏澄岚朔芷棠霁昀"
SENTENCES = (
    "记者/n {name}/nr 报道/v ，/w 村里/s 的/u 水库/n 已经/d 建成/v 。/w",
    "{name}/nr 说/v ，/w 今年/t 的/u 粮食/n 增产/v 35%/m 。/w",
    "农民/n 在/p {place}/ns 种植/v 水稻/n 和/c 茶叶/n 。/w",
    "3月/t 5日/t ，/w {name}/nr 来到/v {place}/ns 参观/v 学校/n 。/w",
    "学校/n 有/v 二百/m 名/q 学生/n ，/w 他们/r 都/d 喜欢/v GPS/nx 。/w",
)


@pytest.fixture(scope="session")
def corpus():
    """Forty documents whose names and places are mostly rare, as new words are."""
    chance, lines = random.Random(3), []
    for _ in range(40):
        for sentence in chance.sample(SENTENCES, len(SENTENCES)):
            name = chance.choice(SURNAMES) + "".join(chance.sample(GIVEN, 2))
            place = "".join(chance.sample("柳溪沙坪桐湾石塘枫桥", 2)) + "镇"
            lines.append(sentence.format(name=name, place=place))
        lines.append("")
    return parse_corpus(enumerate(lines), "invented")


@pytest.fixture(scope="session", params=["hmm", "miim", "lhmm", "maxent"])
def method(request):
    return request.param


@pytest.fixture(scope="session")
def train_on():
    book = load_rules()
    return lambda passages, method: train(passages, "invented", book, method=method, closed=True)


@pytest.fixture(scope="session")
def models(corpus, train_on, tmp_path_factory):
    """Gives a method's model and the folder where it is saved."""
    made = {}

    def models(method):
        if method not in made:
            made[method] = train_on(corpus, method), tmp_path_factory.mktemp(method)
            save_model(*made[method])
        return made[method]

    return models


@pytest.fixture
def folder(models, method):
    return models(method)[1]
