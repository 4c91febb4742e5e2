"""Runs the command, and counts how its answers compare with GDAL's."""

import json
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

Result = dict[str, Any]


class Refusal(Exception):
    """The command gave an error, or warned that its answer cannot be relied on."""


def spatial(*words: object) -> Result:
    done = subprocess.run([sys.argv[1], *map(str, words), "--json"], capture_output=True, text=True)
    if done.returncode == 1:
        raise Refusal(done.stderr.strip())
    assert done.returncode == 0, done.stderr
    return dict(json.loads(done.stdout))


def warnings_of(result: Result) -> str:
    return " ".join(warning["message"] for warning in result["warnings"])


class Tally:
    def __init__(self) -> None:
        self.counts: defaultdict[str, Counter[str]] = defaultdict(Counter)

    def add(self, check: str, case: object, agrees: Callable[[], bool], cause: str = "") -> None:
        """A refusal passes only if its message holds the `cause` that is expected."""
        try:
            verdict, detail = "agree" if agrees() else "differ", ""
        except Refusal as refusal:
            verdict, detail = (
                "refused" if cause and cause in str(refusal) else "differ",
                str(refusal),
            )
        self.counts[check][verdict] += 1
        if verdict != "agree":
            print(f"{verdict}: {check}: {case} {detail}", file=sys.stderr)

    def table(self) -> str:
        head = "| Check | Cases | Agree | Refused or warned of, with the cause | Differ |\n"
        rows = (
            f"| {check} | {n.total()} | {n['agree']} | {n['refused']} | {n['differ']} |\n"
            for check, n in self.counts.items()
        )
        return head + "|---|--:|--:|--:|--:|\n" + "".join(rows)
