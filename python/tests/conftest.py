import csv
import pathlib
import shutil
import subprocess
import sys

import pytest

ROOT = pathlib.Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test runs in a scratch folder with a copy of data/."""
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def command():
    """Runs the installed command, and gives its standard output."""

    def run(line, code=0):
        program = shutil.which("ddgp", path=pathlib.Path(sys.executable).parent)
        done = subprocess.run([program, *line.split()], capture_output=True, text=True, check=False)
        assert done.returncode == code, done.stderr
        return done.stdout

    return run


@pytest.fixture
def assert_is_table(command):
    """Holds columns against the CSV of a command line, but for the wording of messages."""

    def check(columns, line, code=0):
        expected = {name: cells for name, *cells in zip(*csv.reader(command(line, code).splitlines()), strict=True)}
        assert list(columns) == list(expected)
        for name, cells in expected.items():
            values = columns[name].tolist()
            if name == "message":
                assert [bool(value) for value in values] == [bool(cell) for cell in cells]
            elif columns[name].dtype.kind == "f":
                assert values == pytest.approx([float(cell or "nan") for cell in cells], rel=1e-15, nan_ok=True), name
                assert not all(cell.isdigit() for cell in cells) or name in ["length", "unique_cutoff"]
            else:
                assert list(map(str, values)) == cells, name

    return check
