"""The example that sweeps scenarios on Dask, on its local cluster."""

import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "examples" / "sweep" / "sweep.py"


def test_sweep(tmp_path):
    command = [sys.executable, EXAMPLE]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert ran.returncode == 0, ran.stderr
    heading, _, first, *others = ran.stdout.splitlines()
    assert heading.startswith("300 scenarios")
    assert len(others) == 19
    # At a demand of 50 and no carbon price, the price is (50 + 20 + 30)/3. Two firms sell
    # 2·(price − cost), so 80/3 and 20/3, which fit their clean plants.
    assert float(first.split()[1]) == pytest.approx(0.4 * 80 / 3 + 0.3 * 20 / 3, abs=0.05)
