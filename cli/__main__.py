"""`python -m runoff.cli`."""

from runoff.cli.main import main

raise SystemExit(main())
