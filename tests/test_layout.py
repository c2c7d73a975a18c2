"""The package's names are unambiguous, and what is kept between runs notices every source file."""

import ast
import re
import shutil
import sys
import tomllib
from collections import Counter
from importlib import import_module
from importlib.metadata import packages_distributions
from pathlib import Path

import numba
import pytest

import bem
from bem.green import compiling
from bem.solver.run import fingerprint

PACKAGE = Path(bem.__file__).parent
SOURCES = sorted(PACKAGE.rglob("*.py"))


def repeated(names):
    return [name for name, count in Counter(names).items() if count > 1]


def test_no_two_files_share_a_name():
    assert repeated(path.name for path in SOURCES if path.name != "__init__.py") == []


def syntax_trees():
    """One at a time: all together would keep the garbage collector busy for seconds."""
    return (ast.parse(path.read_text(encoding="utf-8")) for path in SOURCES)


def test_no_two_classes_share_a_name():
    nodes = (node for tree in syntax_trees() for node in tree.body)
    assert repeated(node.name for node in nodes if isinstance(node, ast.ClassDef)) == []


def imported_packages():
    for node in (node for tree in syntax_trees() for node in ast.walk(tree)):
        if isinstance(node, ast.Import):
            yield from (each.name.partition(".")[0] for each in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_every_import_is_declared_with_a_lower_bound():
    def plain(name):
        return re.sub(r"[-_.]+", "-", name).lower()

    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    requirements = project["dependencies"] + extras["cluster"] + extras["gis"]
    declared = {plain(each.partition(">=")[0]) for each in requirements if ">=" in each}
    providers = packages_distributions()
    outside = set(imported_packages()) - sys.stdlib_module_names - {"bem"}
    assert len(outside) > 10
    assert [name for name in outside if declared.isdisjoint(map(plain, providers.get(name, [name])))] == []


@pytest.fixture
def copy(tmp_path):
    return Path(shutil.copytree(PACKAGE, tmp_path / "bem", ignore=shutil.ignore_patterns("__pycache__")))


def keys_after_each_edit(folder, key):
    """The key at first, after an edit to each source file in turn, and after a new file appears deep down."""
    keys = [key()]
    for path in sorted(folder.rglob("*.py")):
        path.write_bytes(path.read_bytes() + b"\n")
        keys.append(key())
    (folder / "new" / "deeper").mkdir(parents=True)
    (folder / "new" / "deeper" / "kernel.py").write_text("")
    return [*keys, key()]


def test_the_checkpoints_key_sees_every_folder(copy, monkeypatch):
    """Each edit reads the whole package again, so one file stands for its folder. The kernels' test edits them all."""
    kept = {path.parent: path for path in sorted(copy.rglob("*.py"))}
    for path in set(copy.rglob("*.py")) - set(kept.values()):
        path.unlink()
    monkeypatch.setattr(fingerprint, "__file__", str(copy / Path(fingerprint.__file__).relative_to(PACKAGE)))
    monkeypatch.setattr(fingerprint, "program_digest", fingerprint.program_digest.__wrapped__)
    monkeypatch.setattr(fingerprint, "_program", fingerprint._program.__wrapped__)
    assert len(set(keys_after_each_edit(copy, lambda: fingerprint.fingerprint("a model")))) == len(kept) + 2


def test_the_kernel_cache_sees_every_file_of_its_package(copy, monkeypatch, tmp_path):
    monkeypatch.setattr(compiling, "__file__", str(copy / "green" / "compiling.py"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    folders = keys_after_each_edit(copy / "green", compiling._cache_folder.__wrapped__)
    assert len(folders) > 10
    assert repeated(folders) == []


def test_every_kernel_is_in_that_package():
    names = (".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts) for path in SOURCES)
    modules = [import_module(name.removesuffix(".__init__")) for name in names if name != "bem.__main__"]
    kernels = [each for module in modules for each in vars(module).values() if numba.extending.is_jitted(each)]
    homes = {Path(sys.modules[each.py_func.__module__].__file__) for each in kernels}
    assert homes
    assert all(PACKAGE / "green" in home.parents for home in homes)
