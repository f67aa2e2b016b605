import sys
from unittest.mock import Mock

import numpy as np
import pytest

import sweep
from sweep import backends, measure
from sweep.codegen import assemble
from sweep.errors import RunError
from sweep.measure.launcher import Launcher
from tests.orbits import PTH, assert_same_bits, span
from tests.stand_in.cupy import CompileException, CUDADriverError, CUDARuntimeError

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


def test_bands_are_counted_in_short_launches_of_whole_waves(cuda_stand_in):
    job = JOB.replace({"orbit.bands": True})
    cupy = cuda_stand_in()
    (device,) = backends.devices("cuda")
    device.operations_per_launch = 2**22
    result = sweep.run(job, backend="cuda")
    assert_same_bits(result, sweep.run(job, backend="cpu"))
    assert {1, 2} <= set(np.unique(result.bands))
    counting = [threads for _, name, threads in cupy.launches if name == "count_bands"]
    assert counting.count(device.wave) > 10
    assert len(set(counting) - {device.wave}) == 1  # the remainder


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


def test_a_card_that_is_slow_in_doubles_gets_shorter_launches(cuda_stand_in):
    def budget(major, minor):
        cuda_stand_in().cuda.runtime.getDeviceProperties(0).update(major=major, minor=minor)
        return backends.devices("cuda")[0].operations_per_launch

    assert budget(8, 0) == 16 * budget(8, 6) == 16 * budget(12, 0)


def test_a_full_device_is_a_clear_error(cuda_stand_in):
    cuda_stand_in(memory=100)
    with pytest.raises(RunError, match=r"Stand-in GPU.*Out of memory"):
        sweep.run(JOB, backend="cuda")


def test_a_mistyped_array_is_refused(backend):
    device = backends.devices(backend)[0]
    with device.activated(), pytest.raises(TypeError, match="double"):
        Launcher(assemble("elementwise"), device).bind(x=device.upload(np.zeros(3, np.float32)))


@pytest.mark.parametrize("fault", [CompileException("error: no such type"), OSError("error: no such type")])
def test_a_failed_compilation_is_a_clear_error(cuda_stand_in, fault):
    cuda_stand_in().build = Mock(side_effect=fault)
    with pytest.raises(RunError, match=r"could not be built for Stand-in GPU.*\nerror: no such type"):
        sweep.run(JOB, backend="cuda")


def test_without_nvrtc(cuda_stand_in):
    cuda_stand_in().cuda.nvrtc.getSupportedArchs = Mock(side_effect=RuntimeError("no libnvrtc.so.12"))
    assert backends.devices("auto")[0].backend == "cpu"
    with pytest.raises(
        sweep.JobError, match=r"cannot load the compiler NVRTC \(no libnvrtc.so.12\); install"
    ):
        backends.devices("cuda")


def test_a_v100_under_cuda_13_is_told_which_extra_it_needs(cuda_stand_in):
    cuda_stand_in().cuda.nvrtc.getSupportedArchs = lambda: (75, 80, 120)
    with pytest.raises(sweep.JobError, match=r"needs sm_75 or newer.* is sm_70.*regime-sweep\[cuda12\]"):
        backends.devices("cuda")


def test_a_limit_on_the_memory_pool_is_kept(cuda_stand_in):
    pool = cuda_stand_in().get_default_memory_pool()
    (device,) = backends.devices("cuda")
    unlimited = device.capacity(1000)
    pool.get_limit, pool.used_bytes = lambda: 2**27 + 2**20, lambda: 2**20
    assert device.capacity(1000) == unlimited // 8


def test_later_runs_use_the_same_streams_and_so_the_same_memory(cuda_stand_in):
    cupy = cuda_stand_in()
    cupy.cuda.Stream = Mock(wraps=cupy.cuda.Stream)
    for _ in range(4):
        sweep.run(JOB, backend="cuda")
    assert 1 <= cupy.cuda.Stream.call_count <= backends.devices("cuda")[0].host_threads


def test_a_watchdog_is_named(cuda_stand_in):
    cupy, timeout = cuda_stand_in(), CUDADriverError("CUDA_ERROR_LAUNCH_TIMEOUT")
    timeout.status = 702
    cupy.build = lambda source, options: Mock(run=Mock(side_effect=timeout))
    with pytest.raises(RunError, match="watchdog stopped a kernel, and Python must be restarted"):
        sweep.run(JOB, backend="cuda")


def test_results_arrive_where_memory_cannot_be_pinned(cuda_stand_in):
    cuda_stand_in().cuda.alloc_pinned_memory = Mock(side_effect=CUDARuntimeError("out of memory"))
    assert_same_bits(sweep.run(JOB, backend="cuda"), sweep.run(JOB, backend="cpu"))
