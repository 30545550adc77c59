"""A run's fork server, and what it imports for the jobs."""

import gc
import os
import signal
import sys
from importlib import import_module

from poxfit.pipeline.processes.fork_server import is_wanted, serve

# What several jobs of a usual run need. A job imports the rest itself.
MODULES = (
    "pandas",
    "poxfit.pipeline.jobs",
    "scipy.stats",
    "poxfit.inference.summary",
    "poxfit.answers.assessment",
    "poxfit.analysis.measures",
    "poxfit.interventions.drivers",
    "poxfit.report.figures.catalogue",
    "poxfit.report.summary",
    "poxfit.report.html.page",
    "llvmlite.binding",
    "matplotlib.backends.backend_agg",
)


def compile_templates() -> None:
    """While the plan is being made, since the page is the last job and all else waits for it."""
    from poxfit.report.html.markup import environment

    for name in environment().list_templates(extensions=["html"]):
        environment().get_template(name)


def load_models() -> None:
    """Of the analyses in the run's plan. `run_of` keeps them."""
    import psutil

    from poxfit.pipeline.job_files import stage_job
    from poxfit.pipeline.plan import saved_plan
    from poxfit.pipeline.stored import run_of

    os.chdir(psutil.Process(os.getppid()).cwd())  # the project may be newer than this process
    plan = saved_plan()
    for name in plan.single:
        if "fit" in plan.analyses[name]:
            run_of(stage_job("fit", name), ()).model.values()


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # as in a job of its own
    gc.disable()  # imports leave little garbage, and no job need search through what they made
    listener = int(sys.argv[1])
    for module in MODULES:
        if is_wanted(listener, patience=0):  # a run may have nothing to do
            import_module(module)
    if is_wanted(listener, patience=0):
        compile_templates()
    if is_wanted(listener):
        from poxfit.pipeline.jobs import main

        load_models()
        gc.freeze()
        gc.enable()
        serve(listener, main)
    os._exit(0)  # the run waits for this, and Python would first take all its libraries apart
