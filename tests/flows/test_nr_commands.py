"""The commands and the C model, for the 5G cores."""

import ctypes
import json
import subprocess
from pathlib import Path

import numpy as np
import pytest

import ldpcgen
from ldpcgen.flows.generate.c_model import c_model_files
from ldpcgen.hdl.nr.transport.request import REQUEST_FIELDS

BLOCK = "--rate 616/1024 --coded-bits 1632 --modulation 16qam --layers 2"
RECEIVER = f"--core nr-rx --info-bits 984 {BLOCK} --max-z 104 --base-graph 2 --lanes 8 --target fpga"


def write_block(name="block.txt", bits=984):
    Path(name).write_text("".join(map(str, np.random.default_rng(bits).integers(0, 2, bits))) + "\n")


def send(cli, rv, esn0):
    assert not cli(f"encode block.txt -o sent.txt --core nr-tx {BLOCK} --rv {rv}").status
    assert not cli(f"channel sent.txt -o rv{rv}.npy {RECEIVER} --esn0 {esn0} --seed {rv}").status


@pytest.mark.parametrize("engine", ["", "--rtl"])
def test_two_transmissions_through_a_buffer(cli, engine):
    write_block()
    reports = []
    for rv in (0, 2, 3):
        send(cli, rv, 5.5)
        line = f"decode rv{rv}.npy -o back.txt {RECEIVER} --rv {rv} --harq buffer.npz --status s.csv --json {engine}"
        reports.append(cli(line).json)
    assert [(each["crc_holds"], each["transmissions"]) for each in reports] == [(False, 1), (True, 2), (True, 3)]
    assert "CRC fails" in reports[0]["warning"] and not reports[1]["warning"] and "--new-data" in reports[2]["warning"]
    assert Path("back.txt").read_text() == Path("block.txt").read_text()
    assert Path("s.csv").read_text() == "frame,block,iterations,block_crc_holds\n0,0,0,1\n"
    assert not cli(f"decode rv0.npy -o back.txt {RECEIVER} --harq buffer.npz --new-data --json").json["crc_holds"]


def test_what_is_refused_leaves_the_buffer_alone(cli):
    write_block()
    send(cli, 0, 5)
    cli(f"decode rv0.npy -o back.txt {RECEIVER} --harq buffer.npz")
    kept = Path("buffer.npz").read_bytes()
    np.save("twice.npy", np.tile(np.load("rv0.npy"), 2))
    np.save("short.npy", np.load("rv0.npy")[:-8])
    Path("cut.npz").write_bytes(kept[:-30])
    line = f"-o new.txt {RECEIVER} --harq"
    cli(f"decode rv0.npy {line} buffer.npz --info-bits 976").refused("984 bits", "976 bits", "--new-data")
    cli(f"decode rv0.npy {line} buffer.npz --tbs-lbrm 1000").refused("Ncb")
    cli(f"decode rv0.npy {line} buffer.npz --rule oms").refused("steps of")
    cli(f"decode rv0.npy {line} buffer.npz --rv 0,2").refused("one --rv")
    cli(f"decode twice.npy {line} buffer.npz").refused("one transmission")
    cli(f"decode short.npy {line} buffer.npz").refused("--coded-bits")
    for other in ("cut.npz", "block.txt", "twice.npy"):
        cli(f"decode rv0.npy {line} {other} --new-data").refused("no HARQ buffer")
    cli(f"decode rv0.npy -o back.txt {RECEIVER} --harq two.npz --new-data")
    cli(f"decode rv0.npy -o back.txt {RECEIVER} --harq two.npz")
    for damage in ({"bits_per_symbol": [4, 3]}, {"rv": [0, 9]}, {"rv": [0, 0.5]}):
        np.savez("damaged.npz", **dict(np.load("two.npz")) | damage)
        cli(f"decode rv0.npy {line} damaged.npz").refused("damaged.npz", "is damaged")
    cli("decode rv0.npy -o new.txt --core nr-dec --harq buffer.npz").refused("--core nr-rx")
    cli("encode block.txt -o new.txt --core nr-tx").refused("--coded-bits")
    assert Path("buffer.npz").read_bytes() == kept and not Path("new.txt").exists()


