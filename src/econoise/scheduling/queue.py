"""What Slurm says about jobs, and what a user can do about it."""

import os
import re
import subprocess
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

EXITED = "The step ended with status"
"""A failed job's last words, by which it is known once Slurm has forgotten it."""

_SITE = "Name what your site needs with --default-resources slurm_account=NAME slurm_partition=NAME."
_SMALLER = "Make shorter jobs with batch_seconds, or set --set-resources simulate:runtime=MINUTES simulate:mem_mb=MB."
ENDINGS = {
    "COMPLETED": "",
    "TIMEOUT": "reached its time limit of {runtime} min. Give it more with --set-resources simulate:runtime=MINUTES.",
    "OUT_OF_MEMORY": "ran out of its {mem_mb} MB of memory. Give it more with --set-resources simulate:mem_mb=MB.",
    "FAILED": "failed.",
    "CANCELLED": "was cancelled.",
    "PREEMPTED": "was pre-empted.",
    "DEADLINE": "missed its deadline.",
    "NODE_FAIL": "lost its node.",
    "BOOT_FAIL": "lost its node.",
    "UNSTARTED": "could not start. Check that the nodes can write to this folder.",
    "LOST": "left the queue without a result. Check that the nodes can write to this folder.",
}
_LAST_WORDS = {
    "OUT_OF_MEMORY": r"oom[-_]kill|[Ee]xceeded (job )?memory limit",
    "TIMEOUT": "DUE TO TIME LIMIT",
    "CANCELLED": r"\*\*\* JOB .* CANCELLED",
    "FAILED": EXITED,
}
_HOPELESS = re.compile(r"Partition(Config|\w+Limit)|Max\w*Per(Job|Node)|Invalid(Account|QOS)|NotAllowed|BadConstraints")
_STALLED = re.compile(r"(?i)held|Partition(Down|Inactive)|ReqNodeNotAvail|DOWN|Grp\w*(Minutes|Wall)")


class SlurmError(Exception):
    """One of Slurm's commands failed."""


class Entry(NamedTuple):
    state: str
    reason: str = ""
    comment: str = ""

    @property
    def hopeless(self) -> bool:
        """It waits for something that can never be granted."""
        return self.state == "PENDING" and bool(_HOPELESS.search(self.reason))

    @property
    def stalled(self) -> bool:
        """It waits for somebody to act."""
        return self.state in ("PENDING", "REQUEUE_HOLD", "SPECIAL_EXIT") and bool(_STALLED.search(self.reason))


def ask(*command: str, clusters: Collection[str] = ()) -> str:
    """A user's own defaults for these commands could hide jobs, so they are left out."""
    plain = {key: value for key, value in os.environ.items() if not key.startswith(("SQUEUE_", "SACCT_", "SCANCEL_"))}
    where = [f"--clusters={','.join(clusters)}"] if clusters else []
    try:
        done = subprocess.run([*command, *where], capture_output=True, errors="replace", timeout=60, env=plain)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise SlurmError(str(error)) from None
    if done.returncode:
        raise SlurmError(done.stderr.strip() or f"{command[0]} ended with status {done.returncode}")
    return done.stdout


def listed(name: str, clusters: Collection[str]) -> dict[str, Entry]:
    """This user's jobs of that name, by their number. Slurm forgets each some seconds or minutes after its end."""
    options = ("--noheader", "--states=all", f"--user={os.getuid()}", f"--name={name}", "--format=%i|%T|%r|%k")
    rows = (line.strip().split("|", 3) for line in ask("squeue", *options, clusters=clusters).splitlines())
    return {row[0]: Entry(*row[1:]) for row in rows if row[1:]}


def last_words(log: Path) -> tuple[str | None, str]:
    """How a job ended, if Slurm's log of it tells, and that log."""
    try:
        text = log.read_text(errors="replace")
    except OSError:
        text = ""
    return next((state for state, words in _LAST_WORDS.items() if re.search(words, text)), None), text


def remedy(refusal: str) -> str:
    if re.search(r"MaxSubmit|GrpSubmit", refusal):
        return "Queue fewer jobs at once with --jobs N."
    if re.search(r"(?i)time ?limit|wall|memory|config|Per(Job|Node)", refusal):
        return f"{_SMALLER} Or choose another partition with --default-resources slurm_partition=NAME."
    if re.search(r"(?i)account|partition|qos", refusal):
        return _SITE
    return "If Slurm was only busy, run the same command again."
