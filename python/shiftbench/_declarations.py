"""The signature and docstring of an operator, from its entry in `shiftbench list --json`.

It imports nothing of the package, since the generator of operators.pyi uses it too.
"""

import keyword
from inspect import Parameter, Signature
from typing import Any

Declaration = dict[str, Any]
SCALAR_TYPES = {"integer": "int", "number": "float", "boolean": "bool", "string": "str"}


def python_name(name: str) -> str:
    return name + "_" * keyword.iskeyword(name)


def type_of(schema: dict[str, Any]) -> str:
    if "enum" in schema:
        return f"Literal[{', '.join(map(repr, schema['enum']))}]"
    if "anyOf" in schema:
        one = type_of(schema["anyOf"][0])
        return f"{one} | Sequence[{one}]" if "enum" in schema["anyOf"][0] else "ArrayLike"
    return SCALAR_TYPES.get(schema["type"], "ArrayLike")


def result_type(operator: Declaration) -> str:
    """What `simplest` makes of its outputs."""
    prints = operator["prints"]
    if prints.endswith("with `window`, values"):
        return "Any"
    if prints == "values":
        return "Array"
    return "Value" if prints.split(",")[0] == "value" else "Outputs"


def signature_of(operator: Declaration) -> Signature:
    def data(name: str, **more: Any) -> Parameter:
        return Parameter(name, Parameter.POSITIONAL_OR_KEYWORD, **more)

    def option(name: str, default: Any, kind: str) -> Parameter:
        kind += " | None" * (default is None)
        return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=kind)

    parameters = [data("x", annotation="ArrayLike")]
    if operator["y"] == "required":
        parameters.append(data("y", annotation="ArrayLike"))
    if operator["y"] == "optional":
        parameters.append(data("y", annotation="ArrayLike | None", default=None))
    for name, schema in operator["params"].items():
        default = Parameter.empty if name in operator["required"] else schema.get("default")
        parameters.append(option(python_name(name), default, type_of(schema)))
    parameters.append(option("axis", None, "int"))
    parameters += [option("backend", "auto", "str"), option("verify", False, "bool")]
    return Signature(parameters, return_annotation=result_type(operator))


def docstring_of(operator: Declaration) -> str:
    summary = operator["summary"]
    lines = [f"{summary[0].upper()}{summary[1:]}.", ""]
    lines += [f"Takes {operator['takes']}.", f"Gives {operator['prints']}.", ""]
    lines += [f"{python_name(n)}: {s['description']}" for n, s in operator["params"].items()]
    lines.append("axis: the axis of time, if x holds many separate series")
    return "\n".join(lines)
