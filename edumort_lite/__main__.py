"""``python -m edumort_lite`` is the ``edumort`` command."""

from ._cli import main

raise SystemExit(main())
