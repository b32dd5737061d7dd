"""Programs that were written against release b0077f6 build with today's installation.

These tests need only the target `shiftbench_library`.
"""

import os
import re
import subprocess

import released
from support import ROOT, output_of

COMPILER = [os.environ.get("CXX", "g++"), "-std=c++20", "-w"]
COMPAT = ROOT / "host/compat"
JSON = "nlohmann/json.hpp"
INCLUDE = re.compile(r'^#include ["<](?:shiftbench/)?(.*)[">]', re.MULTILINE)


def headers_under(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*.hpp")}


def installed_includes(library, paths):
    def includes_of(path):
        file = library / "include/shiftbench" / path
        return INCLUDE.findall(file.read_text()) if file.is_file() else []

    return released.reached_from(paths, includes_of)


def test_only_the_released_paths_the_public_api_and_their_includes_are_installed(library):
    installed = headers_under(library / "include/shiftbench")
    assert len(released.HEADERS) == 99
    assert released.HEADERS.keys() <= installed
    assert installed <= installed_includes(library, [*released.HEADERS, "shiftbench.hpp"])


def chains_of(library):
    """Lists of released paths, in which each brings all the declarations of those before it. One
    unit that includes them in turn thus sees of each just what it would see of it alone."""
    folder = library / "include/shiftbench"
    declaring = {path for path in headers_under(folder) if "{" in (folder / path).read_text()}
    brings = {path: installed_includes(library, [path]) & declaring for path in released.HEADERS}
    chains = []
    for path in sorted(brings, key=lambda path: -len(brings[path])):
        chain = next((chain for chain in chains if brings[path] <= brings[chain[0]]), None)
        if chain is None:
            chains.append([path])
        else:
            chain.insert(0, path)
    return chains


def test_each_path_alone_provides_its_names_and_those_that_it_included(library, tmp_path):
    # Other libraries' headers cost far more than ours, so they are parsed once. That of JSON slows
    # every unit even then, and is given only to those that include it.
    ours = headers_under(library / "include/shiftbench")
    others = sorted(installed_includes(library, released.HEADERS) - ours - {JSON})
    for name, paths in ("light.hpp", others), ("heavy.hpp", [*others, JSON]):
        (tmp_path / name).write_text("".join(f"#include <{path}>\n" for path in paths))
        output_of(*COMPILER, "-xc++-header", tmp_path / name)

    errors = []
    for chain in chains_of(library):
        parsed = "heavy.hpp" if JSON in installed_includes(library, chain) else "light.hpp"
        flags = ["-fsyntax-only", "-include", tmp_path / parsed, f"-I{library}/include"]
        source = "".join(map(released.include_and_mention, chain))
        command = [*COMPILER, *flags, "-xc++", "-"]
        done = subprocess.run(command, input=source, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            errors.append(done.stderr[:1000])
    assert not errors, "\n".join(errors)


def test_each_path_still_brings_fmt_and_json_if_it_did(library):
    for path in released.HEADERS:
        libraries = released.released_includes(path) - released.HEADERS.keys()
        assert libraries <= installed_includes(library, [path]), path


def test_the_public_api_includes_only_its_own_and_standard_headers(library):
    ours = headers_under(library / "include/shiftbench")
    others = installed_includes(library, ["shiftbench.hpp"]) - ours
    assert "span" in others
    assert not [path for path in others if "/" in path]


def test_every_declaration_keeps_its_type_and_links(library, tmp_path):
    source = tmp_path / "all.cpp"
    source.write_text(
        released.program_with_all(sorted(headers_under(library / "include/shiftbench")))
    )
    libraries = [library / "lib/libshiftbench.so", "-lfmt"]
    output_of(*COMPILER, f"-I{library}/include", source, *libraries, "-o", tmp_path / "all")


def test_the_released_example_builds_unchanged(library, tmp_path):
    example = released.RELEASE / "example"
    output_of("cmake", "-GNinja", "-S", example, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={library}")
    output_of("cmake", "--build", tmp_path)
    series = "".join(f"{3 * (t >= 200) + (t * 7919 % 101) / 101}\n" for t in range(300))
    printed = output_of(tmp_path / "find_changes", input=series)
    assert printed == "sample entropy 0.213726\nchange at row 200\n"


def test_nothing_outside_compat_includes_it():
    compat = headers_under(COMPAT)
    assert len(compat) > 40
    users = COMPAT, released.RELEASE, ROOT / "tests/host/compat"
    for folder in ("benchmarks", "examples", "host", "kernels", "tests"):
        for file in (ROOT / folder).rglob("*.[ch][pu]*"):
            if not any(map(file.is_relative_to, users)):
                assert not compat.intersection(INCLUDE.findall(file.read_text())), file
