"""Verdicts reach the entries, and meet people's decisions and the settings there."""

from extractor.resources import RULES


def verdict(lexicon, word):
    details = lexicon.show(word)
    return details and (details.entry.status, details.decided_by)


def accepted(lexicon):
    return {entry.word: entry.kind for entry in lexicon.scan()}


def test_an_entry_shows_why_and_when_it_was_accepted(writer, lexicon, newsroom):
    items = newsroom.stories("[岑望舒 person]", 5, source="示例日报")
    writer.add(items[:2])
    assert verdict(lexicon, "岑望舒") == ("candidate", "documents")
    writer.add(items[2:])
    details = lexicon.show("岑望舒")
    assert accepted(lexicon) == {"岑望舒": "person"}
    assert details.checks and all(check.passed for check in details.checks)
    assert details.entry.accepted_at == items[2][0].published


def test_later_documents_correct_the_kind_unless_a_person_chose_it(writer, lexicon, newsroom):
    writer.add(newsroom.stories("[岑澜]", 5))
    assert accepted(lexicon) == {"岑澜": "word"}
    writer.add(newsroom.stories("[岑澜 person]", 40))
    assert accepted(lexicon) == {"岑澜": "person"}
    lexicon.accept("岑澜", kind="name")
    writer.add(newsroom.stories("[岑澜 person]", 20))
    assert accepted(lexicon) == {"岑澜": "name"}


def test_a_word_gives_way_to_a_longer_one_though_it_came_first(writer, lexicon, newsroom):
    writer.add(newsroom.stories("[望舒 person]", 4))
    assert set(accepted(lexicon)) == {"望舒"}
    for _ in range(8):
        writer.add(newsroom.stories("[岑望舒 person]", 3))
    assert set(accepted(lexicon)) == {"岑望舒"}
    assert verdict(lexicon, "望舒")[0] == "candidate"
    assert lexicon.growth()[-1].total_accepted == 1


def test_a_word_never_vouches_for_itself(writer, lexicon, newsroom):
    lexicon.accept("潮生稻")
    writer.add(newsroom.stories("[潮生稻 word 0.1]", 2))
    writer.add(newsroom.stories("[潮生稻 word *]", 40))
    lexicon.undo("潮生稻")
    details = lexicon.show("潮生稻")
    assert (details.entry.status, details.entry.documents) == ("candidate", 42)
    assert {check.name: check.value for check in details.checks}["confidence"] == 0.1


def test_thresholds_come_from_the_settings(open_writer, lexicon, newsroom, monkeypatch):
    monkeypatch.setenv("NEWWORDS_ACCEPTANCE_MIN_DOCUMENTS", "7")
    open_writer().add(newsroom.stories("[潮生稻]", 6))
    assert "6, and at least 7" in lexicon.show("潮生稻").reason


def test_old_weights_and_word_lists_load_with_one_notice(
    open_writer, monkeypatch, caplog, tmp_path
):
    old = (RULES / "terms.yaml").read_text() + "function_words: 是 有\nvague_last: 情况\n"
    (tmp_path / "terms.yaml").write_text(old)
    monkeypatch.setenv("NEWWORDS_ACCEPTANCE_TERM_WEIGHTS", "{cohesion: 1}")
    monkeypatch.setenv("NEWWORDS_ANALYSIS_RULES", str(tmp_path))
    open_writer()
    (notice,) = [record.message for record in caplog.records if "effect" in record.message]
    assert "term_weights" in notice and "terms.yaml" in notice
