"""Imports run one way, as the table of packages in docs/how-it-works.md says."""

import ast
from pathlib import Path

import extractor

PACKAGE = Path(extractor.__file__).parent
# From the top down. Packages of one layer do not import each other.
LAYERS = ["cli", "web", "library training", "stream", "pipeline", "lexicon"]
LAYERS += ["models methods", "acceptance", "analysis documents", "kernels"]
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
