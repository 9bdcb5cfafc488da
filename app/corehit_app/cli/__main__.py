"""How `serve` starts its workers, whether or not `corehit` is on the PATH."""

from corehit_app.cli import main

raise SystemExit(main())
