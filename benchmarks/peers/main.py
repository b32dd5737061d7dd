"""Times each contest on one core, in alternating rounds, and prints a Markdown table."""

import os
import statistics
import sys
import time

# Before NumPy loads, so that OpenBLAS starts one thread.
os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

import changes
import entropies
import forest
import mutual_information
import novelty
from contest import Contest

CONTESTS = [
    mutual_information.elm_mi_scoring,
    mutual_information.rulsif_scoring,
    mutual_information.rulsif_beside_densratio,
    mutual_information.rulsif_beside_changepoynt,
    mutual_information.ksg,
    entropies.windowed_apen_sampen,
    entropies.long_sampen,
    entropies.windowed_fuzzen,
    entropies.windowed_emd,
    novelty.gpd_fits,
    novelty.roc_trials,
    novelty.long_ese,
    forest.forest_training,
    changes.pelt,
    changes.compiled_pelt,
    changes.shape,
]
ROUNDS = 3


def play(contest: Contest) -> bool:
    """Prints a row. Returns whether the answers agree and the target is met."""
    # This first call also warms the peer up.
    distance = contest.distance(contest.theirs())
    ours, theirs = [], []
    for _ in range(ROUNDS):
        ours.append(sum(work.seconds() for work in contest.ours))
        start = time.perf_counter()
        contest.theirs()
        theirs.append((time.perf_counter() - start) * contest.work_ratio)
    ratios = [slow / fast for slow, fast in zip(theirs, ours, strict=True)]
    ratio = statistics.median(ratios)
    agrees = distance <= contest.tolerance
    is_met = ratio >= (contest.target or 0)
    cells = [
        contest.work,
        contest.peer,
        f"{statistics.median(ours):.3g}",
        f"{statistics.median(theirs):.3g}",
        f"{ratio:,.1f} ({min(ratios):,.1f} to {max(ratios):,.1f})" if agrees else "",
        f"{contest.target or ''}{'' if is_met else ', MISSED'}",
        f"{distance:.1g}{'' if agrees else ', DISAGREE'}",
    ]
    print("|", " | ".join(cells), "|", flush=True)
    return agrees and is_met


def main(names: list[str]) -> int:
    known = {make.__name__: make for make in CONTESTS}
    if unknown := set(names) - set(known):
        print(f"unknown contest {unknown.pop()}; there are: {', '.join(known)}", file=sys.stderr)
        return 2
    print("| work | peer | ours, s | peer, s | times faster | target | difference |")
    print("| --- " * 7 + "|")
    outcomes = [play(known[name]()) for name in names or known]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
