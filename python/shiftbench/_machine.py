"""Threads and back ends."""

import numbers

from shiftbench import _core

MOST_THREADS = 4096


def set_threads(count: int | None) -> None:
    """Caps the threads of the `cpu` back end for the whole process; None lifts the cap."""
    is_whole = isinstance(count, numbers.Integral)
    if count is not None and not (is_whole and 1 <= count <= MOST_THREADS):
        raise ValueError(f"the count must be None or from 1 to {MOST_THREADS}, not {count!r}")
    _core.limit_threads(int(count or 0))


def threads() -> int:
    """How many threads the `cpu` back end uses."""
    return _core.thread_count()


def backends() -> dict[str, str]:
    """For each back end, "available" or the reason why it is not."""
    return {name: reason or "available" for name, reason in _core.backends().items()}
