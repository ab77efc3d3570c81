"""The page puts reasons into Polish by their English words, so those must not drift apart."""

import ast
import errno
import os
import re
from pathlib import Path

import gnssd

PACKAGE = Path(gnssd.__file__).parent
GROUP = re.compile(r"\((?:\\[Sd]|\.)\+?\)")


def texts_in(path):
    """Every string in a module, with {} for what an f-string fills in."""
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.JoinedStr):
            yield "".join(p.value if isinstance(p, ast.Constant) else "{}" for p in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value


def test_every_translated_reason_is_still_given_in_those_words():
    texts = [text for path in PACKAGE.rglob("*.py") for text in texts_in(path)]
    said = "\n".join([*texts, *map(os.strerror, (errno.ENOSPC, errno.EACCES))])
    script = (PACKAGE / "page/static/js/reasons.js").read_text(encoding="utf-8")
    patterns = re.findall(r"^ +\[?/(.+?)/,", script, re.MULTILINE)
    assert len(patterns) == len(re.findall(r"^  \[", script, re.MULTILINE)) > 30

    def is_said(pattern):
        return re.search(GROUP.sub(".+", pattern).removeprefix(".+"), said)

    assert [pattern for pattern in patterns if not is_said(pattern)] == []
