from pathlib import Path

from tests.runs import contents

ROOT = Path(__file__).parents[2]


def test_every_job_and_notebook_is_written_and_the_users_changes_are_kept(command, tmp_path):
    assert command("examples", "new/folder").status == 0
    written = contents(tmp_path / "new/folder")
    shipped = [path for kind in ("jobs", "notebooks") for path in (ROOT / kind).glob("*.*") if path.is_file()]
    shipped.remove(ROOT / "notebooks/rebuild.py")  # for the checkout alone
    assert written == {str(path.relative_to(ROOT)): path.read_bytes() for path in shipped}

    (tmp_path / "new/folder/jobs/threshold.toml").write_text("mine")
    (tmp_path / "new/folder/jobs/on_off.toml").unlink()
    said = command("examples", "new/folder").out
    assert (said.count("kept"), "kept your own threshold.toml" in said) == (1, True)
    assert contents(tmp_path / "new/folder") == written | {"jobs/threshold.toml": b"mine"}


def test_a_file_in_the_way_is_refused_before_writing(command, tmp_path):
    (tmp_path / "notebooks").write_text("mine")
    assert [command("examples", folder).status for folder in (".", "job.toml", "job.toml/a")] == [2, 2, 2]
    assert not (tmp_path / "jobs").exists()
