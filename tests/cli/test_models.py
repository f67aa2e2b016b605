from sweep.model.catalogue import GROWTH, MAPS, RULES


def test_every_entry_is_listed_and_can_be_shown(command):
    listing = command("models").out
    assert "f = r*x/(1 + x)" in listing
    for name, entry in (GROWTH | RULES | MAPS).items():
        assert f"\n  {name} " in listing
        shown = command("models", name).out
        assert all(text in shown for text in (entry.summary, *entry.domain))
