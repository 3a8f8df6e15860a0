"""What `build` found, which the datasheet shows."""

from dataclasses import dataclass

from ldpcgen.flows.asic.command import AsicReport
from ldpcgen.flows.ber.results import BerReport
from ldpcgen.flows.fpga import FpgaReport
from ldpcgen.flows.generate.command import CoreDescription
from ldpcgen.flows.reports.report import Report
from ldpcgen.flows.verify.command import VerifyReport


@dataclass(frozen=True, kw_only=True)
class BuildReport(Report):
    passed: bool
    """It equals its model and, if it is a decoder, decodes."""
    description: CoreDescription
    verify: VerifyReport
    ber: BerReport | None
    """For an encoder, the curve of its code's default decoder."""
    fpga: FpgaReport | None
    asic: AsicReport | None
