"""What the rules share. A job's file, that job's digest, and the command that runs it."""

import re
import sys

from snakemake.settings.types import DeploymentMethod

from poxfit.analysis.stages import STAGES
from poxfit.pipeline.hooks import REFUSED
from poxfit.pipeline.layout import batch_mark, folders_of, is_current, job_path, outputs
from poxfit.pipeline.processes.shell import COMMAND
from poxfit.pipeline.run_stages import RUN_STAGES

NOTHING = "(?!)"
ENTRY_OF = {name: entry for entry, names in PLAN.places.items() for name in names}
BATCH_OF = {name: batch for batch, names in PLAN.batches.items() for name in names}


wildcard_constraints:
    analysis="|".join(map(re.escape, PLAN.analyses)) or NOTHING,
    batch="|".join(map(re.escape, PLAN.batches)) or NOTHING,


def environment(wildcards):
    """Jobs run where poxfit is installed. With `--sdm conda`, that environment is activated."""
    methods = workflow.deployment_settings.deployment_method
    return sys.prefix if DeploymentMethod.CONDA in methods else None


def job(stage, analysis="{analysis}"):
    """A dry run leaves a job's file as it is. Without it, Snakemake sees that the job is due."""

    def path(wildcards):
        found = job_path(stage, analysis).as_posix().format(**wildcards)
        return [] if found in PLAN.due else found

    return path


def digest(stage):
    return lambda wildcards: PLAN.analyses[wildcards.analysis].get(stage)


def results_before(stage):
    """The outputs of the stages that this one builds on, as far as they are planned."""

    def paths(wildcards):
        name, planned = wildcards.analysis, PLAN.analyses[wildcards.analysis]
        found = {each: outputs(each, name) for each in stage.inputs(planned)}
        # The same counts from another file rerun `ingest`, but no stage that is up to date.
        if "ingest" in found and is_current(stage.name, name, planned.get(stage.name)):
            found["ingest"] = [ancient(path) for path in found["ingest"]]
        of_others = of_places(stage, name) + of_entry([name], stage)
        return [path for own in found.values() for path in own] + of_others

    return paths


def of_places(stage, entry):
    """What a stage across an entry's places takes from them. Their counts are in the plan."""
    paths = []
    for name in PLAN.places.get(entry, ()):
        for each in stage.inputs(PLAN.analyses[name]):
            if each != "ingest":
                paths += [batch_mark(BATCH_OF[name]).as_posix()] if name in BATCH_OF else outputs(each, name)
    return list(dict.fromkeys(paths))


def of_entry(names, *stages):
    """What these stages of some places of one entry take from the stages across all its places."""
    entry = ENTRY_OF.get(names[0])
    before = {each for stage in stages for each in stage.inputs(PLAN.analyses.get(entry, {}))}
    before = {each for each in before if STAGES[each].across}
    return [path for each in sorted(before) for path in outputs(each, entry)]


def before_batch(wildcards):
    names = PLAN.batches[wildcards.batch]
    return of_entry(names, *{STAGES[each] for name in names for each in PLAN.analyses[name]})


def before_run_stage(run_stage):
    def paths(wildcards):
        read = PLAN.read_by(run_stage.name)
        stages = [(stage, name) for name in PLAN.single for stage in read[name]]
        found = [Path(path) for each in stages for path in (*outputs(*each), *folders_of(*each))]
        if run_stage.reads:
            found += map(batch_mark, PLAN.batches)
        for each in run_stage.after:
            if each in PLAN.run:
                found += [*RUN_STAGES[each].outputs(PLAN.gathered), *RUN_STAGES[each].folders]
        return [path.as_posix() for path in found]

    return paths


def asked_for_alone(wildcards):
    """Files of a batch's places that a target or a rule names. Their own rules go first."""
    named = [*workflow.dag_settings.targets, *(p for rule in workflow.rules for p in rule.input)]
    paths = {Path(path).as_posix() for path in named if isinstance(path, str)}
    own = [(stage, name) for name in PLAN.batches[wildcards.batch] for stage in PLAN.analyses[name]]
    return [path for each in own for path in outputs(*each) if path in paths]


def figures_in(folder, category):
    """A folder of figures, which `snakemake --report` shows."""
    return report(directory(folder), patterns=["{figure}.png"], category=category)
