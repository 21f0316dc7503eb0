"""Errors show under their public names, and survive the trip to another process."""

import pickle
import subprocess
import sys
import traceback

import pytest

import designer


class Broken(designer.OrbitType):
    name = "broken"
    count: int = 1

    def elements(self):
        raise RuntimeError("no orbit")


class Empty(Broken):
    name = "empty"

    def elements(self):
        return []


def raised_by_plugin(kind):
    designer.register(kind)
    with pytest.raises(designer.PluginError) as caught:
        designer.evaluate({"group": [{"type": kind.name}]})
    return caught.value


@pytest.fixture(params=["DesignerError", "DesignerWarning", "PluginError", "Stopped"])
def named_error(request, registry):
    name = request.param
    return name, raised_by_plugin(Broken) if name == "PluginError" else getattr(designer, name)("x")


def test_a_traceback_shows_the_public_name(named_error):
    name, error = named_error
    assert traceback.format_exception_only(error) == [f"designer.{name}: {error}\n"]


def test_a_new_process_unpickles_it_whole(named_error):
    name, error = named_error
    script = "import pickle, sys; e = pickle.load(sys.stdin.buffer); print(type(e), e, vars(e))"
    shown = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(error))
    assert shown.decode().strip() == f"<class 'designer.{name}'> {error} {vars(error)}"


def test_a_plugins_own_error_is_kept_as_the_cause_and_an_internal_one_is_not(registry):
    assert repr(raised_by_plugin(Broken).__cause__) == "RuntimeError('no orbit')"
    shown = "".join(traceback.format_exception(raised_by_plugin(Empty)))
    assert (shown.count("Traceback"), "must give one Elements" in shown) == (1, True)


def test_every_kind_of_designer_error_is_public():
    for name in designer.__all__:  # this loads the modules that could define one
        getattr(designer, name)
    kinds = [designer.DesignerError]
    for kind in kinds:
        kinds += kind.__subclasses__()
    public = {f"designer.{name}" for name in designer.__all__}
    assert {f"{kind.__module__}.{kind.__name__}" for kind in kinds} - public == set()
