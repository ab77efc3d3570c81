"""The examples in the README and the manual print what they show.

A page's blocks run in order, in one scratch folder. `pycon` blocks are doctests that share their
names. In `console` blocks each `$ ` line is a command, followed by its output and messages, where
`...` stands for anything; `$ cat FILE` makes a file that is not there yet from the lines shown.
Other blocks, such as `sh`, are not run.
"""

import doctest
import os
import re
import subprocess
import textwrap
from pathlib import Path

import pytest

from tests.support import GNSSD, ROOT, tool

BLOCK = re.compile(r"^( *)```(pycon|console)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))
    if BLOCK.search(page.read_text(encoding="utf-8"))
]


def run_pycon(block, names, page, line):
    test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), line)
    assert test.examples, f"{page.name}:{line}: a pycon block needs >>> lines"
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    if runner.run(test, out=report.append, clear_globs=False).failed:
        pytest.fail("".join(report), pytrace=False)
    names.update(test.globs)


def trimmed(text):
    return "".join(f"{line.rstrip()}\n" for line in text.rstrip().splitlines())


def run_console(block, page, line):
    assert block.startswith("$ "), f"{page.name}:{line}: a console block starts with a $ line"
    for command, shown in COMMAND.findall(block):
        if (cat := re.fullmatch(r"cat ([\w./-]+)", command)) and not Path(cat[1]).exists():
            Path(cat[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(cat[1]).write_text(shown, encoding="utf-8")
            continue
        printed = subprocess.run(
            [tool("bash"), "-c", command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        ).stdout
        checker = doctest.OutputChecker()
        if not checker.check_output(trimmed(shown), trimmed(printed), doctest.ELLIPSIS):
            place = f"{page.name}:{line}: $ {command}"
            pytest.fail(f"{place}\nShown:\n{shown}Printed:\n{printed}", pytrace=False)


def run_page(page):
    text, names = page.read_text(encoding="utf-8"), {}
    for match in BLOCK.finditer(text):
        block, line = textwrap.dedent(match[3]), text.count("\n", 0, match.start(3))
        if match[2] == "pycon":
            run_pycon(block, names, page, line)
        else:
            run_console(block, page, line)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(GNSSD).parent), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")  # results and messages in a terminal's order


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page):
    run_page(page)


@pytest.mark.parametrize(
    "block", ["pycon\n>>> 1 + 1\n3", "console\n$ cat a.txt\none\n$ cat a.txt\ntwo"]
)
def test_a_wrong_example_is_caught(block, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"```{block}\n```\n")
    with pytest.raises(pytest.fail.Exception):
        run_page(page)
