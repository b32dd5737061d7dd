"""The download script, on a source that the tests make themselves."""

import functools
import hashlib
import http.server
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import threading

import pytest

from support import ROOT, SHARED, needs_shared

SERIES = b"1\n2\n3\n"
ARCHIVE = "lab/series/archive/abc.tar.gz"


def fetch(script, *arguments, status=0):
    command = [sys.executable, script, *arguments]
    environment = os.environ | {"no_proxy": "127.0.0.1"}
    done = subprocess.run(command, capture_output=True, text=True, check=False, env=environment)
    assert done.returncode == status, done.stderr
    return done


def write_archive(path, files):
    path.parent.mkdir(parents=True, exist_ok=True)
    with tarfile.open(path, "w:gz") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))


@pytest.fixture
def script(tmp_path):
    files = {
        "one.txt": {"size": len(SERIES), "sha256": hashlib.sha256(SERIES).hexdigest()},
        "desc.txt": {"series": ["one"], "sha256": hashlib.sha256(b'["one,10,2"]').hexdigest()},
    }
    sets = {"toy": {"credit": "Made by this test.", "terms": "none", "archives": {ARCHIVE: files}}}
    (tmp_path / "data_sets.json").write_text(json.dumps(sets))
    return shutil.copy(ROOT / "scripts/fetch_data.py", tmp_path)


@pytest.fixture
def mirror(tmp_path):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path / "mirror")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield ["--source", f"http://127.0.0.1:{server.server_port}", "--out", tmp_path / "data"]
        server.shutdown()


def test_files_are_found_by_checksum_and_fetched_once(script, mirror, tmp_path):
    labels = b"other,5\r\none,10,2\r\n"
    files = {"a/decoy.txt": b"3\n2\n1\n", "../../b/ONE.TXT": SERIES, "a/desc.txt": labels}
    write_archive(tmp_path / "mirror" / ARCHIVE, files)
    assert "Made by this test." in fetch(script, *mirror).stdout
    stored = {path.name: path.read_bytes() for path in (tmp_path / "data/toy").iterdir()}
    assert b"Made by" in stored.pop("CREDITS")
    assert stored == {"one.txt": SERIES, "desc.txt": labels}
    assert "Reading" not in fetch(script, *mirror).stdout


def test_a_changed_file_is_not_stored(script, mirror, tmp_path):
    write_archive(tmp_path / "mirror" / ARCHIVE, {"one.txt": b"1\n2\n4\n", "desc.txt": b"one,10,3"})
    assert "2 of 2 files are missing or differ" in fetch(script, *mirror, status=1).stderr
    assert not (tmp_path / "data").exists()


def test_a_file_of_the_users_is_kept(script, mirror, tmp_path):
    write_archive(tmp_path / "mirror" / ARCHIVE, {"one.txt": SERIES, "desc.txt": b"one,10,2"})
    (tmp_path / "data/toy").mkdir(parents=True)
    (tmp_path / "data/toy/one.txt").write_text("mine")
    fetch(script, *mirror, "--check", status=1)
    fetch(script, *mirror)
    assert [path.read_text() for path in (tmp_path / "data/toy").glob("*.old")] == ["mine"]


def test_a_missing_or_torn_archive_is_named(script, mirror, tmp_path):
    assert "404" in fetch(script, *mirror, status=1).stderr
    archive = tmp_path / "mirror" / ARCHIVE
    write_archive(archive, {"noise": os.urandom(50_000), "one.txt": SERIES})
    archive.write_bytes(archive.read_bytes()[:20_000])
    errors = fetch(script, *mirror, status=1).stderr
    assert (ARCHIVE in errors, "Traceback" in errors) == (True, False)


@needs_shared
def test_the_real_checksums_cover_every_config(mirror, tmp_path):
    archives = {}
    for name, entry in json.loads((ROOT / "scripts/data_sets.json").read_text()).items():
        for archive, files in entry["archives"].items():
            for path in files:
                content = (SHARED / "data" / name / path).read_bytes()
                archives.setdefault(archive, {})[f"top/{name}/{path}"] = content
    for archive, files in archives.items():
        write_archive(tmp_path / "mirror" / archive, files)
    fetch(ROOT / "scripts/fetch_data.py", *mirror)

    def data_sets(config):
        for entry in config.get("include", []):
            yield from data_sets(entry) if isinstance(entry, dict) else ()
        yield from config.get("axes", {}).get("dataset", [])
        yield config.get("params", {}).get("dataset", ".")

    configs = [json.loads(path.read_text()) for path in (ROOT / "configs").rglob("*.json")]
    used = {name for config in configs for name in data_sets(config)}
    # Those under labelled/ come from fetch_benchmarks.py.
    used = {name for name in used if not name.startswith("labelled/")}
    assert len(used) > 10
    assert [name for name in used if not (tmp_path / "data" / name).exists()] == []
