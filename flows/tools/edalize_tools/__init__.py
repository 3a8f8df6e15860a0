"""Our own Edalize tools. Edalize finds a tool only as `edalize.tools.<name>`, so they are registered there."""

import sys

from ldpcgen.flows.tools.edalize_tools import librelane, opensta

sys.modules["edalize.tools.ldpcgen_librelane"] = librelane
sys.modules["edalize.tools.ldpcgen_opensta"] = opensta
