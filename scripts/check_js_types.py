"""Type-check the page's JavaScript, except the modules that biome.jsonc exempts.

TypeScript checks every file that a checked one imports, so the exempt ones are filtered out here.
"""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent


def main() -> int:
    names = re.findall(r'"!\*\*/js/(.+?)"', (ROOT / "biome.jsonc").read_text())
    exempt = tuple(f"gnssd/page/static/js/{name}(" for name in names)
    command = ["npx", "--no", "--", "tsc", "--project", "jsconfig.json", "--pretty", "false"]
    result = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True)
    errors = re.findall(r"^\S.*\n(?: .*\n)*", result.stdout, re.MULTILINE)
    if not errors:
        return result.returncode
    counted = [error for error in errors if not error.startswith(exempt)]
    print("".join(counted) or "JavaScript types: no issues found")
    return 1 if counted else 0


if __name__ == "__main__":
    sys.exit(main())
