"""Inputs whose results are known without running shiftbench, in a file for each family.

An expected value is worked out from the definition, or has a closed form, or comes from an
independent library, or is a change that was planted in the input. It is never copied from the
program's output. The tests need none of those libraries.
"""

from . import detect, drift, entropy, forest, information, novelty, rivals, searches, streams

CASES = [
    case
    for family in (information, entropy, drift, novelty, forest, detect, rivals, searches, streams)
    for case in family.CASES
]
