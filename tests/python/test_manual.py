import re
import subprocess
import sys
from pathlib import Path

import pytest
from problems import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PROGRAMS = {
    f"{page.stem}-{index}": program
    for page in PAGES
    for index, program in enumerate(
        re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    )
}
assert PROGRAMS


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_manuals_program_runs(name):
    Path("program.py").write_text(PROGRAMS[name], "utf-8")
    subprocess.run([sys.executable, "program.py"], check=True)
