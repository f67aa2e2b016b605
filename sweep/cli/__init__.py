"""The `sweep` command.

Each sub-command is a module with `configure(parser)` and `execute(arguments)`. Its docstring is its help:
a summary line, then examples. It imports NumPy and the rest inside `execute`, so that help is instant.
"""

import argparse
import os
import re
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import NoReturn

from sweep.errors import JobError, RunError, suggestion
from sweep.version import __version__

COMMANDS = (
    "run",
    "deepen",
    "plot",
    "curves",
    "explore",
    "status",
    "verify",
    "submit",
    "export",
    "examples",
    "models",
    "source",
    "doctor",
)

_SUMMARY = "Regime maps of harvested populations, and of any map you type, on CUDA and SIMD."
_EXAMPLES = """\
examples:
  sweep examples FOLDER                   job files and notebooks to begin with
  sweep run job.toml                      write job.zarr and job.png; run again, it resumes
  sweep run job.toml --set H.num=4096 -o fine.zarr
  sweep plot job.zarr -o figure.pdf
  sweep submit job.toml --parts 32        the same sweep as a Slurm array
  sweep run --help                        each command has examples of its own

exit status: 0 done, 2 bad input, 1 anything else"""


def main(argv: Sequence[str] | None = None) -> int:
    """Carry out a command line, and return its exit status."""
    try:
        with _console():
            arguments = _parse(list(sys.argv[1:] if argv is None else argv))
            status: int = arguments.execute(arguments)
            sys.stdout.flush()
            return status
    except JobError as error:
        return _fail(f"error: {error}", 2)
    except BrokenPipeError:  # as in `sweep source job.toml | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (RunError, OSError) as error:
        return _fail(f"error: {error}", 1)
    except MemoryError:
        return _fail("error: out of memory", 1)
    except KeyboardInterrupt as interrupt:
        return _fail("; ".join(["interrupted", *getattr(interrupt, "__notes__", [])]), 1)


def _fail(message: str, status: int) -> int:
    print(f"sweep: {message}", file=sys.stderr)
    return status


@contextmanager
def _console() -> Iterator[None]:
    """Warnings take one line, any name can be printed, and SIGTERM stops a command as Ctrl-C does."""
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace", line_buffering=True)
    in_charge = threading.current_thread() is threading.main_thread()
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler) if in_charge else None
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(
                f"sweep: warning: {message}", file=sys.stderr
            )
            yield
    finally:
        if previous is not None:
            signal.signal(signal.SIGTERM, previous)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """One line, with a suggestion, instead of the whole usage."""
        if choice := re.fullmatch(r"(.*): invalid choice: '(.*)' \(choose from (.*)\)", message):
            known = choice[3].replace("'", "").split(", ")
            raise JobError(f"{choice[1]}: unknown value {choice[2]!r}; {suggestion(choice[2], known)}")
        raise JobError(f"{message}; see `{self.prog} --help`")

    def parse_known_args(self, *args, **kwargs):  # type: ignore[no-untyped-def]
        arguments, unknown = super().parse_known_args(*args, **kwargs)
        if unknown and unknown[0].startswith("-"):
            option = unknown[0].partition("=")[0]
            raise JobError(f"{option}: unknown option; {suggestion(option, self._option_string_actions)}")
        return arguments, unknown


def _parse(words: list[str]) -> argparse.Namespace:
    """The words after `--` in `sweep submit` belong to sbatch."""
    split = words.index("--") if words[:1] == ["submit"] and "--" in words else len(words)
    return _parser().parse_args(words[:split], argparse.Namespace(passed_on=words[split + 1 :]))


def _parser() -> argparse.ArgumentParser:
    style = argparse.RawDescriptionHelpFormatter
    parser = _Parser(prog="sweep", description=_SUMMARY, epilog=_EXAMPLES, formatter_class=style)
    parser.add_argument("--version", action="version", version=f"regime-sweep {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = import_module(f"sweep.cli.{name}")
        summary, _, examples = (module.__doc__ or "").partition("\n")
        # No abbreviations: one that worked today would break when a later release adds an option.
        command = commands.add_parser(
            name,
            help=summary,
            description=summary,
            epilog=examples,
            formatter_class=style,
            allow_abbrev=False,
        )
        module.configure(command)
        command.set_defaults(execute=module.execute)
    return parser
