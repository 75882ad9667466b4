"""Run the manual: every `python` and `bash` block of a page, in order, in an empty folder."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from pathfinder_sim.scenarios.spec.checking import schema_keys
from pathfinder_sim.scenarios.spec.schema import Scenario

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def run_bash(code, cli):
    for line in code.replace("\\\n", " ").splitlines():
        words = shlex.split(line, comments=True)
        if words[:1] == ["pathfinder-sim"] and not {"|", ">", "&&"} & set(words):
            outcome = cli(*words[1:])  # In this process, to save the time of importing.
            assert outcome.code == 0, f"{line}\n{outcome.err}"
        elif words:
            path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
            subprocess.run(["bash", "-ec", line], env=os.environ | {"PATH": path}, check=True)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if {"python", "bash"} & {language for language, _ in blocks(page)}],
    ids=lambda page: page.name,
)
def test_the_page_runs(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for language, code in blocks(page):
        if named := re.match(r"# file: (\S+)\n", code):
            Path(named[1]).write_text(code[named.end() :], encoding="utf-8")
        elif language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        elif language == "bash":
            run_bash(code, cli)


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    linked = set()
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
            if page.name == "README.md":
                linked.add(ROOT / target)
    assert linked >= set(PAGES[1:])


def test_every_scenario_key_is_documented():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    names = {key[-1] for key in schema_keys(Scenario)}
    assert {name for name in names if not re.search(rf"[`.{{ ]{name}[`:]", manual)} == set()
