import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import sweep
from sweep.model import catalogue
from tests.manual import examples

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def run_examples(page, folder):
    shutil.copytree(ROOT / "jobs", folder / "jobs")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.run(
        [sys.executable, examples.__file__, page],
        cwd=folder,
        env=os.environ | {"PATH": path, "MPLBACKEND": "agg"},
        capture_output=True,
        text=True,
        timeout=900,
    )


@pytest.mark.exhaustive
@each_page
def test_the_examples_run(page, tmp_path):
    done = run_examples(page, tmp_path)
    assert done.returncode == 0, done.stdout[-1000:] + done.stderr


@pytest.mark.parametrize(("language", "text"), [("python", "1/0"), ("sh", "false\ntrue"), ("toml", "a = 1")])
def test_a_broken_example_is_noticed_unless_it_is_left_out(language, text, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"<!-- not run: broken -->\n```{language}\n{text}\n```\n")
    examples.run(page)
    page.write_text(f"```{language}\n{text}\n```\n")
    with pytest.raises((ZeroDivisionError, subprocess.CalledProcessError, sweep.JobError)):
        examples.run(page)


@each_page
def test_no_example_escapes_under_another_name(page):
    found = examples.blocks(page)
    assert {block.language for block in found} <= {"python", "sh", "toml", "text", "cpp"}
    assert 2 * len(found) == page.read_text(encoding="utf-8").count("```")


@each_page
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(
        r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings]


def test_the_models_page_has_the_catalogue():
    page = text_of("models.md")
    for name, entry in (catalogue.GROWTH | catalogue.RULES).items():
        assert f"| `{name}` | `{entry.formula}` |" in page
    assert [name for name in catalogue.MAPS if f"| `{name}` |" not in page] == []


def test_the_api_page_has_every_public_name():
    page = text_of("api.md")
    assert [name for name in sweep.__all__ if f"`sweep.{name}" not in page] == []
    assert [name for name in sweep.plot.__all__ if f"`{name}`" not in page] == []


def test_every_page_can_be_reached_from_the_readme():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name}" not in readme] == []


def test_every_citation_is_in_the_references():
    listed = re.findall(r"^- (.*?) \((\d{4})[ab]?\)", text_of("references.md"), re.MULTILINE)
    known = {(name, year) for authors, year in listed for name in re.findall(r"[\w-]+", authors)}
    patterns = ["docs/*.md", "sweep/**/*.py", "kernels/**/*.h", "kernels/**/*.cu", "jobs/*.toml"]
    text = "".join(path.read_text(encoding="utf-8") for pattern in patterns for path in ROOT.glob(pattern))
    # As in "Brent (1980)", "(Brent 1980)" and "Benettin et al. 1980; ...".
    cited = set(re.findall(r"\b([A-Z][^\W\dA-Z]+)(?: et al\.)? \(?(19\d\d|20[0-3]\d)[ab]?[);,]", text))
    assert len(cited) > 20
    assert cited - known == set()
