"""`decode --harq`: the file that stands for a HARQ process. It keeps each transmission, and they are all sent again."""

from dataclasses import dataclass, replace
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from ldpcgen.flows.data.rtl_stream import through_verilog
from ldpcgen.hdl.nr.receiver.core import NrRx
from ldpcgen.hdl.nr.transport.core import MOST_TRANSMISSIONS
from ldpcgen.hdl.nr.transport.request import REQUEST_FIELDS
from ldpcgen.models.arrays import Values
from ldpcgen.models.errors import InputError
from ldpcgen.models.files.storage import require_writable, whole_file
from ldpcgen.models.frames import Frame
from ldpcgen.models.nr.receiver import identity
from ldpcgen.models.nr.transmission import Transmission

FORMAT_VERSION = 1
FIELDS = [field.name for field in REQUEST_FIELDS]


def _described(sent: Transmission) -> str:
    blocks = sent.segmentation
    return f"{blocks.info_bits} bits on base graph {blocks.code_block.base_graph} with Ncb = {sent.buffer_bits}"


@dataclass
class HarqFile:
    path: Path
    receiver: NrRx
    requests: list[dict[str, int]]
    """The fields of each transmission's tuser."""
    lanes: list[Values]

    @classmethod
    def opened(cls, path: Path, receiver: NrRx, new_data: bool) -> "HarqFile":
        """Empty if there is no such file, or with `new_data`."""
        require_writable(path)
        empty = cls(path, receiver, [], [])
        if not path.exists():
            return empty
        stored, step = empty._read()  # even for new data, so that no other file is overwritten
        if new_data:
            return empty
        if step != receiver.llr_step:
            raise InputError(
                f"{path} counts in steps of {step:g}, and this core in {receiver.llr_step:g}; give the first"
                " transmission's --rule and --llr-bits, or --new-data."
            )
        first, *later = map(stored._transmission, stored.requests)
        if first is None or identity(first) != identity(receiver.sending):
            raise InputError(
                f"{path} holds {_described(first) if first else 'a block that this core does not serve'}, and this is"
                f" {_described(receiver.sending)}. A retransmission has the first one's --info-bits, --rate and"
                " --tbs-lbrm (TS 38.212, 7.2.2 and 5.4.2.1); give those, or --new-data."
            )
        if any(not each or identity(each) != identity(first) for each in later):
            raise InputError(f"{path} is damaged: its transmissions are not all of one block; give --new-data.")
        if len(stored.lanes) >= MOST_TRANSMISSIONS:
            raise InputError(f"{path} has {MOST_TRANSMISSIONS} transmissions, which is the limit; give --new-data.")
        return stored

    def _read(self) -> tuple["HarqFile", float]:
        try:
            with np.load(self.path) as arrays:
                if (version := int(arrays["format_version"])) > FORMAT_VERSION:
                    raise InputError(f"{self.path} has format {version}, of a later ldpcgen; upgrade.")
                rows = zip(*(arrays[name].astype(np.int64, casting="safe").tolist() for name in FIELDS), strict=True)
                requests = [dict(zip(FIELDS, row, strict=True)) for row in rows]
                lanes = [arrays[f"lanes_{number}"].astype(np.int8, casting="no") for number in range(len(requests))]
                if requests and [each.shape for each in lanes] == [(each["coded_bits"],) for each in requests]:
                    return replace(self, requests=requests, lanes=lanes), float(arrays["llr_step"])
        except InputError:
            raise
        except (BadZipFile, EOFError, KeyError, OSError, TypeError, ValueError):
            pass
        raise InputError(f"{self.path} is no HARQ buffer of `ldpcgen decode`, or is damaged; give another name.")

    def _transmission(self, request: dict[str, int]) -> Transmission | None:
        if not all(0 <= request[field.name] < 1 << field.width for field in REQUEST_FIELDS):
            return None
        return self.receiver.transmission_asked(self.receiver.beat_in.user_of(**request))

    def answer(self, lanes: Values, rtl: bool) -> Frame:
        """To one more transmission."""
        core, asked = self.receiver, self.receiver.beat_in.fields_of(self.receiver.usual_user)
        self.requests.append({name: asked[name] for name in FIELDS})
        self.lanes.append(lanes)
        users = (core.beat_in.user_of(**request, retransmission=1) for request in self.requests)
        frames = list(map(core.beat_in.frame_of, self.lanes, users))
        last = [*through_verilog(core, frames, 0)][-1] if rtl else core.respond_to_run(frames)[-1]
        beats = core.beat_out.sizes[0].beats
        return Frame(last.lanes[-beats:], last.user[-beats:])

    def save(self) -> None:
        arrays = {name: np.array([request[name] for request in self.requests]) for name in FIELDS}
        arrays |= {f"lanes_{number}": lanes for number, lanes in enumerate(self.lanes)}
        with whole_file(self.path) as file:
            np.savez(file, format_version=FORMAT_VERSION, llr_step=self.receiver.llr_step, **arrays)  # type: ignore[arg-type]