def test_the_commands_agree_on_the_block_without_sizes(cli):
    write_block(bits=ldpcgen.make_core("nr-tx", preset="small", modulation="bpsk").sending.data_bits)
    cli("encode block.txt -o sent.txt --core nr-tx --preset small")
    cli("channel sent.txt -o noisy.npy --core nr-rx --preset small --ebn0 9")
    assert cli("decode noisy.npy -o back.txt --core nr-rx --preset small --json").json["crc_holds"]
    assert Path("back.txt").read_text() == Path("block.txt").read_text()


@pytest.mark.parametrize(
    ("cores", "block"),
    [
        (("nr-enc", "nr-dec"), "--code nr-bg2-z104-rows9 --fillers 56"),
        (("nr-enc", "nr-dec"), "--info-bits 984 --coded-bits 6000"),
        (("nr-tx", "nr-rx"), "--code nr-bg2-z104 --info-bits 984 --coded-bits 2400 --buffer-bits 2000"),
    ],
)
def test_single_code_blocks_through_noise(cli, cores, block):
    write_block()
    cli(f"encode block.txt -o sent.txt --core {cores[0]} {block}")
    assert cli(f"channel sent.txt -o got.npy --core {cores[1]} {block} --ebn0 3 --json").json["bit_errors"] > 50
    assert not cli(f"decode got.npy -o back.txt --core {cores[1]} {block} --json").json["warning"]
    assert Path("back.txt").read_text() == Path("block.txt").read_text()


def test_block_errors_fall_with_each_transmission(cli):
    line = f"ber nr-rx --info-bits 984 {BLOCK} --rv 0,2,3 --esn0 3,8 --max-bits 1e5"
    run = cli(f"{line} -o run.json --csv run.csv --json").json
    rates = [[point["fer"] for point in each["points"]] for each in (*run["earlier_transmissions"], run)]
    assert rates[0][0] == 1 > rates[1][0] > rates[2][0] == 0 and 1 > rates[0][1] > rates[1][1] == 0
    assert [each.options["rv"] for each in ldpcgen.read_run("run.json").by_transmission] == ["0", "0,2", "0,2,3"]
    assert len(Path("run.csv").read_text().splitlines()) == 1 + 6
    cli("ber nr-rx --modulation 8psk").refused("no modulation 8psk")


def test_the_reference_agrees_with_sionna_and_the_decoder_is_no_worse(reference):
    curves = json.loads((reference / "nr/curves.json").read_text())["sionna"]["curves"]
    theirs = next(point[-1] for each in curves if each["k"] == 500 for point in each["points"] if point[0] == 1.25)
    block = {
        "code": "nr",
        "info_bits": 500,
        "coded_bits": 1000,
        "modulation": "qpsk",
        "ebn0": 1.25,
        "frame_errors": 400,
    }
    floating = ldpcgen.ber("reference", iterations=20, **block).points[0].fer
    assert floating == pytest.approx(theirs, rel=0.2)
    assert floating / 2 < ldpcgen.ber("nr-dec", **block).points[0].fer < floating


@pytest.mark.parametrize("name", ["nr-enc", "nr-dec", "nr-tx", "nr-rx"])
def test_vectors_have_the_block_in_tuser(name, tmp_path):
    block = {"info_bits": 120, "coded_bits": 360, "modulation": "64qam"}
    core, noise = ldpcgen.make_core(name, **block), {"ebn0": 9} if name in ("nr-dec", "nr-rx") else {}
    ldpcgen.vectors(name, tmp_path, frames=3, **block, **noise)
    assert int((tmp_path / "input.hex").read_text().partition("_")[0], 16) == core.usual_user
    given, expected = np.load(tmp_path / ("data.npy" if noise else "input.npy")), np.load(tmp_path / "expected.npy")
    assert np.array_equal(expected, given if noise else core.answer_all(given).lanes)


def test_arrays_by_the_name_of_the_code():
    block, data = {"info_bits": 600, "coded_bits": 1200}, np.random.default_rng(0).integers(0, 2, (3, 600))
    result = ldpcgen.decode_llrs("nr-dec", 4 - 8.0 * ldpcgen.encode_bits("nr", data, **block), **block)
    assert (result.bits == data).all() and result.checks_hold.all()


