"""A core's model in C, with its wrappers for SystemVerilog and MATLAB. The templates are in reports/templates/c."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ldpcgen.flows.reports.templating import render
from ldpcgen.hdl.catalog import cores
from ldpcgen.hdl.core import Core, Decoder
from ldpcgen.hdl.dvb.family import DvbCore
from ldpcgen.hdl.nr.decoder.program import ordered_rows
from ldpcgen.hdl.nr.decoding import NrDecoding
from ldpcgen.hdl.nr.family import NrCore
from ldpcgen.hdl.nr.header import BLOCK_BITS, BLOCK_FIELDS
from ldpcgen.hdl.nr.receiver.core import NrRx
from ldpcgen.hdl.nr.transport.core import TransportCore
from ldpcgen.hdl.nr.transport.request import BLOCK_NUMBER_BITS, REQUEST_FIELDS
from ldpcgen.hdl.pncc.family import PnccEncoderCore
from ldpcgen.hdl.pncc.layered.core import PnccDecLayered
from ldpcgen.hdl.qc.decoder_family import BlockDecoderCore
from ldpcgen.hdl.qc.family import BlockCore
from ldpcgen.models.arrays import Indices, runs_of
from ldpcgen.models.block.decoders import BlockDecoder, FloodingBlockDecoder, LayeredBlockDecoder, block_layers
from ldpcgen.models.block.encoder import encoder_of
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.check_rules import AMinStar, CheckRule, MaxQuartet, MinSum, TableRule
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.codes.hidden_form import HiddenForm
from ldpcgen.models.codes.pncc_fixed import FixedCode
from ldpcgen.models.dvb.standard import MODULATIONS, column_order
from ldpcgen.models.nr.code_block import CodeBlock
from ldpcgen.models.nr.decoder import NrDecoder
from ldpcgen.models.nr.receiver import PAGE_VALUES, SYMBOLS_AT_ONCE
from ldpcgen.models.nr.segmentation import MOST_INFO_BITS
from ldpcgen.models.pncc.encoder import PnccEncoder
from ldpcgen.models.pncc.layered import LayeredDecoder
from ldpcgen.models.version import VERSION

FOLDER = "model"
PARTS = ("model.h", "model.c", "dpi.c", "model_pkg.sv", "mex.c")
NEVER_REACHED = 1 << 20

# The arithmetic that the templates have.
RULES = (MinSum, MaxQuartet, AMinStar, TableRule)
DECODERS = (LayeredBlockDecoder, FloodingBlockDecoder, NrDecoder)


def has_c_model(core: Core) -> bool:
    """A user's subclass may have arithmetic that the templates know nothing of."""
    if type(core) not in cores() or not core.framed:
        return False
    if isinstance(core, PnccEncoderCore):
        return core.encoder_model is PnccEncoder and core.beat_streams == 1
    if isinstance(core, BlockDecoderCore | NrDecoding):
        model = core.model() if isinstance(core, BlockDecoderCore) else core.model
        return type(model) in DECODERS and type(model.rule) in RULES
    if isinstance(core, PnccDecLayered):
        return type(core.model) is LayeredDecoder
    return isinstance(core, BlockCore | NrCore)


def c_model_names(core: Core) -> list[str]:
    return [f"{FOLDER}/{core.top_name}_{part}" for part in PARTS] if has_c_model(core) else []


