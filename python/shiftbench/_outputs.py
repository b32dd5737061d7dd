"""What operators return."""

from collections.abc import Iterable
from types import SimpleNamespace
from typing import Any


class Outputs(SimpleNamespace):
    """An operator's results by name: `outputs.index` or `outputs["index"]`."""

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def __contains__(self, name: object) -> bool:
        return name in vars(self)

    def keys(self) -> Iterable[str]:
        """The names, so that `dict(outputs)` works."""
        return vars(self).keys()


class Value(float):
    """A number that carries the operator's other results, such as `matches_m`, as attributes."""

    def __getattr__(self, name: str) -> Any:
        known = ", ".join(vars(self))
        raise AttributeError(f"there is no result {name!r}; there are: {known}")


def simplest(outputs: Outputs) -> Any:
    """One number as a Value, and a list with nothing beside it as an array.

    The numbers of a batch are an array too.
    """
    if "value" in outputs and not isinstance(outputs.value, float):
        return outputs.value
    if "value" in outputs:
        value = Value(outputs.value)
        vars(value).update(vars(outputs))
        return value
    return outputs.values if list(outputs.keys()) == ["values"] else outputs
