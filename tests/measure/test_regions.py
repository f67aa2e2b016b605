"""An orbit's result depends on its own inputs alone."""

import platform
import shutil
from threading import Event

import numpy as np
import pytest

from sweep import Job
from sweep.backends import cpu, devices, processor
from sweep.codegen import Workload
from sweep.errors import Cancelled
from sweep.measure import measure, schedule
from tests.orbits import CIRCLE, HENON, PARASITOID, PTH, TCC, assert_same_bits, span

SHORT = {"transient": 512, "observe": 200, "max_period": 128, "max_steps": 20000}
EVERYTHING = ["default", "lyapunov_spectrum", "rotation_number", "lyapunov_se", "x_mean_se", "invasion"]
JOBS = {
    "jump": Job(model=TCC, parameters={"r": 3, "H": span(0, 2.2, 23), "T": span(0, 2.2, 23)}, orbit=SHORT),
    "chaos": Job(
        model=PTH,
        parameters={"r": span(0.5, 9, 37), "T": span(0, 4, 11), "q": 0.3},
        initial={"x": ["exp(-r)", "T"]},
        orbit=SHORT | {"bands": True},
    ),
    "plane": Job(model=HENON, parameters={"a": span(0, 2, 29), "b": span(-1, 1, 13)}, orbit=SHORT),
    "species": Job(
        model=PARASITOID,
        parameters={"r": span(-0.2, 4, 17), "a": span(0.3, 14, 19)},
        initial={"x": 0.53, "y": [0, 0.21]},
        orbit=SHORT,
        record=EVERYTHING,
    ),
    "early": Job(model=PTH, parameters={"r": span(0, 9, 37), "T": span(0, 4, 11), "q": 0.3}),
    "angle": Job(model=CIRCLE, parameters={"K": span(0, 3, 13), "omega": span(0, 1, 17)}, orbit=SHORT),
}
every_job = pytest.mark.parametrize("job", JOBS.values(), ids=JOBS)


def whole(job, backend="cpu"):
    return measure(job, [(slice(None),) * len(job.sizes)], devices(backend)[0])[0]


@every_job
@pytest.mark.exhaustive_after(2)
def test_tiles(job):
    expected = whole(job)
    assert len(np.unique(expected["regime"])) >= 4
    regions = [(slice(row, row + 3), slice(5, None), slice(-1, None)) for row in range(0, 12, 3)]
    together = measure(job, regions, devices("cpu")[0])
    for region, joint in zip(regions, together, strict=True):
        part = {name: np.ascontiguousarray(values[region]) for name, values in expected.items()}
        assert_same_bits(joint, part)
        assert_same_bits(measure(job, [region], devices("cpu")[0])[0], part)


@every_job
@pytest.mark.exhaustive_after(2)
def test_batches_and_launches(job, monkeypatch):
    expected = whole(job)
    monkeypatch.setattr(cpu.Core, "capacity", lambda *_: 307)
    monkeypatch.setattr(cpu.Core, "operations_per_launch", 1)
    assert_same_bits(whole(job), expected)


@every_job
@pytest.mark.exhaustive_after(2)
def test_windows_of_observation(job, monkeypatch):
    expected = whole(job)
    monkeypatch.setattr(schedule, "_OPERATIONS_IN_A_WINDOW", 1)
    monkeypatch.setattr(schedule, "_SHORTEST_WINDOW", 100)
    assert_same_bits(whole(job), expected)


@pytest.mark.parametrize("name", ["early", "species"])
@pytest.mark.exhaustive
def test_every_build(name, built_for):
    built_for(Workload.LONG)
    expected = whole(JOBS[name])
    for workload in (Workload.BRIEF, Workload.TINY):
        built_for(workload)
        assert_same_bits(whole(JOBS[name]), expected)


@pytest.mark.parametrize("name", ["period", "y_final", "lyapunov_spectrum", "survivors"])
@pytest.mark.exhaustive
def test_what_else_is_recorded(name):
    alone = whole(JOBS["species"].replace({"record": [name]}))
    assert_same_bits(
        alone, {name: values for name, values in whole(JOBS["species"]).items() if name in alone}
    )


@every_job
@pytest.mark.exhaustive_after(1)
def test_cuda(job, gpu):
    assert_same_bits(whole(job, "cuda"), whole(job))


@pytest.mark.exhaustive
@pytest.mark.skipif(platform.machine() != "x86_64", reason="x86 only")
@pytest.mark.parametrize("architecture", ["x86_64", "haswell"], ids=["SSE2", "AVX2"])
@every_job
def test_simd_widths(job, architecture, monkeypatch, built_for):
    if architecture == "haswell" and processor.instruction_set() not in ("AVX2", "AVX-512"):
        pytest.skip("this CPU has no AVX2")
    expected = whole(job)
    monkeypatch.setenv("SWEEP_ARCH", architecture)
    for workload in (Workload.TINY, Workload.LONG):
        built_for(workload)
        assert_same_bits(whole(job), expected)


@pytest.mark.exhaustive
@pytest.mark.skipif(not shutil.which("g++"), reason="needs GCC")
@pytest.mark.parametrize("workload", [Workload.TINY, Workload.BRIEF], ids=["tiny", "brief"])
def test_another_compiler(workload, monkeypatch, built_for):
    expected = whole(JOBS["chaos"])
    built_for(workload)
    monkeypatch.setenv("SWEEP_CXX", "g++")
    assert_same_bits(whole(JOBS["chaos"]), expected)


def test_cancelling():
    (cancel := Event()).set()
    with pytest.raises(Cancelled):
        measure(JOBS["jump"], [(slice(None),) * 3], devices("cpu")[0], cancel)
