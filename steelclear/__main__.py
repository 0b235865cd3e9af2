import sys

from steelclear.cli.main import as_process

sys.exit(as_process())
