"""`ldpcgen board`: the host program, which sweeps Eb/N0 on a prototype."""

import shlex
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np

from ldpcgen.flows.ber.outputs import Outputs
from ldpcgen.flows.ber.ranges import Ebn0Like, above_the_limit, ebn0_values
from ldpcgen.flows.ber.results import BerPoint, BerReport, Trial
from ldpcgen.flows.ber.simulation import Limits
from ldpcgen.flows.ber.sweep import DEFAULT_MARGINS, Watch
from ldpcgen.flows.prototype.folder import CODE, DESCRIPTION, OwnCore, PrototypeReport, read_prototype
from ldpcgen.flows.reports.report import Progress, silent, subject
from ldpcgen.fpga.prototype.alias_noise import RANDOM_BITS, AliasTable
from ldpcgen.fpga.prototype.link import BoardLink, open_link
from ldpcgen.fpga.prototype.model import expected_results
from ldpcgen.fpga.prototype.plan import Pair
from ldpcgen.fpga.prototype.registers import MAGIC, TAPS, Results, Settings
from ldpcgen.fpga.prototype.top import PLL
from ldpcgen.models.channel.noise import noise_sigma
from ldpcgen.models.channel.statistics import ErrorCounts
from ldpcgen.models.errors import InputError, ToolError, require_range, warn
from ldpcgen.models.files.storage import refuse_overwriting, require_file
from ldpcgen.models.link import batch_seed
from ldpcgen.models.seeds import check_seed

DEFAULT_MAX_BITS = {"board": 1e10, "simulated board": 1e5}
ANSWER_SECONDS = {"board": 0.25, "simulated board": 20.0}
SIMULATED_HZ = 200  # a simulation slower than this is taken to hang
GRACE_SECONDS = 5
FIRST_BATCH_BITS, LARGEST_BATCH_BITS = 1e4, 1e10
SELF_TESTS = {
    "the encoder": Settings(lfsr_data=1, bypass_channel=1, bypass_decoder=1, tap=TAPS.index("encoder")),
    "the channel": Settings(bypass_encoder=1, bypass_decoder=1, tap=TAPS.index("channel")),
    "the decoder": Settings(bypass_encoder=1, bypass_channel=1, tap=TAPS.index("decoder")),
    "the whole chain": Settings(tap=TAPS.index("decoder")),
}
# The self-test is too short to tell all cores apart. This is no refusal, since a later release may write other Verilog.
OTHER_VERILOG = (
    "The prototype was built from other Verilog than its cores give now: by another release, from other `classes`, or"
    f" before {DESCRIPTION} was edited. The counts are the board's, but the report's options may not be; build it again"
    " to be sure."
)


