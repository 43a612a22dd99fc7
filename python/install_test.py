"""Each way to install gives a package that works outside the checkout.

These tests compile the library several times and fetch the build backend, so they
have their own rule: make test-python-install.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
CLEAN = {k: v for k, v in os.environ.items() if k not in ("EQUISEL_LIBRARY", "PYTHONPATH")}
PROGRAM = """
import equisel, sys
result = equisel.solve(equisel.load(sys.argv[1]))
print(result.status, equisel.__file__)
"""
ADAPTERS = [ROOT / "python" / "tests" / f"test_{name}.py" for name in ("qpsolvers", "cvxpy")]


def python(*arguments, cwd, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, env=CLEAN | environment, capture_output=True, text=True)


def install_and_use(source, folder):
    site = folder / "site"
    installed = python("-m", "pip", "install", "--no-deps", "--target", site, source, cwd=folder)
    assert installed.returncode == 0, installed.stderr
    problem = shutil.copy(ROOT / "examples" / "cournot.json", folder)
    used = python("-c", PROGRAM, problem, cwd=folder, PYTHONPATH=str(site))
    assert used.stdout.strip() == f"solved {site / 'equisel' / '__init__.py'}", used.stderr
    (notices,) = site.glob("equisel-*.dist-info/licenses/**/NOTICES")
    assert "The Go Authors" in notices.read_text()
    tests = [shutil.copy(test, folder) for test in ADAPTERS]
    adapted = python("-m", "pytest", "-k", "duals", *tests, cwd=folder, PYTHONPATH=str(site))
    assert adapted.returncode == 0, adapted.stdout


def test_from_the_folder(tmp_path):
    install_and_use(ROOT, tmp_path)


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_from_git(tmp_path):
    install_and_use(f"git+{ROOT.as_uri()}", tmp_path)


@pytest.fixture(scope="module")
def distributions(tmp_path_factory):
    """The source archive, and a wheel that was built from it."""
    folder = tmp_path_factory.mktemp("dist")
    built = python("-m", "build", "--no-isolation", "--outdir", folder, ROOT, cwd=folder)
    assert built.returncode == 0, built.stderr
    return folder


def test_from_the_source_archive(tmp_path, distributions):
    (archive,) = distributions.glob("*.tar.gz")
    install_and_use(archive, tmp_path)


def test_make_works_in_the_source_archive(tmp_path, distributions):
    (archive,) = distributions.glob("*.tar.gz")
    subprocess.run(["tar", "-xf", archive, "--strip-components=1"], cwd=tmp_path, check=True)
    subprocess.run(["make"], cwd=tmp_path, check=True)
    subprocess.run(["make", "install", "PREFIX=prefix"], cwd=tmp_path, check=True)
    subprocess.run(["build/equisel", "solve", "examples/cournot.json"], cwd=tmp_path, check=True)
    assert (tmp_path / "prefix" / "lib" / "libequisel.a").exists()


def test_from_a_wheel(tmp_path, distributions):
    (wheel,) = distributions.glob("*.whl")
    assert "-cp311-abi3-" in wheel.name
    assert wheel.stem.endswith(os.uname().machine)
    with zipfile.ZipFile(wheel) as archive:
        assert {"equisel/py.typed", "equisel/_native.pyi"} <= set(archive.namelist())
    install_and_use(wheel, tmp_path)


@pytest.mark.parametrize(
    ("environment", "message"),
    [
        ({"PATH": sysconfig.get_path("scripts")}, "needs Go"),
        ({"CC": "absent-cc"}, "needs a C compiler, and `absent-cc` is not on the PATH"),
    ],
)
def test_a_missing_tool_is_named(tmp_path, environment, message):
    arguments = "-m", "build", "--no-isolation", "--wheel", "--outdir", tmp_path, ROOT
    built = python(*arguments, cwd=tmp_path, **environment)
    assert built.returncode != 0
    assert message in built.stdout + built.stderr
