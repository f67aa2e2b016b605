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


@pytest.mark.parametrize(
    ("title", "page"), [("Порог", "cp1251"), ("阈值", "cp936"), ("しきい値表", "cp932"), ("한계", "cp949")]
)
def test_other_code_pages_are_never_misread(tmp_path, monkeypatch, title, page):
    path = tmp_path / "job.toml"
    path.write_bytes(CLEAN.replace('"Müller"', f'"plain"  # {title}').encode(page))
    assert Job(path).title == "plain"
    path.write_bytes(("\n" + CLEAN.replace("Müller", title)).encode(page))
    monkeypatch.setattr("locale.getencoding", lambda: "UTF-8")
    with pytest.raises(JobError, match="line 2 is in an unknown encoding; save the file as UTF-8"):
        Job(path)
    monkeypatch.setattr("locale.getencoding", lambda: page)
    assert Job(path).title == title
