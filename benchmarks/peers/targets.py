"""Holds each contest to its target, and prints a table. Arguments pick contests by name."""

import sys
from collections.abc import Callable

import product  # noqa: F401  # isort: skip

import changes
import entropies
import forest
import mutual_information
import novelty
from contest import Contest, play

CONTESTS: list[Callable[[], Contest]] = [
    mutual_information.elm_mi_scoring,
    mutual_information.rulsif_scoring,
    mutual_information.rulsif_beside_densratio,
    mutual_information.rulsif_beside_changepoynt,
    mutual_information.ksg,
    entropies.windowed_apen_sampen,
    entropies.windowed_sampen,
    entropies.long_sampen,
    entropies.sorted_sampen,
    entropies.windowed_fuzzen,
    entropies.windowed_emd,
    novelty.gpd_fits,
    novelty.roc_trials,
    novelty.long_ese,
    forest.forest_training,
    changes.pelt,
    changes.compiled_pelt,
    changes.fpop_many_steps,
    changes.fpop_one_step,
    changes.long_fpop_many_steps,
    changes.long_fpop_one_step,
    changes.shape,
]


def report(contest: Contest) -> bool:
    """Prints a row. Returns whether the answers agree and the target is met."""
    outcome = play(contest)
    is_met = outcome.ratio >= (contest.target or 0)
    spread = f"({min(outcome.ratios):,.1f} to {max(outcome.ratios):,.1f})"
    cells = [
        contest.work,
        contest.peer,
        f"{outcome.ours:.3g}",
        f"{outcome.theirs:.3g}",
        f"{outcome.ratio:,.1f} {spread}" if outcome.agrees else "",
        f"{contest.target or ''}{'' if is_met else ', MISSED'}",
        f"{outcome.distance:.1g}{'' if outcome.agrees else ', DISAGREE'}",
    ]
    print("|", " | ".join(cells), "|", flush=True)
    return outcome.agrees and is_met


def main(names: list[str]) -> int:
    known = {make.__name__: make for make in CONTESTS}
    if unknown := set(names) - set(known):
        print(f"unknown contest {unknown.pop()}; there are: {', '.join(known)}", file=sys.stderr)
        return 2
    print("| work | peer | ours, s | peer, s | times faster | target | difference |")
    print("| --- " * 7 + "|")
    outcomes = [report(known[name]()) for name in names or known]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
