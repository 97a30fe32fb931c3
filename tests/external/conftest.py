import subprocess
from pathlib import Path

import pytest

BINARY = Path(__file__).resolve().parents[2] / "target" / "release" / "ionarc"


@pytest.fixture
def ionarc(tmp_path):
    """Runs the command in the test's folder, and gives what it printed."""

    def run(*arguments, status=0):
        done = subprocess.run([BINARY, *map(str, arguments)], cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == status, done.stderr
        return done.stderr if status == 2 else done.stdout

    return run
