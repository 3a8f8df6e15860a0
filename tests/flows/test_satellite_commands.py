import ctypes
from pathlib import Path

import numpy as np
import pytest

import ldpcgen
from tests.flows.test_c_model import run, write_model

CODE = "dvbs2-16200-3/5"
LINK = f"--code {CODE} --modulation 8psk"


def test_a_file_goes_through_8psk_and_a_bad_frame_is_flagged(cli):
    data = np.random.default_rng(0).bytes(2000)
    Path("data.bin").write_bytes(data)
    assert cli(f"encode data.bin -o sent.bin --core dvb-tx {LINK} --json").json["coded_bits"] == 2 * 16200
    for esn0, failed in ((6.5, 0), (4, 1)):
        assert cli(f"channel sent.bin -o heard.f32 --core dvb-rx {LINK} --esn0 {esn0}").status == 0
        report = cli(f"decode heard.f32 -o back.bin --core dvb-rx {LINK} --length 2000 --status status.csv --json").json
        status = np.genfromtxt("status.csv", delimiter=",", names=True)
        assert status["failed"].tolist() == [failed] * 2
        assert (Path("back.bin").read_bytes() == data) == (report["warning"] is None) == (not failed)
    cli("ber dvb-rx --modulation 16qam").refused("DVB-S2 has no modulation 16qam")


@pytest.mark.parametrize("encoder", ["dvb-tx", "qc-enc"])
def test_bch_parity_is_not_left_in_the_data_unsaid(cli, encoder):
    Path("data.bin").write_bytes(np.random.default_rng(0).bytes(1000))
    cli(f"encode data.bin -o sent.bin --core {encoder} --code {CODE}")
    cli(f"channel sent.bin -o heard.f32 --code {CODE} --ebn0 4")
    warning = cli(f"decode heard.f32 -o back.bin --code {CODE} --json").json["warning"]
    assert "--core dvb-rx" in warning if encoder == "dvb-tx" else warning is None


def test_bch_parity_does_not_hide_frames_that_fail(cli):
    Path("data.bin").write_bytes(np.random.default_rng(0).bytes(2000))
    cli(f"encode data.bin -o sent.bin --core dvb-tx --code {CODE}")
    cli(f"channel sent.bin -o heard.f32 --code {CODE} --ebn0 4")
    values = np.fromfile("heard.f32", np.float32)
    values[16200:] = np.random.default_rng(0).normal(size=16200)
    values.tofile("heard.f32")
    warning = cli(f"decode heard.f32 -o back.bin --code {CODE} --json").json["warning"]
    assert "1 of 2 frames" in warning
    assert "--core dvb-rx" in warning


def test_vectors_have_the_status_of_bch(tmp_path):
    ldpcgen.vectors("dvb-rx", tmp_path, code=CODE, frames=1, ebn0=[0, 4])
    assert np.genfromtxt(tmp_path / "frames.csv", delimiter=",", names=True)["failed"].tolist() == [1, 0]


@pytest.mark.parametrize("rtl", ["", "--rtl"])
def test_a_file_in_the_frames_of_c2(cli, rtl):
    Path("data.bin").write_bytes(data := np.random.default_rng(0).bytes(892))
    cli(f"encode data.bin -o sent.bin --code ccsds-c2-8160 --bit-order msb {rtl}")
    sent = Path("sent.bin").read_bytes()
    assert (len(sent), sent[:892], sent[-1] & 3) == (1020, data, 0)
    cli("channel sent.bin -o heard.f32 --code ccsds-c2-8160 --bit-order msb --ebn0 4.5")
    cli("decode heard.f32 -o back.bin --code ccsds-c2-8160 --bit-order msb")
    assert Path("back.bin").read_bytes() == data


@pytest.mark.parametrize("modulation", ["8psk", "bpsk"])
def test_errors_are_counted_after_bch(modulation):
    """So few iterations leave a few errors in many frames."""
    options = {"code": CODE, "modulation": modulation, "rule": "amin", "iterations": 4, "max_bits": 1e6}
    ebn0 = {"8psk": 4.8, "bpsk": 2.8}[modulation]
    chain, ldpc = (ldpcgen.ber(core, ebn0=ebn0, **options) for core in ("dvb-rx", "qc-dec-layered"))
    assert (chain.frame_bits, ldpc.frame_bits) == (9552, 9720)
    assert chain.points[0].frame_errors < ldpc.points[0].frame_errors / 2


def test_arrays_and_the_c_model_correct_what_the_ldpc_decoder_leaves(tmp_path):
    core, rng = ldpcgen.make_core("dvb-rx", code=CODE, modulation="8psk"), np.random.default_rng(0)
    lanes = np.array([core.family.damaged(rng, 0, errors).lanes.ravel() for errors in (0, 5, 12, 13)])
    decoded = ldpcgen.decode_llrs(core, lanes)
    assert (decoded.corrected.tolist(), decoded.failed.tolist()) == ([0, 5, 12, 0], [False, False, False, True])
    assert np.array_equal(ldpcgen.encode_bits(core, decoded.bits[0]), lanes[0] < 0)

    run("gcc", "-O1", "-shared", "-fPIC", write_model(core, tmp_path), "-o", tmp_path / "model.so")
    library, bits, status = ctypes.CDLL(str(tmp_path / "model.so")), np.zeros(9552, np.uint8), np.zeros(4, np.intc)
    for frame, values in enumerate(lanes):
        assert (
            library.dvb_rx_decode(0, values.ctypes, ctypes.c_long(len(values)), bits.ctypes, 0, status.ctypes) == 9552
        )
        assert np.array_equal(bits, decoded.bits[frame])
        assert status.tolist() == [1, 1, decoded.corrected[frame], decoded.failed[frame]]
