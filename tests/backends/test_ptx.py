"""What NVRTC really emits, run on the host behind the real CUDA back end, against the CPU's bits."""

import re

import numpy as np
import pytest

from sweep.backends.cuda import OPTIONS
from sweep.cli.trials import TRIALS, differences
from tests.stand_in.instructions import Unsupported
from tests.stand_in.nvrtc import compiled
from tests.stand_in.ptx import PtxModule


def built(body, options=OPTIONS):
    head = 'extern "C" __global__ void __launch_bounds__(8, 1) probe(int n, double* x, double* y)'
    return PtxModule(compiled(f"{head} {{ const int i = threadIdx.x; {body} }}", options, 80)[0])


@pytest.fixture
def ptx_gpu(cuda_stand_in):
    def install(architecture):
        cupy = cuda_stand_in()
        cupy.build = lambda source, options: PtxModule(compiled(source, options, architecture)[0])
        return cupy

    return install


@pytest.mark.exhaustive
@pytest.mark.parametrize("architecture", [80, 120])  # NVRTC has another optimiser from sm_100 on
def test_every_kernel_gives_the_bits_of_the_cpu(ptx_gpu, programs, architecture):
    cupy = ptx_gpu(architecture)
    unequal = {name: differences(trial("cpu"), trial("cuda")) for name, trial in TRIALS.items()}
    assert {name: outputs for name, outputs in unequal.items() if outputs} == {}

    for file, made in programs.items():
        sources = [program.source("cuda") for program in made]
        listings = (compiled(source, OPTIONS, architecture)[0] for source in sources)
        idle = {name for ptx in listings for name in re.findall(r"\.entry (\w+)", ptx)}
        idle -= {name for source in sources for name in cupy.launched[source]}
        assert not idle, f"add trials of these kernels of {file} to sweep/cli/trials.py"


@pytest.mark.exhaustive
def test_the_elementary_functions(ptx_gpu):
    ptx_gpu(80)
    assert not differences(TRIALS["functions"]("cpu"), TRIALS["functions"]("cuda"))


def test_an_access_must_stay_in_its_own_array():
    module, memory = built("y[i] = x[i + n] * 3;"), np.arange(16.0)
    x, y = memory[:8], memory[8:]
    module.run("probe", 1, 8, [np.int32(0), x, y])
    assert list(y) == list(3 * x)
    for shift in (-1, 1):
        with pytest.raises(AssertionError, match=r"left its memory.*ld\.global"):
            module.run("probe", 1, 8, [np.int32(shift), x, y])


def test_an_access_must_stay_in_local_memory():
    module = built("double t[40]; for (int k = 0; k < n; ++k) t[k] = x[k]; y[0] = t[n / 2];")
    x = np.arange(50.0)
    module.run("probe", 1, 1, [np.int32(40), x, x])
    assert x[0] == 20
    with pytest.raises(AssertionError, match=r"left its memory.*st\.local"):
        module.run("probe", 1, 1, [np.int32(41), x, x])


@pytest.mark.parametrize(
    ("body", "options", "refused"),
    [
        ("y[i] = x[i] * 3;", (), r"mul\.f64"),
        ("y[i] = __sinf(i);", OPTIONS, r"sin\.approx"),
        ("__shared__ double s[8]; s[i] = x[i]; __syncthreads(); y[i] = s[n];", OPTIONS, "shared|align"),
    ],
)
def test_what_the_runner_does_not_know_is_refused(body, options, refused):
    with pytest.raises(Unsupported, match=refused):
        built(body, options)
