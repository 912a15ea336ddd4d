"""Electronic seals on a certificate's two files: making them, checking them, and judging whom they come from.

Nothing here reads the database. The one address that is ever contacted is the operator's time-stamp authority.
"""

import warnings

# pyHanko imports DSA, which calchain does not sign with, and cryptography would say so on the user's terminal.
warnings.filterwarnings("ignore", "DSA is deprecated", module="pyhanko")
