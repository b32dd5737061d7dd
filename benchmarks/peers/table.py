"""Prints the table of docs/performance.md. Arguments pick rows by name."""

import sys
from collections.abc import Callable
from dataclasses import dataclass

import product  # isort: skip

import changes
import density_ratios
import elm
import entropies
import features
import forest
import mutual_information
import novelty
import reading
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
    Row("elm_mi", elm.elm_mi_scoring, 100),
    Row("lsmi", density_ratios.lsmi, 300),
    Row("mlsmi", density_ratios.mlsmi, 300),
    Row("mlmi", density_ratios.mlmi, 300),
    Row("rulsif", density_ratios.rulsif, 300),
    Row("rulsif_score", mutual_information.rulsif_scoring, 64),
    Row("median_distance", density_ratios.median_distance, 500),
    Row("kde_sums", mutual_information.kde, 2000),
    Row("ksg_counts", mutual_information.ksg, 10_000),
    Row("template_matches", entropies.windowed_sampen, 1000),
    Row("template_matches_long", entropies.sorted_sampen, 10_000),
    Row("fuzzy_similarity", features.fuzzen, 1000),
    Row("ordinal_entropy", features.peen, 20_000),
    Row("increment_entropy", features.incren, 20_000),
    Row("emd", features.emd, 1000),
    Row("imf_entropies", features.imf_fuzzen, 1000),
    Row("adaptive_filter", novelty.adaptive_filter, 40_000),
    Row("learning_entropy", novelty.learning_entropy, 40_000),
    Row("extreme_seeking_entropy", novelty.ese, 40_000),
    Row("gpd_fit", novelty.gpd, 1500),
    Row("novelty_trials", novelty.trials, 200),
    Row("roc", novelty.roc, 100_000),
    Row("nearest_subsequences", changes.shape, 1200),
    Row("grow_trees"),
    Row("forest_votes"),
    Row("permuted_votes"),
    Row("train", forest.forest_training, 83, is_kernel=False),
    Row("changes_pelt", changes.fpop_many_steps, 100_000, is_kernel=False),
    Row("read", reading.csv_of_short_decimals, 100_000, is_kernel=False),
]
COLUMNS = ["kernel", "usual work", "fastest peer", "times the peer", "growth", "ms"]
COLUMNS += ["times `reference`", "% of a limit"]
# Below this share of the nearer limit, something else bounds a kernel.
LEAST_BINDING_SHARE = 0.25


def both(figures: list[float | None], unit: float = 1) -> str:
    """At the usual size and at ten times that."""

    def rounded(figure: float) -> str:
        digits = float(f"{figure:.3g}" if 100 <= figure < 1000 else f"{figure:.2g}")
        return f"{digits:,.0f}" if digits >= 10 else f"{digits:g}"

    return "; ".join(rounded(unit * figure) for figure in figures if figure is not None)


def time_cells(milliseconds: list[float]) -> list[str]:
    return [both([milliseconds[1] / milliseconds[0]]), both([milliseconds[0]])]


def kernel_cells(times: list[KernelTime]) -> list[str]:
    binds = all(time.share >= LEAST_BINDING_SHARE for time in times)
    return [
        *time_cells([time.milliseconds for time in times]),
        both([times[0].times_reference]),
        f"{both([times[0].share], 100)}, {times[0].limit}" if binds else "",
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
        work, cells = times[0].work, kernel_cells(times)
    else:
        work, cells = contests[0].work, [*time_cells([1e3 * o.ours for o in outcomes]), "", ""]
    peer = contests[0].peer if contests else "see `train`"
    print_row(f"`{row.name}`", work, peer, both([outcome.ratio for outcome in outcomes]), *cells)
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
    for row in ROWS:
        if row.name in (names or known):
            times += measure(row, bandwidth)
    # SSE4 has no multiply-add.
    for simd in [simd for simd in instruction_sets() if simd != "SSE4"]:
        if "gram" in (names or known):
            times += [time_gram(scale, simd, bandwidth) for scale in (1, 10)]
            print_row(f"Gram, {simd}", times[-2].work, "", "", *kernel_cells(times[-2:]))
    peak = max((time.peak_flops for time in times), default=float("nan"))
    print(f"\nOne of {len(product.CORES)} cores: {peak / 1e9:.0f} GFLOP/s in single precision,")
    print(f"and {bandwidth / 1e9:.0f} GB/s from memory.")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
