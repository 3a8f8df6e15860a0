"""No command destroys a user's file, or leaves half a result."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from ldpcgen.flows.tools import output_folder
from ldpcgen.flows.tools.cache import cached
from ldpcgen.flows.tools.output_folder import write_folder

BER = "ber qc-dec-layered --code m.json --ebn0 3 --max-bits 1"
CORES = [{f"rtl/{core}{index}.v": core for index in range(30)} | {"core.json": core} for core in "ab"]


@pytest.mark.parametrize(
    "command",
    [
        *(f"{BER} {flag} m.json" for flag in ("-o", "--csv", "--checkpoint")),
        f"{BER} --plot link.svg",
        f"{BER} --plot x.svg --overlay run.json -o run.json",
        "verify qc-enc --code m.json --waveform ./m.json",
        "code export m.json -o m.json",
        "code info m.json --plot link.svg",
        "explore --ebn0 3 --ber 1e-3 --code m.json -o link.svg",
    ],
)
def test_an_input_is_never_overwritten(cli, command):
    cli("code export array-5-2-4 -o m.json")
    cli(f"{BER} -o run.json")
    Path("link.svg").symlink_to("m.json")
    before = contents(".")
    cli(command).refused("is an input")
    assert contents(".") == before


def test_every_setting_of_a_checkpoint_counts(cli):
    command = "ber qc-dec-layered --code wifi --ebn0 2 --max-bits 1 --checkpoint p.json"
    cli(command)
    for option in ("--puncture 160", "--shorten 5", "--mode 1"):
        cli(command, option).refused(f"{option.split()[0][2:]} was not given")


def contents(folder):
    files = (path for path in Path(folder).rglob("[!.]*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_text() for path in files}


def test_two_writers_leave_one_whole_core(tmp_path):
    for attempt in range(10):
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(write_folder, [tmp_path / str(attempt)] * 4, CORES * 2))
        assert contents(tmp_path / str(attempt)) in CORES


@pytest.mark.parametrize("ending", [KeyboardInterrupt, SystemExit], ids=["interrupt", "kill"])
def test_an_end_among_the_renames(tmp_path, monkeypatch, ending):
    write_folder(tmp_path, CORES[0])
    move = output_folder._move_in

    def half(staging, folder, names, stale):
        monkeypatch.undo()
        move(staging, folder, [*names[:10], "core.json"], [])
        raise ending

    monkeypatch.setattr(output_folder, "_move_in", half)
    with pytest.raises(ending):
        write_folder(tmp_path, CORES[1])
    assert (contents(tmp_path) == CORES[1]) == (ending is KeyboardInterrupt)
    write_folder(tmp_path, CORES[0])
    assert contents(tmp_path) == CORES[0]


@pytest.mark.parametrize("damage", [Path.unlink, lambda path: path.write_text("")], ids=["missing", "empty"])
def test_a_damaged_cache_entry_is_rebuilt(damage):
    def build(folder):
        (folder / "result").write_text("whole")
        return ["result"]

    damage(cached("example", 1, build) / "result")
    assert (cached("example", 1, build) / "result").read_text() == "whole"


def test_messages_name_the_true_cause(cli):
    cli("generate qc-dec-layered --llr-bits 8 --message-bits 3 -o out").refused("--message-bits 3", "--offset 2")
    cli("generate pncc-enc-v2 --top wreal -o out").refused("keyword")
    name = Path(os.fsdecode(b"caf\xe9.json"))
    cli("code export array-5-2-4 -o", name)
    assert cli("code info --plot m.png", name).status == 0
