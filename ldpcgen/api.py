"""The public names. Use them as `ldpcgen.<name>`."""

from ldpcgen.flows.asic.command import AsicReport, measure_asic
from ldpcgen.flows.asic.layout_tools import pdk_install
from ldpcgen.flows.ber.outputs import plot, read_run
from ldpcgen.flows.ber.results import BerPoint, BerReport
from ldpcgen.flows.ber.sweep import ber
from ldpcgen.flows.build import build
from ldpcgen.flows.codes import code_design, code_export, code_info, code_list
from ldpcgen.flows.data.arrays import DecodedFrames, decode_llrs, encode_bits
from ldpcgen.flows.data.command import ChannelReport, CodingReport, TransportReport, channel, decode, encode
from ldpcgen.flows.explore.command import explore
from ldpcgen.flows.explore.results import ExploredDesign, ExploreReport
from ldpcgen.flows.find_tables import TablesReport, find_tables
from ldpcgen.flows.fpga import FpgaReport, measure_fpga
from ldpcgen.flows.generate.command import CoreDescription, generate
from ldpcgen.flows.prototype.build import prototype
from ldpcgen.flows.prototype.folder import PrototypeReport
from ldpcgen.flows.prototype.host import board
from ldpcgen.flows.reports.build_report import BuildReport
from ldpcgen.flows.vectors.command import VectorsReport, vectors
from ldpcgen.flows.verify.block_bench import BlockReport, verify_block
from ldpcgen.flows.verify.command import VerifyReport, verify
from ldpcgen.hdl.catalog import cores, make_core
from ldpcgen.hdl.core import Core, Decoder
from ldpcgen.models.channel.modem import Channel
from ldpcgen.models.codes import load_code
from ldpcgen.models.codes.block import BlockCode, BlockModes
from ldpcgen.models.codes.info import BlockInfo, CodeInfo, FixedInfo, PnccInfo
from ldpcgen.models.codes.pncc import PnccCode
from ldpcgen.models.codes.pncc_fixed import FixedCode

__all__ = [
    "AsicReport",
    "BerPoint",
    "BerReport",
    "BlockCode",
    "BlockInfo",
    "BlockModes",
    "BlockReport",
    "BuildReport",
    "Channel",
    "ChannelReport",
    "CodeInfo",
    "CodingReport",
    "Core",
    "CoreDescription",
    "DecodedFrames",
    "Decoder",
    "ExploreReport",
    "ExploredDesign",
    "FixedCode",
    "FixedInfo",
    "FpgaReport",
    "PnccCode",
    "PnccInfo",
    "PrototypeReport",
    "TablesReport",
    "TransportReport",
    "VectorsReport",
    "VerifyReport",
    "ber",
    "board",
    "build",
    "channel",
    "code_design",
    "code_export",
    "code_info",
    "code_list",
    "cores",
    "decode",
    "decode_llrs",
    "encode",
    "encode_bits",
    "explore",
    "find_tables",
    "generate",
    "load_code",
    "make_core",
    "measure_asic",
    "measure_fpga",
    "pdk_install",
    "plot",
    "prototype",
    "read_run",
    "vectors",
    "verify",
    "verify_block",
]
