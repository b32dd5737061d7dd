"""The false-alarm rates of `detect` with a score, over those asked for. Arguments pick methods."""

import json
import math
import random
import subprocess
import sys
from collections.abc import Callable

from sweeps import PROGRAM

RATE, ROWS, SERIES = 5e-4, 20_000, 4


def heavy_tailed(draws: random.Random) -> float:
    """Student's t with 3 degrees of freedom."""
    return draws.gauss() / math.sqrt(draws.gammavariate(1.5, 2 / 3))


NOISES: dict[str, tuple[Callable[[random.Random], float], float]] = {
    "Gaussian": (random.Random.gauss, 0),
    "heavy-tailed": (heavy_tailed, 0),
    "AR(1)": (random.Random.gauss, 0.7),
}


def alarms(method: str, noise: str, seed: int) -> int:
    draw, coefficient = NOISES[noise]
    draws, value = random.Random(seed), 0.0
    text = "\n".join(str(value := coefficient * value + draw(draws)) for _ in range(ROWS))
    settings = ["--set", f"false_alarm_rate={RATE}", "--set", f"seed={seed}"]
    command = [str(PROGRAM), "detect", "-", "--json", "--method", method, *settings]
    return len(json.loads(subprocess.check_output(command, input=text, text=True))["change_points"])


if __name__ == "__main__":
    for name in sys.argv[1:] or ["elm_mi", "etfe", "ese"]:
        counts = {
            noise: sum(alarms(name, noise, seed) for seed in range(SERIES)) for noise in NOISES
        }
        print(
            name,
            {noise: round(n / (RATE * ROWS * SERIES), 2) for noise, n in counts.items()},
            flush=True,
        )
