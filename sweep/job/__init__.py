"""Jobs: reading and checking what a user asks for."""

from sweep.job.job import Job, JobLike, as_job

__all__ = ["Job", "JobLike", "as_job"]
