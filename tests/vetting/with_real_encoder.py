"""The shipped head on the real encoder, which this downloads once: `make test-encoder`."""

import numpy as np

from extractor import Lexicon
from extractor.vetting.checkpoint import fetch_encoder
from extractor.vetting.contexts import Context
from extractor.vetting.head import NO_WORD, READ_KINDS
from extractor.vetting.reader import Reader
from tests.stream.harness import SAMPLE_FEED
from tests.vetting.tiny import plainly

# Invented.
STRINGS = {
    Context("县试种的", "耐盐水稻", "已经抽穗了"): READ_KINDS.index("word"),
    Context("站负责人", "穆清晏", "说,今年的"): READ_KINDS.index("person"),
    Context("记者来到", "岚溪镇", "的一处稻田"): READ_KINDS.index("place"),
    Context("他回到家", "的时候就", "已经天黑了"): NO_WORD,
}


def test_small_integers_give_what_full_precision_does():
    reader, contexts = Reader(), list(STRINGS)
    for context, row in zip(contexts, reader.encoder.vectors(contexts), strict=True):
        ids, at = reader.encoder.tokens(context)
        layer = plainly(fetch_encoder(), ids)[0][8]
        wanted = np.append(layer[[at.start - 1, at.start, at.stop - 1, at.stop]], layer[at].mean(0))
        assert row @ wanted / np.linalg.norm(row) / np.linalg.norm(wanted) > 0.98
    assert reader.read([[each] for each in contexts]).argmax(axis=1).tolist() == [*STRINGS.values()]


def test_the_sample_news(tmp_path):
    with Lexicon.open(tmp_path / "lexicon") as lexicon:
        lexicon.ingest(SAMPLE_FEED)
        accepted = lexicon.count()
        assert lexicon.vet().entries >= accepted > 0
        assert lexicon.vet().entries == 0
        for name in ("穆清晏", "祁砚青"):
            details = lexicon.show(name)
            assert (details.entry.status, details.opinion.kind) == ("accepted", "person")
        assert lexicon.show("潮生稻").entry.status == "accepted"
