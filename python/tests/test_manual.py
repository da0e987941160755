"""The examples in the manual and the docstrings give what they show."""

import doctest
import inspect
import pathlib
import re
import subprocess
import sys

import ddgp

ROOT = pathlib.Path(__file__).parents[2]
PAGE, README = ((ROOT / name).read_text(encoding="utf-8") for name in ["docs/python.md", "README.md"])
PUBLIC = {name: getattr(ddgp, name) for name in ddgp.__all__}


def run(text, names):
    examples = doctest.DocTestParser().get_doctest(text, dict(names), "examples", None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert failed == 0
    return attempted


def test_the_manuals_examples():
    assert run("\n".join(re.findall(r"```pycon\n(.*?)```", PAGE, re.DOTALL)), {}) > 20


def test_the_readmes_example():
    (example,) = re.findall(r"```python\n(.*?)```", README, re.DOTALL)
    assert "assert" in example
    subprocess.run([sys.executable, "-c", example], check=True)


def test_the_docstrings_examples():
    assert sum(run(inspect.getdoc(it), PUBLIC) for it in [ddgp, *PUBLIC.values()]) > 5


def test_everything_public_is_documented():
    for name, it in PUBLIC.items():
        assert it.__doc__ and name in dir(ddgp)
        if inspect.isfunction(it):
            assert f"`{name}(" in PAGE
