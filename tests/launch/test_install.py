"""What a stranger gets: the installed files, the packages, and the library in a project of their own."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tarfile

import pytest

from tests.support import BUILD, ROOT, pct


def output_of(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    output_of("cmake", "--install", BUILD, "--prefix", folder)
    return folder


def built_example(folder, finding, *flags):
    """What the C example prints, built by a CMake project that gets pct::pct by `finding`."""
    shutil.copy(ROOT / "launch/examples/place_boxes.c", folder)
    (folder / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.22)\nproject(cell C)\n{finding}\n"
        "add_executable(cell place_boxes.c)\ntarget_link_libraries(cell pct::pct)\n"
    )
    output_of("cmake", "-S", folder, "-B", folder / "build", *flags)
    output_of("cmake", "--build", folder / "build", "--parallel", os.cpu_count())
    return output_of(folder / "build/cell")


def test_the_library_is_small_and_quiet():
    library = BUILD / "libpct.so"
    exported = {line.split()[-1] for line in output_of("nm", "--dynamic", "--defined-only", library).splitlines()}
    headers = "".join(path.read_text() for path in (ROOT / "actor/include").glob("*.h"))
    assert exported == set(re.findall(r"PCT_API [^(]*?(pct_\w+)\(", headers))
    used = {
        line.split()[-1].split("@")[0]
        for line in output_of("nm", "--dynamic", "--undefined-only", library).splitlines()
    }
    assert not used & {"exit", "abort", "printf", "fprintf", "puts", "stderr", "stdout"}
    assert not re.search("mpi|cuda|cublas", output_of("readelf", "--dynamic", library))


def test_the_installed_program_works(prefix):
    order = prefix / "share/pct/examples/order.csv"
    assert "mineral water" in output_of(prefix / "bin/pct", "pack", order, "--bin", "trolley", cwd="/")
    assert ("without the CUDA toolkit" in output_of(prefix / "bin/pct", "info")) != (BUILD / "pct-cuda.so").exists()
    assert "ems-1" in output_of(prefix / "share/pct/reproduce.sh", "runs", "--list")


def test_the_examples_find_the_installed_library(prefix, tmp_path):
    examples, (libraries,) = prefix / "share/pct/examples", [path.parent for path in prefix.glob("**/libpct.so")]
    variables = os.environ | {"PKG_CONFIG_PATH": str(libraries / "pkgconfig"), "LD_LIBRARY_PATH": str(libraries)}
    flags = shlex.split(output_of("pkg-config", "--cflags", "--libs", "pct", env=variables))
    output_of("cc", examples / "place_boxes.c", *flags, "-o", tmp_path / "example")
    printed = output_of(tmp_path / "example", env=variables)
    assert printed.count("bin 1") == 3
    assert output_of(sys.executable, examples / "place_boxes.py", env=variables) == printed
    assert built_example(tmp_path, "find_package(pct 0.1 REQUIRED)", f"-DCMAKE_PREFIX_PATH={prefix}") == printed


def test_the_manual_page_has_every_flag_and_no_warning(prefix):
    words = ["man", "--warnings", "--local-file", prefix / "share/man/man1/pct.1"]
    done = subprocess.run(words, capture_output=True, text=True, env=os.environ | {"MANWIDTH": "150"})
    flags = set(re.findall(r"--[a-z-]+", pct("train", "--help").stdout + pct("pack", "--help").stdout))
    assert not done.stderr and flags <= set(re.findall(r"--[a-z-]+", done.stdout))


@pytest.mark.parametrize(
    "typed, offered",
    [
        ("pa", ["pack"]),
        ("pack order.csv --an", ["--any-order"]),
        ("serve --an", []),
        ("pack order.csv --bin eu", ["euro-pallet"]),
        ("train --json --device c", ["cpu", "cuda"]),
        ("eval --policy random", ["random", "random-ev"]),
        ("pack ord", []),
    ],
)
def test_bash_completes(prefix, typed, offered):
    script = """source "$0"; COMP_WORDS=(pct "$@") COMP_CWORD=$#
        _pct pct "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}" """
    completion = prefix / "share/bash-completion/completions/pct"
    assert output_of("bash", "-c", script, completion, *typed.split()).split() == offered


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    output_of("cpack", "--config", BUILD / "CPackSourceConfig.cmake", "-B", folder)
    return next(folder.glob("*.tar.gz"))


def test_the_source_archive_builds_into_a_package_with_gcc_11_and_without_mpi_or_pkg_config(archive, tmp_path):
    with tarfile.open(archive) as files:
        assert not [name for name in files.getnames() if re.search(r"/(build|\.git|__pycache__)/", name)]
    output_of("tar", "-xf", archive, "--strip-components=1", cwd=tmp_path)
    unoptimized = ["-DCMAKE_C_FLAGS_RELEASE=-O0", "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON"]
    like_a_cluster = ["-DCMAKE_C_COMPILER=gcc-11", "-DPCT_WERROR=ON", "-DCMAKE_DISABLE_FIND_PACKAGE_PkgConfig=ON"]
    output_of("cmake", "--preset", "package", "-DPCT_MPI=OFF", *unoptimized, *like_a_cluster, cwd=tmp_path)
    output_of("cmake", "--build", "build/package", "--parallel", os.cpu_count(), "--target", "package", cwd=tmp_path)
    (package,) = (tmp_path / "build/package").glob("*.deb")
    depends = output_of("dpkg-deb", "--field", package, "Depends")
    assert "libhdf5" in depends and "libjansson" in depends and "mpi" not in depends
    output_of("dpkg-deb", "--extract", package, tmp_path / "root")
    program = tmp_path / "root/usr/bin/pct"
    assert "mineral water" in output_of(program, "pack", ROOT / "launch/examples/order.csv", "--bin", "trolley")
    launched = subprocess.run([program, "bench"], env={"PMIX_RANK": "0"}, capture_output=True, text=True)
    assert launched.returncode == 1 and "without MPI" in launched.stderr


@pytest.mark.skipif(not (BUILD / "pct-cuda.so").exists(), reason="there is no CUDA toolkit")
def test_the_installed_plug_in_finds_the_toolkits_libraries(prefix):
    (plugin,) = prefix.glob("**/pct-cuda.so")
    [folder] = re.findall(r"RUNPATH.*\[(.*)\]", output_of("readelf", "-d", plugin))
    assert any(name.startswith("libcublas.so") for name in os.listdir(folder))


def test_asking_for_cuda_without_a_toolkit_fails(tmp_path):
    words = ["cmake", "-S", ROOT, "-B", tmp_path, "-DPCT_CUDA=ON", "-DPCT_MPI=OFF", "-DCMAKE_CUDA_COMPILER=NOTFOUND"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode != 0 and "no CUDA toolkit" in done.stderr


def test_fetch_content_builds_the_library_alone(archive, tmp_path):
    fetching = f"include(FetchContent)\nFetchContent_Declare(pct URL {archive})\nFetchContent_MakeAvailable(pct)"
    flags = ["-DCMAKE_BUILD_TYPE=None", "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON"]
    assert built_example(tmp_path, fetching, *flags).count("bin 1") == 3
