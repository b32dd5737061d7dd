"""Copies a result folder as a baseline, without what is bulky or belongs to one machine.

Usage: keep_baseline.py RESULTS BASELINE
"""

import json
import os
import sys
from pathlib import Path
from typing import Any

# A baseline is for every machine, so its times must not pass for this one's.
MACHINE = "baseline"


def thinned(record: dict[str, Any]) -> dict[str, Any]:
    kept = {key: value for key, value in record.items() if key not in ("plots", "tables")}
    kept["machine"] = MACHINE
    if timing := kept.get("timing"):
        # Some published figures are ratios of times, which need the median.
        kept["timing"] = {"samples": [timing["median"]], "median": timing["median"]}
    if kept.get("lacks_data") and (folder := os.environ.get("SHIFTBENCH_DATA")):
        kept["reason"] = kept["reason"].replace(folder, "data")
    return kept


def main(source: Path, target: Path) -> None:
    manifest = json.loads((source / "manifest.json").read_text())
    manifest["machine"] |= {"host": MACHINE, "system": "Linux"}
    records = map(json.loads, (source / "records.jsonl").read_text().splitlines())
    in_order = sorted(records, key=lambda record: record["case"])
    lines = [json.dumps(thinned(record), separators=(",", ":")) + "\n" for record in in_order]
    target.mkdir(parents=True, exist_ok=True)
    (target / "manifest.json").write_text(json.dumps(manifest, separators=(",", ":")) + "\n")
    (target / "records.jsonl").write_text("".join(lines))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
