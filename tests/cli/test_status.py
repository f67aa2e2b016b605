import sweep


def test_status_follows_a_store_to_its_end(command):
    for part in (1, 4):
        command("run", "job.toml", "--part", f"{part}/6")
    done = command("status", "job.zarr", "--parts", 6)
    pending = int((sweep.open("job.zarr").regime == 0).sum())
    assert done.status == 0
    for fact in (
        "2 of 6 tiles",
        "orbits/s",
        f"4 tile(s), {pending:,} orbits",
        "T 0.005 to",
        "0,2-3,5 are unfinished",
    ):
        assert fact in done.out
    command("run", "job.toml", "--no-picture")
    finished = command("status", "job.zarr").out
    assert "100.0%, 6 of 6 tiles: complete" in finished
    assert "missing" not in finished


def test_a_store_with_no_tile_yet_has_no_rate(command):
    assert command("run", "job.toml", "--part", "99/100").status == 0
    done = command("status", "job.zarr")
    assert (done.status, "pending 100.0%" in done.out, "rate" in done.out) == (0, True, False)
