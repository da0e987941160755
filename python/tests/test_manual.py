"""The examples in the manual and the docstrings give what they show."""

import doctest
import inspect
import pathlib
import re

import ddgp

PAGE = (pathlib.Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
PUBLIC = {name: getattr(ddgp, name) for name in ddgp.__all__}


def run(text, names):
    examples = doctest.DocTestParser().get_doctest(text, dict(names), "examples", None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert failed == 0
    return attempted


def test_the_manuals_examples():
    assert run("\n".join(re.findall(r"```pycon\n(.*?)```", PAGE, re.DOTALL)), {}) > 20


def test_the_docstrings_examples():
    assert sum(run(inspect.getdoc(it), PUBLIC) for it in [ddgp, *PUBLIC.values()]) > 5


def test_everything_public_is_documented():
    for name, it in PUBLIC.items():
        assert it.__doc__ and name in dir(ddgp)
        if inspect.isfunction(it):
            assert f"`{name}(" in PAGE
