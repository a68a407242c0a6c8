"""`python -m eegret_server.database MESSAGE` drafts a migration from the models' changes."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from alembic import command

from eegret_server.database.engine import make_engine
from eegret_server.database.migrating import alembic_config, migrate
from eegret_server.settings import Settings

if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    number = len(list(Path(__file__).with_name("versions").glob("*.py"))) + 1
    with TemporaryDirectory() as folder:
        settings = Settings(data=Path(folder), database_url=None)
        migrate(settings)
        with make_engine(settings).begin() as connection:
            config = alembic_config(connection)
            config.set_main_option("file_template", "v%%(rev)s_%%(slug)s")
            command.revision(config, sys.argv[1], autogenerate=True, rev_id=f"{number:04}")
