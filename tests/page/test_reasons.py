"""Every reason that the server can give by code has its Polish in the page."""

import ast
import pickle
import re

from gnssd import records
from gnssd.errors import GnssdError, Reason
from tests.support import ROOT

PACKAGE = ROOT / "gnssd"
POLISH_ENTRY = re.compile(r"""^ +"?([\w-]+)"?:\s+(["'](?:\+\n|.)*?["']),$""", re.MULTILINE)


def english_templates():
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            is_reason = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Reason"
            if is_reason and isinstance(node.args[0], ast.Constant):
                yield node.args[0].value, ast.unparse(node.args[1])


def placeholders(template):
    return set(re.findall(r"\{(\d)\}", template))


def test_every_code_has_polish_that_uses_only_its_values():
    scripts = (PACKAGE / "page/static/js").rglob("*.js")
    polish = dict(POLISH_ENTRY.findall("".join(path.read_text("utf-8") for path in scripts)))
    english = list(english_templates())
    assert [code for code, _ in english if code not in polish] == []
    assert [code for code, text in english if placeholders(polish[code]) - placeholders(text)] == []


def test_a_reason_is_plain_text_except_for_the_page():
    full = Reason("ENOSPC", "{0}", "No space")
    reason = str(GnssdError(Reason("cannot-save", "cannot save {0}: {1}", "{a}", full)))
    assert records.encode(reason) == b'"cannot save {a}: No space"\n'
    assert pickle.loads(pickle.dumps(reason)) == "cannot save {a}: No space"
    assert records.encode(reason, b"", with_codes=True) == (
        b'{"code":"cannot-save","values":["{a}",{"code":"ENOSPC","values":["No space"],'
        b'"text":"No space"}],"text":"cannot save {a}: No space"}'
    )
