from sweep.model.catalogue import GROWTH, MAPS, RULES


def test_every_entry_is_listed_and_can_be_shown(command):
    listing = command("models").out
    assert "exp(" not in listing
    assert len(listing.splitlines()) <= len(GROWTH | RULES | MAPS) + 7
    assert "f = r*x/(1 + x)" in command("models", "beverton_holt").out
    for name, entry in (GROWTH | RULES | MAPS).items():
        assert f"\n  {name} " in listing
        shown = command("models", name).out
        assert all(text in shown for text in (entry.summary, entry.source, *entry.domain))