def c_model_files(core: Core) -> dict[str, str]:
    if not has_c_model(core):
        return {}
    values = {
        "top": core.top_name,
        "made_by": _in_a_comment(f"Made by ldpcgen {VERSION}: {core.recipe}"),
        "mode_count": len(core.modes),
        "usual_mode": 0,
        "is_block": isinstance(core, BlockCore | NrCore),
        "decodes": isinstance(core, Decoder),
        "verb": "decode" if isinstance(core, Decoder) else "encode",
        "has_status": isinstance(core, BlockDecoderCore | NrDecoding),
        "soft_output": core.beat_out.soft,
        "beat_lanes": core.beat_in.lanes,
    }
    if isinstance(core, Decoder):
        values |= {"llr_step": core.llr_step, "input_limit": core.quantiser.limit}
    if isinstance(core, DvbCore):
        values |= _block_values(core.ldpc) | _dvb_values(core)
    elif isinstance(core, BlockCore):
        values |= _block_values(core)
    elif isinstance(core, NrCore):
        values |= _nr_values(core)
    elif isinstance(core, PnccEncoderCore | PnccDecLayered):
        values |= _pncc_values(core)
    return {name: render(f"c/{part}", **values) for name, part in zip(c_model_names(core), PARTS, strict=True)}


def _in_a_comment(text: str) -> str:
    """A code is named after the user's file. Nothing of that may end a comment, or be a trigraph."""
    return re.sub(r"[^A-Za-z0-9 _.,:/+='-]", "_", text)


def _listed(numbers: Iterable[Any]) -> str:
    return ", ".join(str(int(each)) for each in numbers)


def _runs(columns: Indices) -> str:
    return _listed([*(each for run in runs_of(columns) for each in (run.start, run.stop - run.start)), 0, 0])


def _layers(core: BlockCore, mode: int) -> tuple[BlockCode, list[Indices]]:
    """The circulants that the core works on, and each layer's as [circulant, block column and shift]."""
    code, model = core.codes[mode], core.model(mode) if isinstance(core, BlockDecoderCore) else None
    if core.hidden_forms:
        form = core.hidden_forms[mode]
        return form, form.layers(model.order, model.edge_orders) if isinstance(
            model, LayeredBlockDecoder
        ) else form.layers()
    # A block row's first check has each circulant's shift as its lane.
    layers = model.layers if model else block_layers(code)
    return code, [np.column_stack(np.divmod(layer[:, 0], code.z)) for layer in layers]


def _mode_values(core: BlockCore, mode: int) -> dict[str, Any]:
    matching, (code, layers) = core.matching(mode), _layers(core, mode)
    if isinstance(core, BlockDecoderCore):
        outputs = np.setdiff1d(core.output_columns(matching.code), matching.shortened_columns)
        columns = matching.sent_columns, outputs, matching.known_columns
    else:
        columns = matching.data_columns, matching.sent_columns, matching.shortened_columns
    return {
        "number": mode,
        "name": _in_a_comment(code.name),
        "sizes": _listed([code.z, code.block_columns, len(layers)]),
        "layers": [_listed([len(layer), *layer.ravel()]) for layer in layers],
        "runs": dict(zip(("input", "output", "known"), map(_runs, columns), strict=True)),
        "dealt": code.block_rows if isinstance(code, HiddenForm) and code.is_dealt else 0,
    }


def _dvb_values(core: DvbCore) -> dict[str, Any]:
    def order(code: BlockCode, size: int) -> str:
        return f'"{"".join(map(str, column_order(code, size)))}"' if size in MODULATIONS.values() else "NULL"

    outer_codes = [
        {
            "sizes": _listed([code.n, bch.k, bch.zeros_before, bch.t, bch.field_bits, bch.field_polynomial]),
            "orders": ", ".join(order(code, size) for size in range(max(MODULATIONS.values()) + 1)),
        }
        for code, bch in zip(core.codes, core.bch_codes, strict=True)
    ]
    return {"family": "dvb", "outer_codes": outer_codes, "symbol_bits": core.symbol_bits}


def _rule_values(rule: CheckRule) -> dict[str, Any]:
    if isinstance(rule, MinSum):
        return {"kind": "min-sum", "limit": rule.limit, "offset": rule.offset, "dropped": rule.dropped_bits}
    if isinstance(rule, MaxQuartet):
        return {"kind": "quartet", "limit": rule.limit, "tables": {"correction": _listed(rule.corrections)}}
    if isinstance(rule, AMinStar):
        return {"kind": "a-min", "limit": rule.limit, "tables": {"correction": _listed(rule.corrections)}}
    assert isinstance(rule, TableRule)
    tables = {"inward": _listed(rule.inward), "outward": _listed(rule.outward)}
    return {"kind": "tables", "sums": rule.sums, "tables": tables}


