import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

os.environ["MPLBACKEND"] = "agg"


@pytest.fixture
def project():
    return Path(__file__).resolve().parents[2]


@pytest.fixture
def command(project):
    """Runs the command of the package, and gives each JSON document that it prints."""

    def run(arguments, given=""):
        line = [sys.executable, "-m", "gluepoll", *arguments.split(), "--format", "json"]
        text = subprocess.run(
            line, input=given, capture_output=True, text=True, check=True, cwd=project / "examples"
        ).stdout
        return [json.loads(part) for part in (text.splitlines() if arguments.startswith("batch") else [text])]

    return run
