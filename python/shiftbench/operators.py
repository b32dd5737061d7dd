"""A function for each operator, made from the declarations of the compiled module."""

import json
from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from shiftbench import _core
from shiftbench._compute import compute
from shiftbench._declarations import Declaration, docstring_of, signature_of
from shiftbench._outputs import simplest


def _function_for(operator: Declaration) -> Callable[..., Any]:
    def function(x: ArrayLike, y: ArrayLike | None = None, **params: Any) -> Any:
        return simplest(compute(operator["name"], x, y, **params))

    function.__name__ = function.__qualname__ = operator["name"]
    function.__doc__ = docstring_of(operator)
    vars(function)["__signature__"] = signature_of(operator)
    return function


_functions = {entry["name"]: _function_for(entry) for entry in json.loads(_core.declarations())}
globals().update(_functions)
__all__ = list(_functions)
