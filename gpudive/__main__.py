import sys

from gpudive._cli import main

sys.exit(main())
