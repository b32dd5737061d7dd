#!/usr/bin/env python3
"""Downloads the public data sets that shiftbench's configs use, and checks every file.

Files are recognised by their checksums, wherever they lie in their source's archive.
"""

import argparse
import hashlib
import http.client
import json
import os
import sys
import tarfile
import urllib.request
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

GITHUB = "https://github.com"
LARGEST_FILE = 64 << 20
# A file's name, its size, and a function that reads it.
Candidate = tuple[str, int, Callable[[], bytes]]


def labels_of(content: bytes, series: list[str]) -> bytes:
    """The part of a file of labels that is about some series, in one spelling."""
    text = content.decode()
    if text.lstrip().startswith("{"):
        by_name = json.loads(text)
    else:
        by_name = {line.split(",")[0]: line.strip() for line in text.splitlines()}
    return json.dumps([by_name[name] for name in series], sort_keys=True).encode()


@dataclass
class Wanted:
    path: Path
    archive: str
    checksum: str
    size: int | None
    # A file of labels also covers series that are not fetched; its checksum is of these alone.
    series: list[str] | None

    def could_be(self, name: str, size: int) -> bool:
        if self.series is None:
            return size == self.size
        return name == self.path.name and size <= LARGEST_FILE

    def accepts(self, content: bytes) -> bool:
        try:
            checked = content if self.series is None else labels_of(content, self.series)
        except (KeyError, ValueError):
            return False
        return hashlib.sha256(checked).hexdigest() == self.checksum

    def is_there(self) -> bool:
        return self.path.is_file() and self.accepts(self.path.read_bytes())

    def store(self, content: bytes) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        if self.path.exists():
            kept = self.path.with_name(f"{self.path.name}.{os.getpid()}.old")
            print(f"{self.path} fails its checksum; it is kept as {kept.name}", file=sys.stderr)
            self.path.rename(kept)
        partial = self.path.with_name(f".{self.path.name}.part")
        partial.write_bytes(content)
        partial.replace(self.path)


def wanted_files(data_set: dict[str, Any], folder: Path) -> list[Wanted]:
    return [
        Wanted(folder / path, archive, file["sha256"], file.get("size"), file.get("series"))
        for archive, files in data_set["archives"].items()
        for path, file in files.items()
    ]


def in_archive(address: str) -> Iterator[Candidate]:
    print(f"Reading {address}", flush=True)
    with (
        urllib.request.urlopen(address, timeout=60) as response,
        tarfile.open(fileobj=response, mode="r|gz") as archive,
    ):
        for member in archive:
            if member.isfile() and (file := archive.extractfile(member)):
                yield PurePosixPath(member.name).name, member.size, file.read


def in_folder(folder: Path) -> Iterator[Candidate]:
    for path in sorted(folder.rglob("*")):
        if path.is_file():
            yield path.name, path.stat().st_size, path.read_bytes


def take(missing: list[Wanted], candidates: Iterator[Candidate]) -> None:
    for name, size, read in candidates:
        likely = [file for file in missing if file.could_be(name, size)]
        content = read() if likely else b""
        for file in likely:
            if file.accepts(content):
                file.store(content)
                missing.remove(file)
        if not missing:
            return


def fetch(wanted: list[Wanted], source: str) -> None:
    """An archive that fails is reported, and the others are still read."""
    missing = [file for file in wanted if not file.is_there()]
    for archive in dict.fromkeys(file.archive for file in missing):
        address = f"{source.rstrip('/')}/{archive}"
        candidates = in_archive(address) if "://" in source else in_folder(Path(source))
        try:
            take([file for file in missing if file.archive == archive], candidates)
        except (
            OSError,
            EOFError,
            tarfile.TarError,
            zlib.error,
            http.client.HTTPException,
        ) as error:
            print(f"{address}: {error}", file=sys.stderr)


def parse_arguments(data_sets: dict[str, Any]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="SET", help=f"any of: {', '.join(data_sets)}")
    parser.add_argument(
        "--out",
        type=Path,
        default=os.environ.get("SHIFTBENCH_DATA") or "data",
        help="where to put them; SHIFTBENCH_DATA or data/ unless set",
    )
    parser.add_argument(
        "--source",
        default=GITHUB,
        help="a mirror's address in place of GitHub's, or any folder that holds the files",
    )
    parser.add_argument("--check", action="store_true", help="only check the files that are there")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in data_sets]:
        parser.error(f"unknown data set {unknown[0]!r}; there are: {', '.join(data_sets)}")
    if "://" not in arguments.source and not Path(arguments.source).is_dir():
        parser.error(f"{arguments.source} is neither an address nor a folder")
    return arguments


def main() -> int:
    data_sets = json.loads(Path(__file__).resolve().with_name("data_sets.json").read_text("utf-8"))
    arguments = parse_arguments(data_sets)
    wanted = {
        name: wanted_files(data_sets[name], arguments.out / name)
        for name in arguments.names or data_sets
    }
    if not arguments.check:
        fetch([file for files in wanted.values() for file in files], arguments.source)
    status = 0
    for name, files in wanted.items():
        credit = f"{data_sets[name]['credit']}\nTerms: {data_sets[name]['terms']}\n"
        if lacking := [file.path for file in files if not file.is_there()]:
            count = f"{len(lacking)} of {len(files)} files"
            print(f"{name}: {count} are missing or differ, such as {lacking[0]}", file=sys.stderr)
            status = 1
        else:
            print(f"{name}: {len(files)} files are right. {credit}")
        if not arguments.check and len(lacking) < len(files):
            (arguments.out / name / "CREDITS").write_text(credit, "utf-8")
    return status


if __name__ == "__main__":
    sys.exit(main())
