import pandas as pd

from tests.runs import PLANE, fill


def test_chosen_variables_come_with_the_regime(command):
    work = fill("job.zarr", part=(0, 2))
    assert command("export", "job.zarr", "-o", "job.csv", "--variables", "period").status == 0
    table = pd.read_csv("job.csv")
    assert list(table) == ["T", "q", "start", "x_start", "regime", "period"]
    assert (table.regime == "pending").sum() == PLANE.orbits - work.orbits
    assert (
        "did you mean 'period'?" in command("export", "job.zarr", "-o", "job.csv", "--variables", "perod").err
    )