def _block_values(core: BlockCore) -> dict[str, Any]:
    values: dict[str, Any] = {"family": "block", "modes": [_mode_values(core, mode) for mode in range(len(core.codes))]}
    values |= {"zeros_after": core.matching(0).zeros_after}
    if not isinstance(core, BlockDecoderCore):
        spare_bits = [
            _listed([mode, bit, len(terms), *terms])
            for mode, code in enumerate(core.codes)
            if code.subcode
            for bit, terms in encoder_of(code).steps[: len(code.free_columns) - code.k]
        ]
        return values | {"spare_bits": spare_bits}
    return values | _decoder_values(core.model(), core.hidden_forms or core.codes, core.output_bits)


def _decoder_values(model: BlockDecoder, codes: Sequence[BlockCode], output_bits: int) -> dict[str, Any]:
    layered = isinstance(model, LayeredBlockDecoder)
    return {
        "rule": _rule_values(model.rule),
        "most_degree": max(np.bincount(code.circulants[:, 0]).max() for code in codes),
        "layered": layered,
        "certain": model.rule.top,
        "shares_bits": not layered or any(code.most_circulants > 1 for code in codes),
        "iterations": model.iterations,
        "most_iterations": (1 << model.iterations.bit_length()) - 1,
        "early_stop": model.early_stop,
        "total_limit": model.total_limit or NEVER_REACHED,
        "output_limit": full_scale(output_bits),
    }


def _nr_values(core: NrCore) -> dict[str, Any]:
    graphs = {graph: [_listed(entry) for row in ordered_rows(graph) for entry in row] for graph in core.served.graphs}
    values: dict[str, Any] = {"graphs": graphs, "max_z": core.max_z}
    if isinstance(core, NrDecoding):
        longest = core.served.longest_block
        values |= _decoder_values(core.model.of(longest), [longest.code], core.beat_out.lane_bits)
    if isinstance(core, NrRx):
        values |= {"room": core.room, "stops_on_crc": core.crc_stop, "most_blocks": 1 << BLOCK_NUMBER_BITS}
        values |= {"page_values": PAGE_VALUES, "symbols_at_once": SYMBOLS_AT_ONCE}
    if not isinstance(core, TransportCore):
        offsets = {field.name: core.beat_in.offset_of(field.name) for field in BLOCK_FIELDS}
        mode = 0 if core.code_block == CodeBlock(1, core.max_z) else core.usual_user
        return values | {"family": "nr_block", "offsets": offsets, "mode_count": 1 << BLOCK_BITS, "usual_mode": mode}
    usual = core.beat_in.fields_of(core.usual_user)
    return values | {
        "family": "nr_transport",
        "request_fields": REQUEST_FIELDS,
        "usual_request": _listed(usual[field.name] for field in REQUEST_FIELDS),
        "usual_text": f"{usual['info_bits']} bits in {usual['coded_bits']}",
        "most_info_bits": MOST_INFO_BITS,
    }


def _pncc_values(core: PnccEncoderCore | PnccDecLayered) -> dict[str, Any]:
    code = core.code
    lanes = {"permutations": code.permutations} if isinstance(code, FixedCode) else {"shifts": code.shifts}
    values = {
        "family": "pncc",
        "code": code,
        "code_name": _in_a_comment(code.name),
        "tail_groups": core.tail_beats,
        "tables": {name: list(map(_listed, rows)) for name, rows in ({"delays": code.delays} | lanes).items()},
    }
    if isinstance(core, PnccEncoderCore):
        return values
    rules = [each.new.rule for each in core.iterations]
    certain = max(rule.top for rule in rules)
    answers = [_listed(rule.shape(np.arange(certain + 1))) for rule in rules]
    return values | {"certain": certain, "answers": answers, "rests": core.rest}
