"""The name under which the first release showed `models.block.encoder`."""

from ldpcgen.models.block.encoder import BlockEncoder, encoder_of

__all__ = ["BlockEncoder", "encoder_of"]
