"""The named models, as data in the users' formula language."""

from sweep.model.catalogue.entries import Entry, MapEntry
from sweep.model.catalogue.fisheries import FISHERIES
from sweep.model.catalogue.growth import GROWTH
from sweep.model.catalogue.maps import CLASSICS, POPULATIONS
from sweep.model.catalogue.rules import PAIRED_STARTS, RULES

MAPS = POPULATIONS | FISHERIES | CLASSICS

__all__ = ["FISHERIES", "GROWTH", "MAPS", "PAIRED_STARTS", "POPULATIONS", "RULES", "Entry", "MapEntry"]
