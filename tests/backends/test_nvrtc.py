"""The real CUDA source, through NVIDIA's compiler. This needs no GPU."""

import re
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

import sweep
from sweep.backends.cuda import OPTIONS
from sweep.codegen import assemble
from sweep.job.model_table import read_model
from sweep.model.catalogue import GROWTH, MAPS, RULES
from tests.stand_in.nvrtc import compiled

ARCHITECTURES = (75, 80, 90, 120)
HUNGRIEST = {"growth": "hassell", "rule": "hockey_stick"}  # for registers, of the growth maps and rules


def check(program, architectures=ARCHITECTURES):
    """It compiles without a warning, takes what is launched, and for one or two variables spills nothing."""
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(partial(compiled, program.source("cuda"), OPTIONS), architectures))
    kernels = re.findall(r"^KERNEL\((\w+)\)", program.body, flags=re.M)
    launched = ["32", "32"] + [
        "64" if formal.is_array else f"{'f' * (formal.dtype.kind == 'f')}{8 * formal.dtype.itemsize}"
        for formal in program.formals
    ]
    for ptx, report in results:
        entries = dict(re.findall(r"\.entry (\w+)\((.*?)\)", ptx, flags=re.S))
        assert sorted(entries) == sorted(kernels)
        for parameters in entries.values():
            assert re.findall(r"\.param \.[usb]?(f?\d+)", parameters) == launched
        spills = re.findall(r"(\d+) bytes spill", report)
        assert len(spills) >= 2 * len(kernels)
        assert "warning" not in report, report
        assert program.variables > 2 or set(spills) == {"0"}, report


@pytest.mark.exhaustive
def test_the_orbit_kernels():
    check(assemble("regimes", read_model(HUNGRIEST)), [80])


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "model", [HUNGRIEST, *({"map": name} for name in MAPS)], ids=lambda model: "-".join(model.values())
)
def test_catalogue_model(model):
    check(assemble("regimes", read_model(model)))


@pytest.mark.exhaustive
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("growth", GROWTH)
def test_growth_with_rule(growth, rule):
    """The pairs take the architectures in turn, so that each growth map and each rule meets them all."""
    turn = (list(GROWTH).index(growth) + list(RULES).index(rule)) % len(ARCHITECTURES)
    check(assemble("regimes", read_model({"growth": growth, "rule": rule})), [ARCHITECTURES[turn]])


@pytest.mark.exhaustive
def test_every_program(programs):
    for program in (program for made in programs.values() for program in made):
        check(program)


@pytest.mark.parametrize("pair", [("ricker", "threshold"), ("maynard_smith", "hockey_stick")], ids="-".join)
@pytest.mark.exhaustive
def test_noisy_model(pair):
    check(assemble("noise", read_model({"growth": pair[0], "rule": pair[1]})))


def test_names_that_mean_something_to_the_compiler():
    names = ["int", "α", "threadIdx", "real", "PACKS", "lambda"]
    job = sweep.Job(
        model={"map": f"x*({' + '.join(names)})"}, parameters=dict.fromkeys(names, 0.1), initial={"x": 1}
    )
    check(assemble("trajectory", job.model))
