"""Commands that take a user's own files through a code."""

from pathlib import Path
from typing import Any

import click

from ldpcgen.cli.common import (
    PATH,
    CoreCommand,
    channel_options,
    core_argument,
    json_option,
    mode_option,
    output_option,
    print_json,
    rate_matching_options,
    seed_option,
)


class _WithEncoder(CoreCommand):
    role = "encoder"


class _WithDecoder(CoreCommand):
    role = "decoder"


BIT_FORMAT = click.Choice(["bytes", "text", "unpacked"])

source_argument = click.argument("source", metavar="IN", type=PATH)
core_option = click.option("--core", help="The core.  [default: the best for the code]")
rtl_option = click.option("--rtl", is_flag=True, help="Run the Verilog, and not the model.")
input_format_option = click.option("--input-format", type=BIT_FORMAT, help="[default: text for .txt, else bytes]")
output_format_option = click.option("--output-format", type=BIT_FORMAT, help="[default: text for .txt, else bytes]")
order_option = click.option(
    "--bit-order", type=click.Choice(["lsb", "msb"]), default="lsb", show_default=True, help="A byte's first bit."
)
format_option = click.option(
    "--format",
    type=click.Choice(["text", "npy", "float32", "int8"]),
    help="Of the soft values.  [default: text for .txt and .csv, npy for .npy, int8 for .i8, else float32]",
)


@click.command(cls=_WithEncoder)
@source_argument
@output_option("The coded bits: 0 and 1 in a .txt file, else packed.")
@core_option
@mode_option
@rate_matching_options
@rtl_option
@input_format_option
@output_format_option
@order_option
@json_option
def encode(as_json: bool, **options: Any) -> None:
    """Encode a file."""
    from ldpcgen.flows.data.command import encode

    report = encode(**options)
    if as_json:
        print_json(report.as_json())
    elif report.core == "nr-tx" or (options.get("coded_bits") and not options.get("info_bits")):
        click.echo(f"Encoded {report.info_bits:,} bits into {report.coded_bits:,} with {report.core}.")
    else:
        whole_bytes = f"--length {report.info_bits // 8} (bytes) or " if report.info_bits % 8 == 0 else ""
        click.echo(
            f"Encoded {report.info_bits:,} bits into {report.coded_bits:,} with {report.code}."
            f" To trim the padding, decode with {whole_bytes}--length {report.info_bits} (into .txt)."
        )
        if report.core == "dvb-tx":
            click.echo(f"Give channel and decode --core dvb-rx --modulation {report.options['modulation'] or 'bpsk'}.")


@click.command(cls=_WithDecoder)
@source_argument
@output_option("The received samples of BPSK, or else log-likelihood ratios.")
@click.option("--ebn0", type=float, help="In dB, at the code's rate.")
@click.option("--esn0", type=float, help="In place of --ebn0: the energy of a symbol over N0.")
@channel_options
@core_option
@mode_option
@rate_matching_options
@format_option
@input_format_option
@order_option
@seed_option()
@json_option
def channel(as_json: bool, **options: Any) -> None:
    """Send coded bits through a modulation, fading and noise."""
    from ldpcgen.flows.data.command import channel

    report = channel(**options)
    if as_json:
        print_json(report.as_json())
    else:
        advice = " Decode with --unit llr." * (report.unit == "llr")
        click.echo(f"Sent {report.bits:,} bits; {report.bit_errors:,} arrived with the wrong sign.{advice}")


@click.command(cls=_WithDecoder)
@source_argument
@output_option("The decoded bits: 0 and 1 in a .txt file, else packed.")
@core_option
@mode_option
@rate_matching_options
@rtl_option
@format_option
@click.option(
    "--unit",
    type=click.Choice(["amplitude", "llr"]),
    help="What the values are: BPSK samples round ±1, or log-likelihood ratios of any modulation."
    "  [default: amplitude; llr with a --modulation other than bpsk]",
)
@click.option(
    "--harq", type=PATH, help="For nr-rx: combine with the transmissions in this .npz file, and add this one."
)
@click.option("--new-data", is_flag=True, help="First empty that buffer.")
@click.option("--scale", type=float, default=1.0, help="Factor that brings values to that unit, or int8 ones to lanes.")
@click.option("--status", type=PATH, help="Write each frame's iterations, and whether its checks hold, as CSV.")
@click.option("--negate", is_flag=True, help="In the file, positive means bit 1.")
@click.option("--length", type=int, help="Trim the padding: keep this many bytes, or bits of a text output.")
@output_format_option
@order_option
@json_option
def decode(as_json: bool, **options: Any) -> None:
    """Decode a file of soft values."""
    from ldpcgen.flows.data.command import TransportReport, decode

    report = decode(**options)
    if as_json:
        print_json(report.as_json())
    else:
        verdict = f" The CRC {'holds' if report.crc_holds else 'fails'}." if isinstance(report, TransportReport) else ""
        click.echo(f"Decoded {report.coded_bits:,} values into {report.info_bits:,} bits with {report.core}.{verdict}")


@click.command(cls=CoreCommand)
@core_argument
@output_option("The folder to write.")
@click.option("--frames", type=int, help="For each mode and noise level.  [default: 10]")
@click.option("--mode", help="Such as 0, 0,3 or all.  [default: 0]")
@click.option("--ebn0", help="In dB: 2.5, or 2,3, or start:end:step.  [default: three points that suit the rate]")
@click.option("--esn0", help="In place of --ebn0: the energy of a symbol over N0.")
@channel_options
@click.option("--groups", type=int, help="Of data, in a frame of a convolutional code.  [default: four periods]")
@click.option("--llrs", type=PATH, help="Your own log-likelihood ratios, in place of random frames.")
@format_option
@seed_option()
@json_option
def vectors(as_json: bool, output: Path, **options: Any) -> None:
    """Write stimulus and expected output for your own bench."""
    from ldpcgen.flows.vectors.command import vectors

    report = vectors(options.pop("core"), output, **options)
    if as_json:
        print_json(report.as_json())
    else:
        click.echo(f"Wrote the vectors of {report.core} to {output}. Frames: {report.frames:,}")


COMMANDS = [encode, channel, decode, vectors]
