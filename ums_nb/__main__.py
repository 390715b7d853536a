# Written by hand, not exported.
from ums_nb.tools.cli import main

raise SystemExit(main())
