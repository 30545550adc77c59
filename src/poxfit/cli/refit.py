"""`poxfit refit`."""

from typing import Annotated

import typer


def refit(
    context: typer.Context,
    accept_shorter: Annotated[
        bool,
        typer.Option("--accept-shorter", help="Take a download that has lost most of its history."),
    ] = False,
) -> None:
    """Download, re-fit what changed, and record it under history/.

    This is what a scheduler calls. Other options go to Snakemake.
    """
    from poxfit.pipeline.launch import launch
    from poxfit.pipeline.plan import RefitOptions

    raise typer.Exit(launch(context.args, RefitOptions(accept_shorter)))
