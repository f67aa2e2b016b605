"""NVIDIA's real compiler, which needs no GPU. Importing this skips the tests where CuPy is not installed."""

from functools import cache

import pytest

nvrtc = pytest.importorskip("cupy").cuda.nvrtc


@cache
def compiled(source, options, architecture):
    """The PTX, and the assembler's report. CuPy adds -ftz to the options, and so does this."""
    handle = nvrtc.createProgram(source, "kernels.cu", [], [])
    added = ["-ftz=true", f"--gpu-architecture=sm_{architecture}", "--ptxas-options=-v"]
    added.append("--diag-suppress=177")  # "never referenced": each program uses a part of the headers
    try:
        nvrtc.compileProgram(handle, [*options, *added])
        assert nvrtc.getCUBIN(handle)
        return nvrtc.getPTX(handle).decode().rstrip("\0"), nvrtc.getProgramLog(handle)
    except nvrtc.NVRTCError:
        pytest.fail(nvrtc.getProgramLog(handle))
    finally:
        nvrtc.destroyProgram(handle)
