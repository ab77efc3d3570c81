"""Every reason that the server can give by code has its Polish in the page."""

import ast
import pickle
import re
from collections import defaultdict

from gnssd import records
from gnssd.errors import GnssdError, Reason
from tests.support import ROOT

PACKAGE = ROOT / "gnssd"
TERMINAL_ONLY = (PACKAGE / "cli", PACKAGE / "points/fit", PACKAGE / "systems/proj")
MAKERS = ("Reason", "note", "warning", "fault", "failure", "bad_usage", "bad_coordinates")
MAKERS += ("unreadable", "bad_image", "bad_points", "unknown_system")  # of MapErrors
MAKERS += ("too_large", "unknown_datum", "outside_folder")
POLISH_ENTRY = re.compile(r"""^ +"?([\w-]+)"?:\s+(["'](?:\+\n|.)*?["']),$""", re.MULTILINE)


def reasons():
    """Each code in the Python, with the number of values that it is given."""
    for path in PACKAGE.rglob("*.py"):
        if any(map(path.is_relative_to, TERMINAL_ONLY)):
            continue
        for node in ast.walk(ast.parse(path.read_bytes())):
            is_reason = isinstance(node, ast.Call) and getattr(node.func, "id", "") in MAKERS
            if is_reason and isinstance(node.args[0], ast.Constant):
                is_open_ended = isinstance(node.args[-1], ast.Starred)
                yield node.args[0].value, 10 if is_open_ended else len(node.args) - 2


def test_every_code_has_one_polish_text_that_uses_only_its_values():
    scripts = (PACKAGE / "page/static/js").rglob("*.js")
    polish = defaultdict(list)
    for code, text in POLISH_ENTRY.findall("".join(path.read_text("utf-8") for path in scripts)):
        polish[code].append(text)
    given = list(reasons())
    assert len(given) > 50
    assert {code: polish[code] for code, _ in given if len(polish[code]) != 1} == {}
    for code, count in given:
        assert all(int(index) < count for index in re.findall(r"\{(\d)\}", polish[code][0])), code


def test_a_reason_is_plain_text_except_for_the_page():
    full = Reason("ENOSPC", "{0}", "No space")
    reason = str(GnssdError(Reason("cannot-save", "cannot save {0}: {1}", "{a}", full)))
    assert records.encode(reason) == b'"cannot save {a}: No space"\n'
    assert pickle.loads(pickle.dumps(reason)) == "cannot save {a}: No space"
    assert records.encode(reason, b"", with_codes=True) == (
        b'{"code":"cannot-save","values":["{a}",{"code":"ENOSPC","values":["No space"],'
        b'"text":"No space"}],"text":"cannot save {a}: No space"}'
    )
