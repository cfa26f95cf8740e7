"""Writing one file in place of another."""

import pytest

from regionpop.outputs.files import replacing


def test_the_draft_is_made_in_a_folder_as_open_as_any_other(tmp_path):
    """On Windows a file keeps the access rights of the folder in which it was made."""
    (tmp_path / "ordinary").mkdir()
    with replacing(tmp_path / "out/table.csv") as draft:
        draft.write_text("new")
        assert draft.parent.stat().st_mode == (tmp_path / "ordinary").stat().st_mode
    assert [(path.name, path.read_text()) for path in (tmp_path / "out").iterdir()] == [("table.csv", "new")]


def test_a_failure_leaves_the_earlier_file_and_no_draft(tmp_path):
    (tmp_path / "table.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "table.csv") as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("table.csv", "old")]
