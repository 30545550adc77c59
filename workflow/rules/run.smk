"""The rules of the whole run: published, summary, brief and report.

There is one for each stage that poxfit/pipeline/run_stages.py declares.
"""

for stage in RUN_STAGES.values():

    rule:
        name:
            stage.name
        input:
            before_run_stage(stage),
            job=job(stage.name, ""),
        output:
            [path.as_posix() for path in stage.outputs(PLAN.gathered)],
            [figures_in(path.as_posix(), stage.name) for path in stage.folders],
        params:
            digest=PLAN.run.get(stage.name),
        log:
            f"logs/{stage.name}.log",
        priority: stage.priority
        threads: 1
        resources:
            mem_mb=stage.mem_mb,
            runtime=stage.minutes,
        conda:
            environment
        shell:
            COMMAND

    workflow.get_rule(stage.name).docstring = stage.run.__doc__
