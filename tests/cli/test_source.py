def test_the_source_is_whole_and_follows_the_job(command):
    source = command("source", "job.toml").out
    assert "__global__" in source
    assert '#include "' not in source
    assert command("source", "job.toml", "--set", "model.rule=f - q*T").out != source
