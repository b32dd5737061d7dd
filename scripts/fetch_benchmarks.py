#!/usr/bin/env python3
"""Lays out the public sets of labelled series for shiftbench's leaderboards.

It clones their repositories with git, and takes the files of fixed commits. skab-other needs NumPy,
and bee-dance needs SciPy.
"""

import argparse
import csv
import gzip
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

GITHUB = "https://github.com"
# Each is a repository and a commit.
Revision = tuple[str, str]
TCPD = ("alan-turing-institute/TCPD", "83b3039b")
TCPD_SCORES = {
    "cover": ("alan-turing-institute/TCPDBench", "97993b29"),
    "f1": ("alan-turing-institute/TCPDBench", "6662025f"),
}
TSSB = ("ermshaua/time-series-segmentation-benchmark", "e0c7a1f6")
CLAP = ("ermshaua/classification-label-profile", "e69063d5")
KLCPD = ("OctoberChang/klcpd_code", "b3a32ee4")
CHANGEFOREST = ("mlondschien/changeforest-simulations", "fa312c86")

DEVELOPMENT_SERIES = Path(__file__).resolve().with_name("development_series.json")
TSSB_SCORES = "tssb/notebooks/segmentation_covering_unknown.csv"
UCI_TABLES = ("abalone", "breast-cancer", "glass", "iris")
UCI_SHUFFLES = 3
# As in Londschien, Bühlmann and Kovács's paper, a class must have more than this share of the rows.
UCI_LEAST_CLASS_SHARE = 0.01


class Upstream:
    """Clones each repository once, and downloads only the files that are asked for."""

    def __init__(self, source: str, scratch: Path) -> None:
        self.source = source.rstrip("/")
        self.scratch = scratch

    def files(self, revision: Revision, *patterns: str) -> Path:
        """The root of a working tree in which those paths are as at that commit."""
        repository, commit = revision
        clone = self.scratch / repository
        if not clone.exists():
            address = f"{self.source}/{repository}"
            print(f"Cloning {address}", flush=True)
            git("clone", "--quiet", "--filter=blob:none", "--no-checkout", "--", address, clone)
        git("-C", clone, "checkout", "--quiet", commit, "--", *patterns)
        return clone


def git(*arguments: str | Path) -> None:
    # A repository that has gone must not end in a prompt for a password.
    environment = os.environ | {"GIT_TERMINAL_PROMPT": "0"}
    command = ["git", "-c", "core.autocrlf=false", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=False, env=environment)
    if done.returncode != 0:
        raise OSError(f"git failed: {done.stderr.strip()}")