def test_the_generated_bench_has_a_memory_for_the_axi_port(tmp_path):
    made = ldpcgen.generate(
        "nr-rx", tmp_path, preset="small", harq_memory="axi", rule="oms", iterations=1, target="fpga"
    )
    subprocess.run(["iverilog", "-o", "sim", *made.files, made.testbench], cwd=tmp_path, check=True)
    assert "PASS" in subprocess.check_output(["vvp", "sim", "+scenario=1"], cwd=tmp_path, text=True)


def compiled(core, folder):
    for name, text in c_model_files(core).items():
        (folder / Path(name).name).write_text(text)
    subprocess.run(["gcc", "-O2", "-shared", "-fPIC", f"{core.top_name}_model.c", "-o", "m.so"], cwd=folder, check=True)
    return ctypes.CDLL(str(folder / "m.so"))


def pointer(array):
    return array.ctypes.data_as(ctypes.c_void_p)


@pytest.mark.parametrize("name", ["nr-enc", "nr-dec"])
def test_the_c_model_takes_any_code_block(name, tmp_path):
    core = ldpcgen.make_core(name, **{"soft_output": True, "iterations": 4} if name == "nr-dec" else {})
    library, output = compiled(core, tmp_path), np.zeros(25344, np.int8)
    for frame in core.stimuli(np.random.default_rng(0), 10_000).other_modes[:40]:
        block, answer = core.block_asked(frame.user[0])[0], core.respond_at_ports(frame)
        mode, values, status = core.user_of(block), np.ascontiguousarray(frame.lanes), np.zeros(2, np.intc)
        if name == "nr-enc":
            count = library.nr_enc_encode(mode, pointer(values), ctypes.c_long(block.data_bits), pointer(output))
        else:
            limit, told = core.beat_in.fields_of(frame.user[0])["iterations"], core.beat_out.fields_of(answer.user[0])
            length = ctypes.c_long(block.sent_bits)
            count = library.nr_dec_decode(mode, pointer(values), length, pointer(output), limit, pointer(status))
            assert status.tolist() == [told["iterations"], told["checks_hold"]]
        assert count > 0 and np.array_equal(output[:count], answer.lanes.ravel()[:count])


@pytest.mark.parametrize(
    ("name", "options"), [("nr-tx", {}), ("nr-rx", {"iterations": 5, "harq_values": 51200, "crc_stop": True})]
)
def test_the_c_model_takes_any_transport_block(name, options, tmp_path):
    core, rng = ldpcgen.make_core(name, **options), np.random.default_rng(0)
    library, output, report = compiled(core, tmp_path), np.zeros(1 << 19, np.int8), np.zeros(2 + 2048, np.intc)
    illegal = [frame for frame in core.stimuli(rng, 1).extremes if not core.transmission_asked(frame.user[0])]
    frames = core.family.conversation(25, rng) + illegal
    if core.remembers:
        library.nr_rx_process_new.restype = ctypes.c_void_p
        processes = [ctypes.c_void_p(library.nr_rx_process_new()) for _ in range(3)]
    for frame, answer in zip(frames, core.respond_to_run(frames), strict=True):
        asked, told = core.beat_in.fields_of(frame.user[0]), core.beat_out.fields_of(answer.user[-1])
        request, values = np.array([asked[each.name] for each in REQUEST_FIELDS], ctypes.c_long), frame.lanes.copy()
        if core.remembers:
            harq = processes[asked["process"]], asked["retransmission"]
            more = pointer(values), pointer(output), asked["iterations"], pointer(report)
            count = library.nr_rx_receive(pointer(request), *harq, *more)
            assert told["refused"] or [report[0], report[2 + told["block"]]] == [told["crc_holds"], told["iterations"]]
        else:
            count = library.nr_tx_transmit(pointer(request), pointer(values), pointer(output))
        assert (count < 0) == told["refused"]
        assert count < 0 or np.array_equal(output[:count], answer.lanes.ravel()[:count])
