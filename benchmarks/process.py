"""What one run of a command costs."""

import os
import subprocess
import time
from pathlib import Path
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def run(*command: object, stdin: Path | None = None) -> Cost:
    """The whole process, start-up included, with its output thrown away."""
    with (stdin or Path(os.devnull)).open("rb") as source:
        began = time.perf_counter()
        # GNU time: a child forked from here would start out with our own peak memory.
        arguments = ["/usr/bin/time", "--format", "%M", *map(str, command)]
        result = subprocess.run(
            arguments, stdin=source, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True
        )
    return Cost(time.perf_counter() - began, int(result.stderr.split()[-1]) * 1024 / 1e6)
