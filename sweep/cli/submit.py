"""Write a Slurm array script for a job, and submit it.

The script holds a copy of the job, so the job file may change while the array waits.
Submit again to resume after the time limit. Options after -- go to sbatch.

examples:
  sweep submit job.toml --parts 32 --cpus 16 --time 4:00:00
  sweep submit job.toml --parts 4 --gpus 2 --partition gpu -- --account=ecology --mail-type=END
  sweep submit job.zarr --deepen 1e6 -o deep.zarr
  sweep submit job.toml --dry-run         print the script instead
"""

from __future__ import annotations

import argparse
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from sweep.cli import options
from sweep.errors import JobError, RunError

if TYPE_CHECKING:
    from sweep.job import Job

USUAL_PARTS = 16


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_job(parser)
    options.add_output(parser)
    options.add_backend(parser)
    add, count = parser.add_argument, options.count
    add(
        "--parts",
        type=count,
        default=USUAL_PARTS,
        metavar="N",
        help="tasks in the array (default: %(default)s)",
    )
    add("--cpus", type=count, metavar="N", help="cores for each task")
    add("--gpus", metavar="[TYPE:]N", help="GPUs for each task; the back end is then cuda")
    add("--mem", metavar="SIZE", help="memory for each task, as in 8G")
    add("--time", metavar="H:MM:SS", help="time limit of each task")
    add("--partition", metavar="NAME", help="Slurm's name for the queue")
    add("--deepen", type=options.steps, metavar="STEPS", help="JOB is a store, to be deepened to these steps")
    add("--dry-run", action="store_true", help="print the script; write and submit nothing")


def execute(arguments: argparse.Namespace) -> int:
    from sweep.cli import reports
    from sweep.store.files import files_at
    from sweep.store.recovery import rebuild_lost_root
    from sweep.store.store import Store
    from sweep.store.tiling import Tiling

    job, words, given = _running(arguments) if arguments.deepen is None else _deepening(arguments)
    files = files_at(options.output_of(arguments))
    if not arguments.dry_run:
        rebuild_lost_root(files, job)
    store = Store.find(files, job)  # refuse another job's store now, and not after hours in the queue
    parts = min(arguments.parts, len(store.tiling if store else Tiling.of(job)))
    name = re.sub(r"[^\w.-]+", "_", Path(options.beside(files.location, "")).name).lstrip("-.") or "sweep"
    text = _script([*words, "-o", files.location], given, name, parts, arguments)
    if arguments.dry_run:
        sys.stdout.buffer.write(text.encode())
        return 0
    if (sbatch := shutil.which("sbatch")) is None:
        raise RunError("sbatch is not on the PATH; submit on the cluster, or see the script with --dry-run")
    script = _keep(text, name)
    answer = subprocess.run([sbatch, script], capture_output=True, text=True, errors="replace", check=False)
    if answer.returncode:
        raise RunError(f"Slurm refused {script}: {'; '.join(answer.stderr.strip().splitlines())}")
    sys.stderr.write(answer.stderr)
    print(answer.stdout, end="")
    reports.line("script", f"{script}, an array of {parts:,}")
    reports.line("logs", f"{name}-*.log")
    reports.line("store", f"{files.name}; follow it with: sweep status {shlex.quote(files.name)}")
    return 0


def _running(arguments: argparse.Namespace) -> tuple[Job, list[str], str]:
    """The job, the first words of each task's command, and its standard input."""
    job = options.read_job(arguments)
    return job, ["run", "/dev/stdin"], job.to_toml()


def _deepening(arguments: argparse.Namespace) -> tuple[Job, list[str], str]:
    from sweep.engine.deepening import plan
    from sweep.store.files import files_at

    if arguments.set or arguments.output is None:
        raise JobError("--deepen: needs -o for the new store, and takes no --set")
    job, _ = plan(arguments.job, arguments.deepen)
    return job, ["deepen", files_at(arguments.job).location, f"--max-steps={arguments.deepen}"], ""


def _script(words: list[str], given: str, name: str, parts: int, arguments: argparse.Namespace) -> str:
    gpus = None if arguments.gpus in (None, "0") else f"gpu:{arguments.gpus}"
    requests = {
        "job-name": name,
        "output": f"{name}-%A_%a.log",
        "array": f"0-{parts - 1}",
        "nodes": 1,
        "ntasks": 1,
        "cpus-per-task": arguments.cpus,
        "gres": gpus,
        "mem": arguments.mem,
        "time": arguments.time,
        "partition": arguments.partition,
    }
    lines = [[f"--{option}={value}"] for option, value in requests.items() if value is not None]
    for position, word in enumerate(arguments.passed_on):
        if word.startswith("-"):
            lines.append([])
        elif position == 0:
            raise JobError(f"after --: expected an option of sbatch, such as --account=NAME, got {word!r}")
        lines[-1].append(word)
    # A task that finds no GPU should fail, and not spend its allocation on one core.
    backend = "cuda" if gpus and arguments.backend == "auto" else arguments.backend
    # Without -P, a sweep.py in the working folder would be run instead.
    command = shlex.join([sys.executable, "-P", "-m", "sweep", *words, "--backend", backend])
    # No line of TOML can be this delimiter, and its quotes keep the shell out of the text.
    document = f" <<'END OF JOB'\n{given}END OF JOB" if given else ""
    return "\n".join(
        [
            "#!/bin/sh",
            *(f"#SBATCH {' '.join(map(_directive_word, line))}" for line in lines),
            "",
            f'exec {command} --part "$SLURM_ARRAY_TASK_ID/{parts}"{document}\n',
        ]
    )


def _directive_word(word: str) -> str:
    """Quoted for sbatch, whose rules are not the shell's."""
    if not word.isprintable():
        raise JobError(f"{word!r}: an option for sbatch must be one line of text")
    if re.fullmatch(r"[\w%+,./:=@-]+", word):
        return word
    option, equals, value = word.partition("=") if word.startswith("--") else ("", "", word)
    return option + equals + '"' + re.sub(r'(["\\])', r"\\\1", value) + '"'


def _keep(text: str, name: str) -> Path:
    """Write the script here, under a name that no different file has."""
    content, path, copies = text.encode(), Path(f"{name}.sbatch"), 1
    while path.exists() and path.read_bytes() != content:
        copies += 1
        path = Path(f"{name}-{copies}.sbatch")
    path.write_bytes(content)
    return path
