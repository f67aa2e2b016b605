"""Whether the example jobs give the same bits as at a commit: `python -m benchmarks.same_bits COMMIT`.

It compares stores, pictures, orbits, attractors, shocks, cycles and curves, and fails if any differ.
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.checkouts import ROOT, checked_out, printed_by


def digests(checkout: Path) -> dict[str, str]:
    script = Path(__file__).with_name("digests.py").read_text(encoding="utf-8")
    return dict(line.split(": ") for line in printed_by(script, checkout, str(ROOT / "jobs")).splitlines())


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with checked_out(sys.argv[1]) as earlier, ThreadPoolExecutor(2) as pool:
        theirs, ours = pool.map(digests, [earlier, ROOT])
    changed = [name for name in ours if ours[name] != theirs[name]]
    print(*changed, f"{len(changed)} of {len(ours)} results differ", sep="\n")
    sys.exit(bool(changed))


if __name__ == "__main__":
    main()
