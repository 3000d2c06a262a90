# What happens when a run starts and ends.

import time

from econoise.steps import lock, logs

STARTED = time.time()


def lock_results():
    try:
        lock.hold(Path(RESULTS))
    except InputError as error:
        raise WorkflowError(str(error)) from None


def print_failures():
    print(f"\n{logs.messages(Path(LOGS), STARTED)}\n", file=sys.stderr)


def print_summary():
    made = {str(file) for job in workflow.dag.jobs for file in job.output}
    if f"{RESULTS}/report.html" in made:
        print(f"\n{Path(RESULTS, 'summary.txt').read_text()}\nReport:  {RESULTS}/report.html")
    if project.label != OWN:
        print(f"Figures: {FIGURES}/\nTables:  {RESULTS}/")
