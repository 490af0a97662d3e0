"""What the terminal shows while jobs run: a line for each finished job, and what needs attention.

Snakemake's own log, in `.snakemake/log/`, keeps everything.
"""

import logging
import re
import sys
from collections.abc import Callable

from astroquartet.workflow.job import EXPLAINED_FAULT

_ROUTINE_EVENTS = {"job_info", "group_info", "job_started", "progress"}
_ROUTINE_WORDS = ("Select jobs to execute", "Complete log", "Elapsed time", "Shutting down")
_FAILURE_EVENTS = {"job_error", "group_error"}
_FAILURE_WORDS = ("Exiting because a job execution failed", "At least one job did not complete")


class Terminal:
    """A filter for the handler through which Snakemake writes to the terminal.

    Attributes:
        failed_logs: The log of each job that has failed, and has not succeeded since.
        has_ended: Once set, Snakemake's own words on the failures are left out.
    """

    def __init__(self) -> None:
        self.failed_logs: dict[object, list[str]] = {}
        self.has_ended = False
        self._finished = ""
        self._is_explained = False

    def filter(self, record: logging.LogRecord) -> bool:
        """Say whether a record of Snakemake's is shown, and note the jobs that finish and fail."""
        event, message = str(getattr(record, "event", "")), record.getMessage()
        if event == "job_finished":
            self.failed_logs.pop(getattr(record, "job_id", None), None)
            self._finished = re.sub(r".*Rule: (\w+).*", r"\1", message)
            return False
        if event == "progress":
            print(f"[{record.__dict__['done']}/{record.__dict__['total']}] {self._finished}", file=sys.stderr)
        if event in _FAILURE_EVENTS:
            for job in getattr(record, "job_error_info", None) or [record.__dict__]:
                self.failed_logs[job.get("jobid")] = list(job.get("log") or [])
            is_explained, self._is_explained = self._is_explained, False
            return not is_explained
        if f"returned non-zero exit status {EXPLAINED_FAULT}" in message:
            self._is_explained = True
            return False
        if any(words in message for words in _FAILURE_WORDS):
            return not self.has_ended and _FAILURE_WORDS[1] in message
        return event not in _ROUTINE_EVENTS and not message.startswith(_ROUTINE_WORDS)


def filter_terminal(logger: logging.Logger, is_shown: Callable[[logging.LogRecord], bool]) -> None:
    """Filter what a logger writes to the terminal, and not what it writes to files or plugins."""
    for handler in logger.handlers:
        if isinstance(handler, logging.StreamHandler) and not isinstance(handler, logging.FileHandler):
            handler.addFilter(is_shown)
