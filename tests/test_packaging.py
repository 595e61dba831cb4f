"""The wheel, and the direction of imports."""

import ast
import shutil
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest

ROOT = Path(__file__).parents[1]
OUTER = ("cli", "flows", "tasks", "sql", "expectations")


def source_files(folder):
    return [path for path in (ROOT / folder).rglob("*") if path.is_file() and "__pycache__" not in path.parts]


def test_the_wheel_holds_every_source_query_suite_and_template(tmp_path):
    for name in ("runoff", *OUTER):
        shutil.copytree(ROOT / name, tmp_path / name)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=tmp_path, check=True, capture_output=True)
    with ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
    expected = {path.relative_to(ROOT).as_posix() for path in source_files("runoff")}
    expected |= {
        f"runoff/{path.relative_to(ROOT).as_posix()}" for folder in OUTER for path in source_files(folder)
    }
    assert packed == expected


def imports_in(folder):
    for path in source_files(folder):
        if path.suffix == ".py":
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.ImportFrom):
                    yield from ((path.name, f"{node.module}.{alias.name}") for alias in node.names)
                elif isinstance(node, ast.Import):
                    yield from ((path.name, alias.name) for alias in node.names)


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("flows", "runoff.cli"),
        ("tasks", "runoff.cli runoff.flows"),
        ("runoff", "runoff.cli runoff.flows runoff.tasks prefect"),
        (
            "runoff/models",
            "runoff.store runoff.intake runoff.report runoff.results sqlalchemy duckdb pathlib",
        ),
    ],
)
def test_imports_point_one_way(folder, forbidden):
    assert [found for found in imports_in(folder) if found[1].startswith(tuple(forbidden.split()))] == []
