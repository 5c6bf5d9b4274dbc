from obligor_workers.base.drafts import drafting_in


def test_an_abandoned_draft_is_removed_and_a_living_one_is_not(tmp_path):
    (tmp_path / ".draft-killed" / "tables").mkdir(parents=True)
    with drafting_in(tmp_path) as first, drafting_in(tmp_path) as second:
        assert set(tmp_path.iterdir()) == {first, second}
    assert list(tmp_path.iterdir()) == []
