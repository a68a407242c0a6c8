"""Commands that must succeed."""

import subprocess
from dataclasses import dataclass
from pathlib import Path


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done.stdout


@dataclass
class Environment:
    folder: Path
    variables: dict

    def run(self, *command, **variables):
        return run(*command, cwd=self.folder, env=self.variables | variables)
