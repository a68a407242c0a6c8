"""The `eegret` command. It exits with 0 when done, 1 when something failed, 2 on wrong usage."""

import typer

from eegret_server.commands import (
    accounts,
    backup,
    cache,
    demo,
    doctor,
    inspect,
    recipes,
    run,
    serve,
    simulate,
    tune,
    upload,
    verify,
)
from eegret_server.commands.exits import run_app

app = typer.Typer(
    help="Supervised and automated quality control of EEG.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(serve.serve)
app.command()(demo.demo)
app.command()(run.run)
app.command()(inspect.inspect)
app.command()(verify.verify)
app.command()(simulate.simulate)
app.command()(tune.tune)
app.command()(recipes.recipes)
app.command()(recipes.steps)
app.command()(cache.cache)
app.command()(upload.upload)
app.command()(accounts.token)
app.command()(accounts.reset_password)
app.command()(backup.backup)
app.command()(backup.restore)
app.command()(doctor.doctor)


def main() -> None:
    run_app(app)
