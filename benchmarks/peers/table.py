"""Prints the table of docs/performance.md. Arguments pick rows by name."""

import sys
from collections.abc import Callable
from dataclasses import dataclass

import product  # isort: skip

import changes
import entropies
import forest
import mutual_information
import novelty
from contest import Contest, play
from kernel_times import KernelTime, instruction_sets, memory_bandwidth, time_gram, time_kernel


@dataclass
class Row:
    name: str
    # With the fastest peer that we know. It takes the size, which is `usual` or ten times that.
    contest: Callable[[int], Contest] | None = None
    usual: int = 0
    is_kernel: bool = True


ROWS = [
    Row("elm_mi", mutual_information.elm_mi_scoring, 100),
    Row("lsmi"),
    Row("mlsmi"),
    Row("mlmi"),
    Row("rulsif"),
    Row("rulsif_score", mutual_information.rulsif_scoring, 64),
    Row("median_distance"),
    Row("kde_sums", mutual_information.kde, 2000),
    Row("ksg_counts", mutual_information.ksg, 10_000),
    Row("template_matches", entropies.windowed_apen_sampen, 1000),
    Row("template_matches_long", entropies.long_sampen, 10_000),
    Row("fuzzy_similarity", entropies.windowed_fuzzen, 1000),
    Row("ordinal_entropy", entropies.windowed_peen, 20_000),
    Row("increment_entropy", entropies.windowed_incren, 20_000),
    Row("emd", entropies.windowed_emd, 1000),
    Row("imf_entropies"),
    Row("adaptive_filter", novelty.adaptive_filter, 40_000),
    Row("learning_entropy", novelty.learning_entropy, 40_000),
    Row("extreme_seeking_entropy", novelty.long_ese, 40_000),
    Row("gpd_fit", novelty.gpd_fits, 1500),
    Row("novelty_trials", novelty.roc_trials, 200),
    Row("roc", novelty.roc, 100_000),
    Row("nearest_subsequences", changes.shape, 1200),
    Row("grow_trees"),
    Row("forest_votes"),
    Row("permuted_votes"),
    Row("train", forest.forest_training, 83, is_kernel=False),
    Row("changes_pelt", changes.fpop_many_steps, 100_000, is_kernel=False),
]
COLUMNS = ["kernel", "usual work", "ms", "times `reference`", "% of its limit", "limit"]
COLUMNS += ["two threads, %", "peer", "times the peer"]


def both(figures: list[float | None], unit: float = 1) -> str:
    """At the usual size and at ten times that."""

    def rounded(figure: float) -> str:
        digits = float(f"{figure:.3g}" if 100 <= figure < 1000 else f"{figure:.2g}")
        return f"{digits:,.0f}" if digits >= 10 else f"{digits:g}"

    return "; ".join(rounded(unit * figure) for figure in figures if figure is not None)


def kernel_cells(times: list[KernelTime]) -> list[str]:
    return [
        times[0].work,
        both([time.milliseconds for time in times]),
        both([time.times_reference for time in times]),
        both([time.share for time in times], 100),
        times[0].limit,
        both([time.threads_share for time in times], 100),
    ]


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def measure(row: Row, bandwidth: float) -> list[KernelTime]:
    times = [time_kernel(row.name, scale, bandwidth) for scale in (1, 10) if row.is_kernel]
    contests = [row.contest(row.usual * scale) for scale in (1, 10)] if row.contest else []
    outcomes = [play(contest) for contest in contests]
    if not all(outcome.agrees for outcome in outcomes):
        raise RuntimeError(f"{row.name} and its peer disagree: {outcomes}")
    if times:
        cells = kernel_cells(times)
    else:
        cells = [contests[0].work, both([outcome.ours for outcome in outcomes], 1e3), *[""] * 4]
    peer = contests[0].peer if contests else ""
    print_row(f"`{row.name}`", *cells, peer, both([outcome.ratio for outcome in outcomes]))
    return times


def main(names: list[str]) -> int:
    known = ["gram"] + [row.name for row in ROWS]
    if unknown := set(names) - set(known):
        print(f"unknown row {unknown.pop()}; there are: {', '.join(known)}", file=sys.stderr)
        return 2
    bandwidth = memory_bandwidth()
    print_row(*COLUMNS)
    print_row(*["---"] * len(COLUMNS))
    times = []
    # SSE4 has no multiply-add.
    for simd in [simd for simd in instruction_sets() if simd != "SSE4"]:
        if "gram" in (names or known):
            times += [time_gram(scale, simd, bandwidth) for scale in (1, 10)]
            print_row(f"Gram, {simd}", *kernel_cells(times[-2:]), "", "")
    for row in ROWS:
        if row.name in (names or known):
            times += measure(row, bandwidth)
    peak = max((time.peak_flops for time in times), default=float("nan"))
    print(f"\nOne of {len(product.CORES)} cores: {peak / 1e9:.0f} GFLOP/s in single precision,")
    print(f"and {bandwidth / 1e9:.0f} GB/s from memory.")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
