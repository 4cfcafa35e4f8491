"""The manual's Cantera recipe, run as it is printed."""

import os
import re
import shlex
import subprocess
import sys

from tests.support import ROOT


def test_the_recipe_prints_what_the_manual_says(sqlite, tmp_path):
    page = (ROOT / "docs" / "formats-nasa-cantera.md").read_text(encoding="utf-8")
    section = page.partition("## Use an export in Cantera")[2]
    command, program = re.findall(r"```\w+\n(.*?)```", section, re.DOTALL)[:2]
    environment = os.environ | {"THERMOBASE_DATABASE_URL": sqlite.seeded()}

    def run(*arguments):
        options = {"cwd": tmp_path, "env": environment, "capture_output": True, "text": True}
        return subprocess.run([sys.executable, *arguments], check=True, **options).stdout

    run("-m", *shlex.split(command))
    assert run("-c", program).split() == re.findall(r"  # (\S+)", program)
