import sys

import numpy as np
import pytest

import sweep
from sweep import backends, measure
from sweep.codegen import assemble
from sweep.errors import RunError
from sweep.measure.launcher import Launcher
from tests.orbits import PTH, assert_same_bits, span

JOB = sweep.Job(
    model=PTH,
    parameters={"r": 3.5, "T": span(1, 3.6, 101), "q": span(0, 0.6, 53)},
    initial={"x": 0.37},
    orbit={"transient": 256, "observe": 64, "max_steps": 320},
)


def test_auto_takes_the_gpus(cuda_stand_in):
    cuda_stand_in(devices=3)
    assert [device.backend for device in backends.devices("auto")] == ["cuda"] * 3


def test_cuda_never_falls_back(cuda_stand_in):
    cuda_stand_in(devices=0)
    assert backends.devices("auto")[0].backend == "cpu"
    with pytest.raises(sweep.JobError, match="backend: cuda cannot be used, as CuPy finds no NVIDIA device"):
        sweep.run(JOB, backend="cuda")


def test_without_cupy(cuda_stand_in, monkeypatch):
    cuda_stand_in()
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "cupy", None)
        with pytest.raises(sweep.JobError, match=r"install regime-sweep\[cuda12\]"):
            backends.devices("cuda")


def test_batches_fit_the_memory(cuda_stand_in):
    cupy = cuda_stand_in(memory=2**20)
    assert_same_bits(sweep.run(JOB, backend="cuda"), sweep.run(JOB, backend="cpu"))
    capacity = measure.capacity(JOB, backends.devices("cuda")[0])
    assert capacity < JOB.orbits / 4
    assert max(threads for _, _, threads in cupy.launches) < capacity + 128


def test_short_launches_give_the_same_bits(cuda_stand_in):
    cuda_stand_in()
    backends.devices("cuda")[0].operations_per_launch = 2**22
    assert_same_bits(sweep.run(JOB, backend="cuda"), sweep.run(JOB, backend="cpu"))


@pytest.mark.parametrize(("share", "waves"), [(1 / 3, [3, 3, 1]), (1, [1] * 7), (50, [1] * 7)])
def test_a_launch_is_cut_into_whole_waves(cuda_stand_in, share, waves):
    cupy = cuda_stand_in()
    (device,) = backends.devices("cuda")
    with device.activated():
        launcher, x = Launcher(assemble("elementwise"), device), device.upload(np.zeros(7 * device.wave))
        launcher.bind(x=x, y=x, result=x)
        launcher.launch("apply_exp", x.size, int(share * launcher.affordable_steps()))
        assert (device.download(x) == 1).all()
    assert [threads / device.wave for _, _, threads in cupy.launches] == waves


def test_a_full_device_is_a_clear_error(cuda_stand_in):
    cuda_stand_in(memory=100)
    with pytest.raises(RunError, match=r"Stand-in GPU.*Out of memory"):
        sweep.run(JOB, backend="cuda")


def test_a_mistyped_array_is_refused(backend):
    device = backends.devices(backend)[0]
    with device.activated(), pytest.raises(TypeError, match="double"):
        Launcher(assemble("elementwise"), device).bind(x=device.upload(np.zeros(3, np.float32)))
