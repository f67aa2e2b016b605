import pytest

from sweep import Job, JobError

CLEAN = 'title = "Müller"\n[model]\nmap = "r*x*(1 - x)"\n[parameters]\nr = 3\n[initial]\nx = -0.5\n'


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_any_editor_gives_the_clean_job(tmp_path, encoding, ending):
    minus = "–" if encoding == "cp1252" else "−"
    (tmp_path / "clean.toml").write_bytes(CLEAN.encode())
    (tmp_path / "other.toml").write_bytes(CLEAN.replace("\n", ending).replace("-", minus).encode(encoding))
    clean, other = Job(tmp_path / "clean.toml"), Job(tmp_path / "other.toml")
    assert (other.title, other.model, other.model.formulas) == (
        clean.title,
        clean.model,
        clean.model.formulas,
    )
    assert other["initial"] == clean["initial"]


def test_unreadable_files(tmp_path):
    with pytest.raises(JobError, match="cannot read"):
        Job(tmp_path / "missing.toml")
    (tmp_path / "broken.toml").write_text("[model\n")
    with pytest.raises(JobError, match=r"not valid TOML.*line 1"):
        Job(tmp_path / "broken.toml")
