"""The name under which the first release showed `hdl.pncc.flooding.core`."""

from ldpcgen.hdl.pncc.flooding.core import PnccDecV1, PnccDecV2, PnccDecV3, PnccDecV4, PnccDecV5, PnccDecV6

__all__ = ["PnccDecV1", "PnccDecV2", "PnccDecV3", "PnccDecV4", "PnccDecV5", "PnccDecV6"]
