import sys

from steelclear.cli.main import main

sys.exit(main())
