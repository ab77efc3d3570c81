"""Run the `gnssd demo` that is installed beside this Python, and see that it moves."""

import re
import subprocess
import sys
import threading
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import ProxyHandler, build_opener

with_page = sys.argv[1] == "with-page"
command = [Path(sys.executable).with_name("gnssd"), "demo", "--gpsd", "off", "--socket", "off"]
command += ["--feed", "127.0.0.1:0", "--web", "127.0.0.1:0"]
demo = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
watchdog = threading.Timer(60, demo.kill)
watchdog.start()
try:
    output, eastings, page = "", set(), None
    while len(eastings) < 3 or not page:
        output += (line := demo.stdout.readline())
        assert line, f"the demo ended:\n{output}"
        eastings.update(re.findall(r"Y \(east\) (\S+)", line))
        page = page or re.search(r"map page at (\S+)" if with_page else r"\[map\]", line)
    if with_page:
        fetch = build_opener(ProxyHandler({})).open
        files = re.findall(r'(?:src|href)="([^":#]+)"', fetch(page[1]).read().decode())
        assert any(name.endswith("ol.js") for name in files), files
        assert all(fetch(urljoin(page[1], name)).read() for name in files)
finally:
    demo.terminate()
    status = demo.wait()
    watchdog.cancel()
assert status == 0, f"the demo ended with status {status}"
