"""The names and the arguments of the first release, which every later one keeps."""

import inspect
from pathlib import Path

import pytest

import ionarc

NAMES = (Path(__file__).parents[1] / "released" / "python.txt").read_text().splitlines()


@pytest.mark.parametrize("line", NAMES)
def test_a_released_name_takes_what_it_took(line):
    name, is_callable, arguments = line.partition("(")
    first, _, member = name.partition(".")
    found = getattr(ionarc, first)
    if member in getattr(found, "__annotations__", {}):
        return
    found = getattr(found, member) if member else found
    if is_callable:
        old = list(inspect.signature(eval(f"lambda {arguments[:-1]}: None")).parameters.values())
        new = {key: value.replace(annotation=value.empty) for key, value in inspect.signature(found).parameters.items()}
        positional = [parameter.name for parameter in old if parameter.kind == parameter.POSITIONAL_OR_KEYWORD]
        assert list(new)[: len(positional)] == positional
        for parameter in old:
            # An argument that had to be given may gain a default, and None may come to stand for the old default.
            kept = new.pop(parameter.name)
            assert kept.kind == parameter.kind
            assert parameter.default is parameter.empty or kept.default in (parameter.default, None)
        assert all(parameter.default is not parameter.empty for parameter in new.values())


def test_the_tuple_of_a_burn_and_the_kind_of_the_error_stay():
    assert ionarc.Burn._fields == ("start_days", "end_days", "delta_v_km_s")
    assert issubclass(ionarc.Error, ValueError)