def write_json(path: Path, by_series: dict[str, Any]) -> None:
    lines = (f" {json.dumps(name)}: {json.dumps(entry)}" for name, entry in by_series.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def read_csv(text: str) -> list[dict[str, str]]:
    return list(csv.DictReader(text.splitlines()))


@dataclass
class Description:
    window: int
    changes: list[int]


def read_descriptions(folder: Path) -> dict[str, Description]:
    """A line of desc.txt has a series' name, its window and its change points."""
    described = {}
    for line in (folder / "desc.txt").read_text("utf-8").split():
        name, window, *changes = line.split(",")
        described[name] = Description(int(window), [int(point) for point in changes if point])
    return described


def write_described(folder: Path, described: dict[str, Description], out: Path) -> dict[str, int]:
    """Converts series that lie in NAME.txt, or else in data.npz, and returns their lengths."""
    lengths = {}
    for name in described:
        text = folder / f"{name}.txt"
        if text.exists():
            rows = [line.split() for line in text.read_text("utf-8").splitlines() if line.strip()]
        else:
            import numpy as np

            values = np.load(folder / "data.npz")[name]
            rows = values.reshape(len(values), -1).tolist()
        write_csv(out / f"{name}.csv", [f"value{i + 1}" for i in range(len(rows[0]))], rows)
        lengths[name] = len(rows)
    write_json(out / "labels.json", {name: each.changes for name, each in described.items()})
    write_json(out / "windows.json", {name: each.window for name, each in described.items()})
    return lengths


def covering(truth: list[int], found: list[int], length: int) -> float:
    def segments(points: list[int]) -> list[tuple[int, int]]:
        return list(pairwise(sorted({0, length, *(p for p in points if 0 < p < length)})))

    def jaccard(first: tuple[int, int], second: tuple[int, int]) -> float:
        starts, ends = zip(first, second, strict=True)
        return max(0, min(ends) - max(starts)) / (max(ends) - min(starts))

    covered = (
        (true[1] - true[0]) * max(jaccard(true, other) for other in segments(found))
        for true in segments(truth)
    )
    return sum(covered) / length


def tssb_scores(clone: Path) -> dict[str, dict[str, float]]:
    scores = {}
    for row in read_csv((clone / TSSB_SCORES).read_text("utf-8")):
        name = row.pop("dataset")
        # A column without a name holds the rows' numbers.
        scores[name] = {method: float(score) for method, score in row.items() if method and score}
    return scores


def lay_out_tcpd(upstream: Upstream, out: Path) -> None:
    clone = upstream.files(TCPD, "annotations.json", "datasets/*.json")
    shutil.copyfile(clone / "annotations.json", out / "annotations.json")
    for path in clone.glob("datasets/*/*.json"):
        if path.stem == path.parent.name:
            shutil.copyfile(path, out / path.name)
    scores: dict[str, dict[str, Any]] = {}
    for metric, revision in TCPD_SCORES.items():
        file = f"analysis/output/scores/default_{metric}_scores.json"
        published = json.loads((upstream.files(revision, file) / file).read_text("utf-8"))
        for name, by_method in published.items():
            scores.setdefault(name, {})[metric] = by_method
    write_json(out / "published-scores.json", scores)


def lay_out_tssb(upstream: Upstream, out: Path) -> None:
    clone = upstream.files(TSSB, "tssb/datasets/*.txt", TSSB_SCORES)
    for name in ["desc", *read_descriptions(clone / "tssb/datasets")]:
        shutil.copyfile(clone / f"tssb/datasets/{name}.txt", out / f"{name}.txt")
    scores = tssb_scores(clone)
    methods = list(dict.fromkeys(method for row in scores.values() for method in row))
    rows = ([name, *(row.get(method) for method in methods)] for name, row in scores.items())
    write_csv(out / "published-scores.csv", ["dataset", *methods], rows)


def lay_out_labelled_tssb(upstream: Upstream, out: Path) -> None:
    clone = upstream.files(TSSB, "tssb/datasets/*.txt", TSSB_SCORES)
    names = json.loads(DEVELOPMENT_SERIES.read_text("utf-8"))["labelled/tssb"]
    described = read_descriptions(clone / "tssb/datasets")
    chosen = {name: each for name, each in described.items() if name in names}
    write_described(clone / "tssb/datasets", chosen, out)
    scores = tssb_scores(clone)
    write_json(out / "peer-scores.json", {name: scores.get(name, {}) for name in chosen})


def lay_out_from_clap(
    upstream: Upstream, out: Path, folder: str, prefix: str, peers: dict[str, str]
) -> None:
    """`peers` gives each peer's name in the repository's results, which hold its change points."""
    results = {
        peer: f"experiments/segmentation/{folder}_{theirs}.csv.gz" for peer, theirs in peers.items()
    }
    clone = upstream.files(CLAP, f"datasets/{folder}", *results.values())
    described = read_descriptions(clone / "datasets" / folder)
    chosen = {name: each for name, each in described.items() if name.startswith(prefix)}
    lengths = write_described(clone / "datasets" / folder, chosen, out)
    scores: dict[str, dict[str, float]] = {name: {} for name in chosen}
    for peer, file in results.items():
        for row in read_csv(gzip.decompress((clone / file).read_bytes()).decode()):
            if (name := row["dataset"]) in chosen:
                found = [int(point) for point in json.loads(row["found_cps"])]
                scores[name][peer] = covering(chosen[name].changes, found, lengths[name])
    write_json(out / "peer-scores.json", scores)


def lay_out_utsa(upstream: Upstream, out: Path) -> None:
    peers = {"ClaSP": "ClaSP", "BinSeg": "BinSeg", "PELT": "Pelt"}
    lay_out_from_clap(upstream, out, "UTSA", "", peers)


def lay_out_skab_other(upstream: Upstream, out: Path) -> None:
    lay_out_from_clap(upstream, out, "SKAB", "other", {"ClaSP": "ClaSP"})


def lay_out_bee_dance(upstream: Upstream, out: Path) -> None:
    """Each file has the samples as Y, and as L a flag for each that marks a change."""
    from scipy.io import loadmat

    labels = {}
    for path in sorted(upstream.files(KLCPD, "data/beedance").glob("data/beedance/*.mat")):
        dance = loadmat(path)
        rows = ([f"{value:.6g}" for value in row] for row in dance["Y"])
        write_csv(out / f"{path.stem}.csv", ["x", "y", "angle"], rows)
        labels[path.stem] = [row for row, flag in enumerate(dance["L"].flat) if flag and row > 0]
    write_json(out / "labels.json", labels)


def lay_out_uci_classes(upstream: Upstream, out: Path) -> None:
    """A series has one class after another. The classes and their rows are in a seeded order."""
    clone = upstream.files(CHANGEFOREST, "datasets/*.csv")
    labels = {}
    for table in UCI_TABLES:
        path = clone / f"datasets/{table}.csv"
        if not path.exists():
            print(f"The repository has no {path.name}, so that table is left out.", file=sys.stderr)
            continue
        rows = read_csv(path.read_text("utf-8"))
        by_class: dict[str, list[list[str]]] = {}
        for row in rows:
            label = row.pop("class")
            by_class.setdefault(label, []).append(list(row.values()))
        kept = [each for each in by_class.values() if len(each) > UCI_LEAST_CLASS_SHARE * len(rows)]
        for name in (f"{table}-{number + 1}" for number in range(UCI_SHUFFLES)):
            draws = random.Random(name)
            classes = [draws.sample(each, len(each)) for each in draws.sample(kept, len(kept))]
            write_csv(out / f"{name}.csv", list(rows[0]), (row for each in classes for row in each))
            labels[name] = list(accumulate(map(len, classes)))[:-1]
    write_json(out / "labels.json", labels)


@dataclass
class Benchmark:
    lay_out: Callable[[Upstream, Path], None]
    credit: str
    terms: str


NO_LICENCE = "the data come with no licence; check before you pass them on"
TSSB_CREDIT = "Time Series Segmentation Benchmark, by Ermshaus, Schäfer and Leser."
BENCHMARKS = {
    "tcpd": Benchmark(
        lay_out_tcpd,
        "Turing Change Point Dataset, by van den Burg and Williams, with five annotators a series.",
        "MIT; the series keep their sources' terms",
    ),
    "tssb": Benchmark(lay_out_tssb, TSSB_CREDIT, "BSD-3"),
    "labelled/tssb": Benchmark(lay_out_labelled_tssb, TSSB_CREDIT, "BSD-3"),
    "labelled/utsa": Benchmark(
        lay_out_utsa,
        "Collected and labelled by Gharghabi, Ding, Yeh, Kamgar, Ulanova and Keogh.",
        NO_LICENCE,
    ),
    "labelled/bee-dance": Benchmark(
        lay_out_bee_dance,
        "By Oh, Rehg, Balch and Dellaert; prepared by Chang, Li, Yang and Póczos.",
        NO_LICENCE,
    ),
    "labelled/skab-other": Benchmark(
        lay_out_skab_other, "SKAB, by Katser and Kozitsin; prepared by Ermshaus.", "GPL-3"
    ),
    "labelled/uci-classes": Benchmark(
        lay_out_uci_classes,
        "Abalone by Nash and others, breast cancer by Wolberg, glass by German, iris by Fisher.",
        NO_LICENCE,
    ),
}


def install(benchmark: Benchmark, upstream: Upstream, folder: Path) -> None:
    """The folder is touched only once the whole set is ready. Its other files stay."""
    with tempfile.TemporaryDirectory() as ready:
        benchmark.lay_out(upstream, Path(ready))
        folder.mkdir(parents=True, exist_ok=True)
        for path in Path(ready).iterdir():
            shutil.copyfile(path, folder / path.name)
    (folder / "CREDITS").write_text(f"{benchmark.credit}\nTerms: {benchmark.terms}\n", "utf-8")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="SET", help=f"any of: {', '.join(BENCHMARKS)}")
    parser.add_argument(
        "--out",
        type=Path,
        default=os.environ.get("SHIFTBENCH_DATA") or "data",
        help="where to put them; SHIFTBENCH_DATA or data/ unless set",
    )
    parser.add_argument(
        "--source",
        default=GITHUB,
        help="a mirror's address in place of GitHub's, or a folder with clones as OWNER/NAME",
    )
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in BENCHMARKS]:
        parser.error(f"unknown set {unknown[0]!r}; there are: {', '.join(BENCHMARKS)}")
    if shutil.which("git") is None:
        parser.error("it needs git")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    status = 0
    with tempfile.TemporaryDirectory() as scratch:
        upstream = Upstream(arguments.source, Path(scratch))
        for name in arguments.names or BENCHMARKS:
            benchmark = BENCHMARKS[name]
            try:
                install(benchmark, upstream, arguments.out / name)
            except (OSError, ImportError) as error:
                print(f"{name}: {error}", file=sys.stderr)
                status = 1
            except (LookupError, ValueError) as error:
                print(f"{name}: its files are not as expected: {error!r}", file=sys.stderr)
                status = 1
            else:
                print(f"{arguments.out / name} is ready. {benchmark.credit}")
                print(f"Terms: {benchmark.terms}")
    return status


if __name__ == "__main__":
    sys.exit(main())
