"""Every public name has a docstring, and the examples in those are run."""

import doctest
import inspect
import shutil
import sys

import pytest

import obligor


def exported(name, value):
    """Every public module, class, function, method and property below a name."""
    yield name, value
    if inspect.ismodule(value):
        members = {member: getattr(value, member) for member in value.__all__}
    elif inspect.isclass(value) and ("kit." not in name or value is obligor.kit.Task):
        members = {
            member: each for member, each in list(vars(value).items()) if is_method(member, each)
        }
    else:
        members = {}
    for member, each in members.items():
        yield from exported(f"{name}.{member}", each)


def is_method(name, value):
    is_public = not name.startswith(("_", "model_"))
    return is_public and hasattr(value, "__get__") and not inspect.ismemberdescriptor(value)


EXPORTED = dict(exported("obligor", obligor))
WITH_EXAMPLES = [name for name, value in EXPORTED.items() if ">>>" in (value.__doc__ or "")]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_example_runs(name, request, tmp_path, monkeypatch):
    value = EXPORTED[name]
    if '"demo/' in value.__doc__:
        shutil.copytree(request.getfixturevalue("demos"), tmp_path / "demo")
    monkeypatch.chdir(tmp_path)
    module = value if inspect.ismodule(value) else sys.modules[value.__module__]
    names = {**vars(module), "obligor": obligor}
    example = doctest.DocTestParser().get_doctest(value.__doc__, names, name, None, 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed == 0


def test_every_public_name_is_described():
    """A dataclass without a docstring gets its signature as one."""
    texts = {name: (value.__doc__ or "").strip() for name, value in EXPORTED.items()}
    bare = [
        name
        for name, text in texts.items()
        if not text or text.startswith(f"{name.split('.')[-1]}(")
    ]
    assert bare == []
