"""Drives the kernels, in the same way on either back end."""

from sweep.measure.regions import Region, capacity, cuda_source, measure, measure_chosen, prepare
from sweep.measure.trajectories import Trace, trace

__all__ = ["Region", "Trace", "capacity", "cuda_source", "measure", "measure_chosen", "prepare", "trace"]
