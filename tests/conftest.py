from pathlib import Path

import pytest

from bench.generators import generate
from gpudive._readers.scip import view

ROOT = Path(__file__).parents[1]
EXAMPLE = ROOT / "examples" / "supply_chain.lp"


def problem_of(family, scale, seed=0):
    return view(generate(family, scale, seed)).problem


@pytest.fixture(scope="session")
def lots():
    """Hard enough that no run ends early with a proof."""
    return problem_of("lots", 0.15)


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
