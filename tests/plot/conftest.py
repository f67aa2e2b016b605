import sys

import matplotlib
import pytest

matplotlib.use("agg")  # no windows on a desktop


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
