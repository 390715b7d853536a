# Written by hand, not exported.
from ums_nb.cli import main

raise SystemExit(main())
