"""Imports run one way, as the list of packages in docs/development.md says."""

import ast
import subprocess
import sys
from pathlib import Path

import extractor

PACKAGE = Path(extractor.__file__).parent
# From the top down. Packages of one layer do not import each other.
LAYERS = ["cli", "web", "training", "library", "stream citations vetting", "pipeline", "lexicon"]
LAYERS += ["pinyin", "background models methods", "acceptance", "analysis documents", "kernels"]
DEPTHS = {name: depth for depth, layer in enumerate(LAYERS) for name in layer.split()}


def imports():
    """Each file, its package and a name that it imports, also inside a function."""
    for path in PACKAGE.rglob("*.py"):
        package = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                parent = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for alias in node.names:
                    yield path, package, (parent + alias.name).split(".")


def test_every_package_has_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == DEPTHS.keys()


def test_imports_run_downwards():
    for path, package, name in imports():
        if name[0] != "extractor" or package in ("__init__", "__main__"):
            continue
        if name[1] in DEPTHS and name[1] != package:
            assert DEPTHS[name[1]] > DEPTHS.get(package, len(LAYERS)), f"{path} imports {name[1]}"


def test_analysis_and_acceptance_know_neither_redis_nor_kafka():
    packages = ("kernels", "analysis", "acceptance")
    used = {name[0] for _, package, name in imports() if package in packages}
    assert "numba" in used
    assert not used & {"redis", "kafka"}


def test_only_the_tuned_kernels_reach_into_numba():
    for path, _, name in imports():
        is_public = name[:3] == ["numba", "core", "event"] or name in (["numba"], ["llvmlite"])
        if name[0] in ("numba", "llvmlite") and not is_public:
            assert path.parent == PACKAGE / "kernels/tuned", f"{path} imports {name}"


def test_importing_leaves_kafka_python_and_the_logs_alone():
    program = """
import logging, pkgutil, importlib, kafka, extractor
from kafka.record.default_records import DefaultRecordBatch as Batch
def state():
    handlers = [list(logging.getLogger(name).handlers) for name in ("", "kafka", "extractor")]
    return handlers, [value for value in vars(Batch).values() if callable(value)]
before = state()
for module in pkgutil.walk_packages(extractor.__path__, "extractor."):
    if module.name.startswith("extractor.stream"):
        importlib.import_module(module.name)
assert state() == before
"""
    subprocess.run([sys.executable, "-c", program], cwd=PACKAGE.parent, check=True)
