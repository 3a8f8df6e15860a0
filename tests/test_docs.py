"""Runs the manual's examples, a page at a time, in an empty folder."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.page import PAGE, page_text
from scripts import core_pictures

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def examples():
    for page in PAGES:
        for languages, marks in (("sh|python", ()), ("bash", pytest.mark.full)):
            if found := re.findall(rf"^```({languages})\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
                yield pytest.param(found, id=f"{page.name}, {languages}", marks=marks)


@pytest.mark.parametrize("blocks", list(examples()))
def test_examples_run(blocks, tmp_path):
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for language, text in blocks:
        (tmp_path / "example").write_text(text)
        command = [sys.executable, "example"] if language == "python" else ["bash", "-e", "-o", "pipefail", "example"]
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True, check=False)
        assert done.returncode == 0, text + done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_results_page_is_that_of_the_reports():
    assert PAGE.read_text() == page_text(), "run: python -m benchmarks"


@pytest.mark.full
def test_the_pictures_are_those_of_the_verilog():
    assert core_pictures.PAGE.read_text() == core_pictures.page_text(), "run: python -m scripts.core_pictures"
