"""Every code block of the README and the docs runs, and every link leads somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.conftest import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCKS = [
    pytest.param(language, code, id=f"{page.stem}-{k}")
    for page in PAGES
    for k, (language, code) in enumerate(
        re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)
    )
    if language != "text"
]
# tests/run has installed the project and started these tests, so those steps are not taken again.
DONE = {
    r"python3 -m venv \.venv|(\.venv/bin/)?pip install \S+|bash tests/run": "true",
    r"\.venv/bin/": "",
    r"(python -m bench .*)": r"\1 --seeds 1 --seconds 0.5 --scale 0.05 --only supply-setup",
}


@pytest.mark.parametrize(("language", "code"), BLOCKS)
def test_a_code_block_runs(language, code, tmp_path, request):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copytree(ROOT / "bench", tmp_path / "bench", ignore=shutil.ignore_patterns("out"))
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    if "CUOPT_URL" in code:
        environment["CUOPT_URL"] = request.getfixturevalue("server").url
    for pattern, replacement in DONE.items() if language == "sh" else ():
        code = re.sub(pattern, replacement, code)
    (tmp_path / "block").write_text(code, "utf-8")
    interpreter = {"python": [sys.executable], "sh": ["sh", "-e"]}[language]
    ran = subprocess.run(
        [*interpreter, "block"], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert ran.returncode == 0, ran.stderr
    assert "warning" not in ran.stderr.lower(), ran.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)#?([\w-]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
