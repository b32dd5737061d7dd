"""Holds each contest to its target, and prints a table. Arguments pick contests by name."""

import sys
from collections.abc import Callable

import product  # noqa: F401  # isort: skip

import changes
import density_ratios
import elm
import entropies
import features
import forest
import mutual_information
import novelty
import reading
import threads
from contest import Contest, play

CONTESTS: list[Callable[[], Contest]] = [
    elm.elm_mi_scoring,
    elm.elm_mi_beside_numpy,
    density_ratios.lsmi,
    density_ratios.mlsmi,
    density_ratios.mlmi,
    density_ratios.rulsif,
    density_ratios.median_distance,
    mutual_information.rulsif_scoring,
    mutual_information.rulsif_beside_densratio,
    mutual_information.rulsif_beside_changepoynt,
    mutual_information.kde,
    mutual_information.kde_beside_scipy,
    mutual_information.ksg,
    mutual_information.ksg_beside_scikit_learn,
    entropies.windowed_apen_sampen,
    entropies.windowed_sampen,
    entropies.long_sampen,
    entropies.sorted_sampen,
    entropies.sampen_growth,
    entropies.batch_sampen,
    entropies.windowed_fuzzen,
    entropies.windowed_peen,
    entropies.windowed_incren,
    entropies.windowed_emd,
    features.fuzzen,
    features.peen,
    features.incren,
    features.emd,
    features.imf_fuzzen,
    novelty.adaptive_filter,
    novelty.learning_entropy,
    novelty.ese,
    novelty.gpd,
    novelty.trials,
    novelty.roc,
    novelty.roc_beside_scikit_learn,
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
    reading.csv_of_short_decimals,
    reading.csv_of_all_digits,
    reading.csv_with_stamps,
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
    tables = {check.__name__: check for check in (threads.serial_shares, threads.two_threads)}
    every = [*known, *tables]
    if unknown := set(names) - set(every):
        print(f"unknown contest {unknown.pop()}; there are: {', '.join(every)}", file=sys.stderr)
        return 2
    print("| work | peer | ours, s | peer, s | times faster | target | difference |")
    print("| --- " * 7 + "|")
    outcomes = [report(known[name]()) for name in names or every if name in known]
    for name in names or every:
        if name in tables:
            print()
            outcomes.append(tables[name]())
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
