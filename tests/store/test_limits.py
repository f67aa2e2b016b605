import sys

import pytest

import sweep
from sweep import JobError
from sweep.store import limits
from tests.runs import PLANE, plane

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these limits are Linux's")


def assert_only_a_small_result_fits():
    with pytest.raises(JobError, match=r"room for 0\.\d+ GB; give a path for a store"):
        sweep.run(plane(3000, 3000))
    assert sweep.run(PLANE).regime.all()


def test_a_result_too_large_for_the_machine_is_refused():
    with pytest.raises(JobError, match="give a path"):
        sweep.run(plane(700_000, 700_000))


@pytest.mark.parametrize(
    ("line", "files"),
    [
        ("0::/slurm/job/step", {"slurm/job/step/memory.max": "max", "slurm/job/memory.max": "500000000"}),
        ("4:cpu,memory:/job", {"memory/job/memory.limit_in_bytes": "500000000"}),
        ("4:memory:/docker/not-mounted-here", {"memory/memory.limit_in_bytes": "500000000"}),
    ],
)
def test_a_control_group_limits_a_result(tmp_path, monkeypatch, line, files):
    files = files | {"cgroup": f"5:pids:/job\n{line}", "status": "Name:\tpython\nRssAnon:\t1000 kB"}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(limits, "PROCESS", tmp_path)
    monkeypatch.setattr(limits, "CGROUPS", tmp_path)
    assert limits.available_memory() == 500_000_000 - 1_024_000
    assert_only_a_small_result_fits()


@pytest.mark.parametrize(("name", "counted"), [("RLIMIT_AS", "VmSize"), ("RLIMIT_DATA", "VmData")])
def test_ulimit_limits_a_result(name, counted):
    import resource

    sweep.run(PLANE)  # threads and imports take address space too
    kind = getattr(resource, name)
    before = resource.getrlimit(kind)
    resource.setrlimit(kind, (limits._used()[counted] + 800_000_000, before[1]))
    try:
        assert_only_a_small_result_fits()
    finally:
        resource.setrlimit(kind, before)


def test_running_out_all_the_same_gets_the_same_advice(monkeypatch):
    monkeypatch.setattr("sweep.engine.batches.measure", lambda *_: bytearray(2**60))
    with pytest.raises(JobError, match="give a path"):
        sweep.run(PLANE)