@dataclass(frozen=True)
class Tester:
    """The hardware at the other end of a link."""

    link: BoardLink
    pair: Pair
    identity: int
    clock_hz: float
    has_modes: bool = False
    """Else the bitstream may lack their register."""

    def check_identity(self) -> None:
        if self.link.read("magic") != MAGIC or self.link.read("identity") != self.identity:
            raise ToolError("The board holds another bitstream; load this folder's.")

    def set_noise(self, ebn0: float) -> AliasTable:
        sigma = noise_sigma(ebn0, self.pair.rate)
        table = AliasTable.of(self.pair.quantiser_at(sigma), sigma)
        self.link.write("run", 0)
        for index, entry in enumerate(table.entries):
            self.link.write("noise_entry", index << RANDOM_BITS | entry)
        self.link.write("frames", 1)
        return table

    def run(self, settings: Settings) -> Results:
        """A reset of the board clears every setting, so reading `frames` before and after shows one."""
        link, pair = self.link, self.pair
        self._require(link.read("frames") != 0)
        link.write("run", 0)
        for name, value in vars(settings).items():
            if name not in ("run", "noise_entry") and (name != "mode" or self.has_modes):
                link.write(name, value)
        link.write("run", 1)
        cycles = (settings.frames + 2 * pair.margin_frames + 4) * pair.frame_cycles
        start = time.monotonic()
        while not link.read("done"):
            self._require(link.read("run") == 1)
            if (waited := time.monotonic() - start) > GRACE_SECONDS + 4 * (cycles + pair.quiet_cycles) / self.clock_hz:
                raise ToolError("The board's run does not end. Check that its timing was met, and load it again.")
            time.sleep(min(0.1, waited / 8))
        results = Results(**{each.name: link.read(each.name) for each in fields(Results)})
        self._require(all(link.read(name) == getattr(settings, name) for name in ("seed", "frames")))
        return results

    def _require(self, holds: bool) -> None:
        if not holds:
            raise ToolError("The board was reset during a run. Check its power, and run again.")

    def self_test(self, ebn0: float, seed: int, cure: str) -> None:
        """Each stage alone, and then all together, must equal the model."""
        noise = self.set_noise(ebn0)
        for name, test in SELF_TESTS.items():
            start = hardware_seed(np.random.SeedSequence(seed))
            settings = replace(test, frames=1 + self.pair.is_block, seed=start, mode=self.pair.mode)
            got, expected = (
                self.run(settings),
                replace(expected_results(self.pair, settings, noise), identity=self.identity),
            )
            if wrong := [key for key, value in vars(expected).items() if getattr(got, key) != value]:
                raise ToolError(
                    f"The self-test of {name} fails: {wrong[0]} is {getattr(got, wrong[0])}, and the model has"
                    f" {getattr(expected, wrong[0])}. {cure}"
                )

    def counts(self, ebn0: float, seed: int, limits: Limits) -> Iterator[ErrorCounts]:
        """After each batch. Batches grow, by a rule that depends on the counts alone."""
        link, counts, batch = self.pair.link, ErrorCounts(), 0
        self.set_noise(ebn0)
        while not limits.reached(link, counts):
            wanted = counts.frames * min(3, limits.frame_errors / max(1, counts.frame_errors) - 0.9)
            bits = min(LARGEST_BATCH_BITS, max(FIRST_BATCH_BITS, wanted * link.frame_bits))
            frames = min(-int(-bits // link.frame_bits), limits.max_frames(link) - counts.frames, 2**32 - 1)
            got = self.run(
                Settings(frames=frames, seed=hardware_seed(batch_seed(ebn0, seed, batch)), mode=self.pair.mode)
            )
            if (got.counted_frames, got.bits) != (frames, frames * link.frame_bits):
                raise ToolError(
                    f"The board gave {got.counted_frames} of {frames} frames. Check that its timing was met."
                )
            found = ErrorCounts(frames, got.frame_errors, got.bit_errors, got.squared_errors, got.largest_burst)
            counts, batch = counts.merged(found), batch + 1
            yield counts


def hardware_seed(seed: np.random.SeedSequence) -> int:
    return int.from_bytes(seed.generate_state(3).astype("<u4").tobytes(), "little")


def simulated_port(folder: Path, built: PrototypeReport, stack: ExitStack) -> str:
    from ldpcgen.flows.prototype.simulation import simulated_board

    paths = [folder / name for name in built.files if Path(name).stem != PLL]
    for path in paths:
        require_file(path)
    verilog = {path.name: path.read_text() for path in paths}
    return stack.enter_context(simulated_board(verilog, 1e6 * built.clock_mhz / built.baud))


def _cure_of_a_self_test(built: PrototypeReport, simulate: bool) -> str:
    own = ["give `classes=` the very core that it was built from"] if built.own_classes else []
    last = "build it again, and `verify` its cores" if simulate else "build again with a lower --clock-mhz"
    return f"To cure it, {', or else '.join([*own, last])}."


def board(
    folder: str | Path,
    *,
    port: str | None = None,
    simulate: bool = False,
    ebn0: Ebn0Like | None = None,
    max_bits: float | None = None,
    frame_errors: int = 100,
    mode: int = 0,
    shorten: int = 0,
    puncture: int = 0,
    seed: int = 0,
    output: str | Path | None = None,
    csv: str | Path | None = None,
    plot: str | Path | None = None,
    overlay: Sequence[str | Path] = (),
    classes: OwnCore | Collection[OwnCore] = (),
    progress: Progress = silent,
    watch: Watch = silent,
) -> BerReport:
    """Check the bitstream, run its self-test, and measure error rates. What was measured is saved whatever happens.

    `classes` are your own cores, or their classes, that the prototype was built from. The self-test needs their models.
    """
    built, pair = read_prototype(Path(folder), classes if isinstance(classes, Collection) else [classes])
    if mode and built.modes < len(pair.in_modes):
        raise InputError("This bitstream runs only its first mode; build it again with `ldpcgen prototype`.")
    require_range("--mode", mode, 0, len(pair.in_modes) - 1)
    pair = pair.in_modes[mode]
    if (asked := pair.decoder.unmatched(shorten, puncture)) != pair.decoder.unmatched():
        raise InputError(
            "Shortening and puncturing are part of the bitstream, and this one has others;"
            f" run `ldpcgen prototype` with --shorten {asked[1]} --puncture {asked[2]}."
        )
    own_files = [Path(folder, name) for name in (DESCRIPTION, CODE, built.bitstream or "", *built.files)]
    refuse_overwriting([*own_files, *overlay], [output, csv, plot])
    loading = built.load_command and shlex.join(
        [*shlex.split(built.load_command)[:-1], str(Path(folder, built.bitstream or ""))]
    )
    if simulate == (port is not None):
        raise InputError(f"Give either --port or --simulate. To load the board: {loading or 'build its bitstream'}")
    engine, link = "simulated board" if simulate else "board", pair.link
    points = above_the_limit(link.rate, DEFAULT_MARGINS) if ebn0 is None else ebn0_values(ebn0)
    limits = Limits.checked(DEFAULT_MAX_BITS[engine] if max_bits is None else max_bits, frame_errors)
    check_seed(seed)
    outputs = Outputs.checked(output, csv, plot, overlay, None)
    report = BerReport(
        **subject(pair.decoder),
        tools=built.tools,
        engine=engine,
        seed=seed,
        rate=link.rate,
        frame_bits=link.frame_bits,
        points=(),
        mode=mode,
        mode_code=pair.decoder.modes[mode].name,
        input_step=None if pair.takes_llrs else pair.quantiser.step,
    )
    warnings = pair.warnings if pair.identity == built.identity else [OTHER_VERILOG, *pair.warnings]
    for warning in warnings:
        warn(warning)
    report = replace(report, warnings=[*report.warnings, *warnings])
    with ExitStack() as stack:
        if simulate:
            progress("Compiling the top level with Verilator")
        name = port or simulated_port(Path(folder), built, stack)
        connection = stack.enter_context(open_link(name, built.baud, ANSWER_SECONDS[engine]))
        if loading and not simulate:
            progress(f"The board must hold this bitstream: {loading}")
        clock_hz = SIMULATED_HZ if simulate else 1e6 * built.clock_mhz
        tester = Tester(connection, pair, built.identity, clock_hz, built.modes > 1)
        tester.check_identity()
        tester.self_test(above_the_limit(link.rate, [0.5])[0], seed, _cure_of_a_self_test(built, simulate))
        progress("The self-test has passed")
        try:
            for value in points:
                finished, start = report.points, time.monotonic()
                for counts in tester.counts(value, seed, limits):
                    report = replace(
                        report, points=(*finished, BerPoint.of(link, value, counts, time.monotonic() - start))
                    )
                    watch([Trial(None, point) for point in report.points])
                    replace(outputs, picture=None).write(report)
        except ToolError as error:
            kept = "".join(
                f"\n{point.ebn0:g} dB: BER {point.ber_text} in {point.bits:.3g} bits" for point in report.points
            )
            raise ToolError(f"{error}{kept and ' Measured so far:'}{kept}") from None
        finally:
            if report.points:
                outputs.write(report)
    return report
