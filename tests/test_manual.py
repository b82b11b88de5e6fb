"""The manual's commands and Python examples run as printed, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from ilc_flows.cli import COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=name)
def test_the_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    python = ""
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        # A Python block may use the names of those before it, as in a notebook.
        python += code if language == "python" else ""
        command = ["bash", "-euc", code] if language == "sh" else [sys.executable, "-c", python]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=900
        )
        assert done.returncode == 0, f"{code}\n{done.stdout}\n{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    broken = []
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        headings = (
            re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            if anchor and path.is_file()
            else []
        )
        anchors = [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]
        if not path.exists() or (anchor and anchor not in anchors):
            broken.append(f"{target}#{anchor}")
    assert broken == []


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [name(page) for page in PAGES[1:] if f"({name(page)})" not in readme] == []


@pytest.mark.parametrize("command", [command for group in COMMANDS.values() for command in group])
def test_each_command_has_help_with_an_example(cli, command):
    done = cli(command, "--help")
    assert done.returncode == 0
    assert re.search(rf"Examples?:\s+ilc {command}", done.stdout)


@pytest.mark.parametrize("package", ["ilc", "ilc_storage"])
def test_each_public_name_exists_and_is_documented(package):
    module, manual = import_module(package), (ROOT / "docs/python.md").read_text("utf-8")
    for public in module.__all__:
        assert getattr(module, public).__doc__
        assert re.search(rf"`({package}\.)?{public}\b", manual), public
