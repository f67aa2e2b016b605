import tomllib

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


@pytest.mark.parametrize(
    ("typed", "cause", "meant"),
    [
        ("r = .5", "digit on each side", "r = 0.5"),
        ("r = -1.  # one", "digit on each side", "r = -1.0  # one"),
        ("r = 1.e-3", "digit on each side", "r = 0.001"),
        ("r = 007", "spare 0", "r = 7"),
        ("r = 1/3", "formula", 'r = "1/3"'),
        ("r = 2*pi", "formula", 'r = "2*pi"'),
        ("r = (1 + sqrt(5))/(2)", "formula", 'r = "(1 + sqrt(5))/(2)"'),
        ("r = 2,5", "decimals take a point", "r = 2.5"),
        ("r = 10,000", "thousands", "r = 10000"),
        ("r = 35%", "percentage", "r = 0.35"),
        ("r = 3;", "does not end in ';'", "r = 3"),
        ("r <- 3 // why", "follows '='.*", "r = 3 # why"),
        ("r: 3", "follows '='", "r = 3"),
        ("bands = True", "lower case", "bands = true"),
        ("growth = ricker", "a name needs quotes", 'growth = "ricker"'),
        ("growth = “ricker”", "curly", 'growth = "ricker"'),
        ("growth = ‘ricker’", "curly", "growth = 'ricker'"),
        ('growth = "ricker', "not closed", 'growth = "ricker"'),
        ("rule = min(f, T)", "formula", 'rule = "min(f, T)"'),
        ("rule = f - H if f >= T else f", "formula", 'rule = "f - H if f >= T else f"'),
        ("title = Müller's map", "text needs quotes", 'title = "Müller\'s map"'),
        ('r = "rate $\\lambda$"', "single quotes", "r = 'rate $\\lambda$'"),
        ("α = 1", "key needs quotes", '"α" = 1'),
        ("x[-1] = 0.9*x", "key needs quotes", '"x[-1]" = "0.9*x"'),
        ("x' = 'r*x'", "no prime", "x = 'r*x'"),
        ("r = [.1, 1/3, T]", "digit", 'r = [0.1, "1/3", "T"]'),
        ("r = [1 2 3]", "commas", "r = [1, 2, 3]"),
        ("r = c(1, 2)", "list", "r = [1, 2]"),
        ("r = 1, 2, 3", "list", "r = [1, 2, 3]"),
        ("record = [period, lyapunov]", "name", 'record = ["period", "lyapunov"]'),
        ("r = {start: 0, stop: 2*pi, log: False}", "'='", 'r = { start = 0, stop = "2*pi", log = false }'),
        ("r = { start = 0, stop = 1, num = 5, }", "no comma", "r = { start = 0, stop = 1, num = 5 }"),
        ("r = np.linspace(0, 4, 101)", "range", "r = { start = 0, stop = 4, num = 101 }"),
        ("r = seq(0, 4, by = .1)", "range", "r = { start = 0, stop = 4, step = 0.1 }"),
        ("r = 0:0.1:4", "range", "r = { start = 0, stop = 4, step = 0.1 }"),
        ("% a remark", "comment", "# a remark"),
        ("[orbit", "table's name", "[orbit]"),
    ],
)
@pytest.mark.parametrize("rest", ["", "\n[initial]\nx = 1\n"])
def test_a_mistyped_line_is_shown_with_its_cause_and_correction(tmp_path, typed, cause, meant, rest):
    (tmp_path / "job.toml").write_text(f"[parameters]\n\n{typed}{rest}", encoding="utf-8")
    with pytest.raises(JobError, match=f"`: .*{cause}") as error:
        Job(tmp_path / "job.toml")
    assert f"line 3, `{typed}`" in str(error.value)
    assert str(error.value).endswith(f"; write: {meant}")
    tomllib.loads(meant)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("r = [\n  0.1,\n  .2, .3,\n]", "line 3, .*write: 0.2, 0.3,$"),
        ("r = [.1,\n 0.2]", r"line 1, .*write: r = \[0.1,$"),
        ("r = 1\nr = 2\n", "line 2, `r = 2`: this key is given twice$"),
        ("r =\nq = 1", "line 1, `r =`: a value is missing"),
        ("r = {\n start = 0 }", "line 1, `r = {`: a table in braces must close on the same line$"),
        ("r = { start = 0,\n stop = 1 }", "line 1, .*must close on the same line$"),
        ("r = [1, 2\n[initial]", "line 2, .*is missing here or in the line before$"),
        ("my first job\n", "line 1, .*expected key = value"),
    ],
)
def test_faults_that_reach_beyond_a_line(tmp_path, text, message):
    (tmp_path / "job.toml").write_text(text)
    with pytest.raises(JobError, match=message):
        Job(tmp_path / "job.toml")
