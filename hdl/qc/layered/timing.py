"""How many cycles the wide layered decoder takes."""

from dataclasses import dataclass

from ldpcgen.hdl.qc.layered.plan import Plan


@dataclass(frozen=True)
class WideTiming:
    """Of one mode, at the full count of iterations."""

    plan: Plan
    mode: int
    loading: int
    sending: int
    """These two for a frame of the first mode."""

    @property
    def iteration(self) -> int:
        return self.plan.program.iterations[self.mode].length

    @property
    def _drain(self) -> int:
        return self.plan.program.drains[self.mode].length

    @property
    def decoding(self) -> int:
        return self.plan.iterations * self.iteration + self._drain

    @property
    def frame(self) -> int:
        """The slowest of three loops: decoding, loading a RAM that the first iteration frees, and sending."""
        plan, loading = self.plan, self.loading + self.iteration + 1
        if plan.early_stop:  # the second iteration waits for the verdict on the frame before
            return max(self.decoding + plan.verdict_stage + 2, loading, self.sending)
        one_bank = self._drain + self.iteration + plan.verdict_stage + self.sending + 1
        return max(self.decoding, loading, one_bank)

    @property
    def latency(self) -> int:
        plan = self.plan
        checking = self.iteration + plan.verdict_stage
        return plan.intake.words[self.mode] + self.decoding + checking + plan.gathering.first_beat(self.mode) + 7
