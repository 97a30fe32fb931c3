import json
import os
import subprocess
from pathlib import Path

import pytest

TARGET = Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).resolve().parents[2] / "target"))
BINARY = TARGET / "release" / "ionarc"


@pytest.fixture
def ionarc(tmp_path):
    """Runs the command in the test's folder, and gives what it printed."""

    def run(*arguments, status=0):
        done = subprocess.run([BINARY, *map(str, arguments)], cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == status, done.stderr
        return done.stderr if status == 2 else done.stdout

    return run


@pytest.fixture
def read(tmp_path):
    """Gives the result of a problem that is read and then stopped, so that it need have no solution."""

    def run(problem):
        (tmp_path / "problem.json").write_text(json.dumps(problem))
        command = [BINARY, "solve", "problem.json", "--json", "--time-limit=0.001"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode in (0, 1), done.stderr
        return json.loads(done.stdout)

    return run
