# What the terminal shows during a run, and at its end.

from astroquartet.workflow.terminal import Terminal, filter_terminal
from astroquartet.workflow.warm_start import start_jobs_warm

TERMINAL = Terminal()

if not workflow.output_settings.verbose:
    # The table of jobs has a line for each figure. It comes before `onstart`, and only a dry run needs it.
    filter_terminal(logger, lambda record: not hasattr(record, "stats") or workflow.dryrun)


def print_ending():
    """Print the main results of the papers and of each study that the run was asked for."""
    from astroquartet.workflow.ending import papers_ending, study_ending

    files = {}
    for job in workflow.dag.jobs:
        outputs, logs = files.setdefault(job.wildcards.get("study"), ([], []))
        outputs += map(str, job.output)
        logs += map(str, job.log)
    endings = [study_ending(name, *files[name]) for name in config["studies"] if name in files]
    if not config["studies"] and any(job.rule.name.endswith("studies") for job in workflow.dag.jobs):
        endings.append("WARNING No study is defined. Give --configfile, or start from `astroquartet init`.")
    for ending in filter(None, [*endings, papers_ending(*files.get(None, ([], [])))]):
        print(f"\n{ending}", file=sys.stderr)


onstart:
    if not workflow.output_settings.verbose:
        filter_terminal(logger, TERMINAL.filter)
    if workflow.executor_plugin.common_settings.local_exec:
        # Each finished job leaves a timer of this limiter, which wakes the scheduler every second for good.
        workflow.scheduler.job_rate_limiter = None
        start_jobs_warm(len(workflow.dag), workflow.cores)


onsuccess:
    if not workflow.touch:
        print_ending()


onerror:
    from astroquartet.workflow.ending import logged_messages

    faults = logged_messages("ERROR", [log for logs in TERMINAL.failed_logs.values() for log in logs])
    if faults:
        TERMINAL.has_ended = True
        print("\nThe run stopped. What has finished is kept.", *faults, sep="\n", file=sys.stderr)
