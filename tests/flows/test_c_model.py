"""The C model against the NumPy model, beside the Verilog, and from Octave."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import ldpcgen
from ldpcgen.flows.generate.c_model import c_model_files, has_c_model
from ldpcgen.hdl.catalog import CATALOG
from ldpcgen.hdl.qc.arithmetic.check_rules import OffsetMinSumCheck
from ldpcgen.models.block.decoders import LayeredBlockDecoder
from ldpcgen.models.check_rules import MinSum

STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wshadow", "-Werror"]
SANITISED = ["-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
SMALL = [{"core": name, "preset": "small"} for name in CATALOG if name.endswith("v4") or not name[-1].isdigit()]
OTHERS = [
    {"core": "qc-enc", "code": "ccsds-c2"},
    {"core": "qc-enc", "code": "ccsds-c2-8160"},
    {"core": "qc-dec-layered", "code": "ccsds-c2-8160", "iterations": 2},
    {"core": "dvb-tx", "code": "dvbs2x-32400-1/5", "modulation": "32apsk"},
    {"core": "qc-dec-layered", "code": "dvbs2-16200-5/6", "rule": "amin", "iterations": 2, "soft_output": True},
    {"core": "qc-enc", "code": "nr-bg1-z52", "shorten": 150, "puncture": 77},
    {"core": "qc-enc", "code": "array-rc-7-3-5", "shorten": 3},
    {"core": "qc-dec-layered", "code": "nr-bg2-z12", "lanes": 4, "shorten": 31, "puncture": 9, "llr_bits": 4},
    {"core": "qc-dec-layered", "code": "wifi", "soft_output": True, "early_stop": False, "iterations": 4},
    {"core": "qc-dec-layered", "code": "ccsds-c2", "iterations": 3},
    {"core": "qc-dec-layered", "code": ["wifi-648-5/6", "nr-bg2-z12"], "rule": "amin", "soft_output": True},
    {"core": "qc-dec-layered", "code": "nr-bg2-z12", "rule": "nms", "soft_output": True},
    {"core": "pncc-dec-layered", "preset": "frugal", "code": "pncc-192-16-fixed"},
    {"core": "pncc-dec-layered", "code": "pncc-288-1", "llr_bits": 8, "processors": 3},
    {"core": "pncc-enc-v4", "code": "pncc-384-32-5/6"},
]


def made(core, **options):
    return ldpcgen.make_core(core, **options)


def write_model(core, folder):
    for name, text in c_model_files(core).items():
        (folder / Path(name).name).write_text(text)
    return folder / f"{core.top_name}_model.c"


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, check=False, **options)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


@pytest.mark.parametrize("options", [each for each in SMALL + OTHERS if has_c_model(made(**each))], ids=str)
def test_the_filter_equals_the_numpy_model(options, tmp_path):
    core, program = made(**options), tmp_path / "filter"
    run("gcc", *STRICT, *SANITISED, "-DLDPCGEN_MAIN", write_model(core, tmp_path), "-o", program)
    frames = core.family.stimuli(np.random.default_rng(0), 100)
    sizes = core.beat_in.sizes, core.beat_out.sizes
    for frame in frames.steady if sizes[0] else frames.frames[:4]:
        answer = core.respond_at_ports(frame).lanes
        given, expected = (
            size[0].from_beats(each) if size else each for size, each in zip(sizes, (frame.lanes, answer), strict=True)
        )
        expected = expected < 0 if core.beat_out.soft else expected
        assert run(program, input=given.tobytes()) == expected.astype(np.uint8).tobytes()
    cut_short = subprocess.run([program], input=given.tobytes()[:-1], capture_output=True, check=False)
    assert cut_short.returncode and b"whole" in cut_short.stderr


def test_a_rule_that_the_templates_lack_has_none(monkeypatch):
    class Halved(MinSum):
        pass

    monkeypatch.setattr(OffsetMinSumCheck, "model", Halved(15))
    assert not has_c_model(made("qc-dec-layered"))


def test_a_decoder_that_the_templates_lack_has_none(monkeypatch):
    class Shuffled(LayeredBlockDecoder):
        pass

    monkeypatch.setattr("ldpcgen.hdl.qc.layered.core.LayeredBlockDecoder", Shuffled)
    assert not has_c_model(made("qc-dec-layered"))


def test_the_recommended_cores_have_one_and_a_file_name_stays_a_comment(tmp_path):
    assert all(has_c_model(made(name)) for name in ("qc-enc", "qc-dec-layered", "pncc-enc-v4", "pncc-dec-layered"))
    ldpcgen.code_export("array-rc-7-3-5", path := tmp_path / "a*\n#error ??.json")
    described = ldpcgen.generate("qc-enc", tmp_path / "out", code=path)
    run("gcc", *STRICT, "-c", *(tmp_path / "out" / name for name in described.model[1:3]), cwd=tmp_path)


BENCH = """`timescale 1ns/1ps
module bench;
  import top_model_pkg::*;
  logic clk = 0, rst = 1, in_valid = 0, in_ready, in_last = 0, out_valid, out_last;
  logic [55:0] in_data;
  logic [7:0] out_data;
  logic [2:0] in_user;
  logic [4:0] out_user;
  top core (.clk, .rst, .s_axis_tdata(in_data), .s_axis_tvalid(in_valid), .s_axis_tready(in_ready),
            .s_axis_tlast(in_last), .s_axis_tuser(in_user), .m_axis_tdata(out_data), .m_axis_tvalid(out_valid),
            .m_axis_tready(1'b1), .m_axis_tlast(out_last), .m_axis_tuser(out_user));
  always #5 clk = !clk;

  byte lanes[$], bits[$];
  int mode, iterations, differing = 0, holding = 0, ones = 0;
  bit checks_hold;
  initial begin
    repeat (2) @(negedge clk);
    rst = 0;
    for (int frame = 0; frame < 60; frame++) begin
      mode = frame % 2;
      in_user = {2'(frame / 2), 1'(mode)};
      lanes.delete();
      repeat (35 + 7 * mode) lanes.push_back(quantise((real'($urandom % 200) - 70.0 + real'(frame)) / 16.0));
      decode(mode, lanes, bits, frame / 2 % 4, iterations, checks_hold);
      for (int beat = 0; beat < lanes.size() / 7; beat++) begin
        for (int lane = 0; lane < 7; lane++) in_data = {lanes[7 * beat + lane], in_data[55:8]};
        in_valid = 1;
        in_last = beat == lanes.size() / 7 - 1;
        while (!in_ready) @(negedge clk);
        @(negedge clk);
      end
      in_valid = 0;
      for (int beat = 0; 7 * beat < bits.size(); beat++) begin
        while (!out_valid) @(negedge clk);
        for (int lane = 0; lane < 7 && 7 * beat + lane < bits.size(); lane++) begin
          differing += int'(out_data[lane] != bits[7 * beat + lane][0]);
          ones += int'(out_data[lane]);
        end
        differing += int'(out_user != {1'(mode), 1'b0, checks_hold, 2'(iterations)});
        @(negedge clk);
      end
      holding += int'(checks_hold);
    end
    $display("RESULT %0d %0d %0d", differing, holding, ones);
    $finish;
  end
endmodule
"""


def test_the_package_runs_beside_the_verilog(tmp_path):
    if run("verilator", "--version").split()[1] < b"5":
        pytest.skip("the bench has delays, which need Verilator 5")
    codes = ["array-rc-7-3-5", "array-rc-7-3-6"]
    ldpcgen.generate("qc-dec-layered", tmp_path, preset="small", code=codes, top="top", target="fpga")
    (tmp_path / "bench.sv").write_text(BENCH)
    model = [
        name
        for name in json.loads((tmp_path / "core.json").read_text())["model"]
        if name[-5:] not in ("mex.c", "del.h")
    ]
    run(
        "verilator",
        "--binary",
        "--top-module",
        "bench",
        "-MAKEFLAGS",
        "OPT_FAST=-O0 OPT_GLOBAL=-O0",
        *model,
        "top.v",
        "bench.sv",
        cwd=tmp_path,
    )
    differing, holding, ones = map(int, run(tmp_path / "obj_dir/Vbench").split(b"RESULT")[1].split()[:3])
    assert differing == 0
    assert 5 < holding < 55 < ones


OCTAVE = """
mex qc_enc_mex.c qc_enc_model.c
mex qc_dec_layered_mex.c qc_dec_layered_model.c
randn("state", 1); rand("state", 1);
data = rand(432, 20) > 0.5;
llrs = 2 * (1 - 2 * qc_enc_mex(data, 9) + 0.66 * randn(648, 20)) / 0.66^2;
[bits, iterations, holds] = qc_dec_layered_mex(llrs, 9);
save("-v7", "result.mat", "data", "llrs", "bits", "iterations", "holds");
try, qc_dec_layered_mex(llrs', 9); catch failure, disp(failure.message); end
try, qc_dec_layered_mex(NaN * llrs, 9); catch failure, disp(failure.message); end
"""


@pytest.mark.skipif(not shutil.which("mkoctfile"), reason="needs the package octave-dev")
def test_from_octave(tmp_path):
    from scipy.io import loadmat

    for name in ("qc-enc", "qc-dec-layered"):
        write_model(made(name, code="wifi"), tmp_path)
    (tmp_path / "link.m").write_text(OCTAVE)
    told = run("octave-cli", "--norc", "link.m", cwd=tmp_path).decode()
    assert "a frame in each column" in told and "NaN" in told
    theirs = {name: value.T for name, value in loadmat(tmp_path / "result.mat").items() if name[0] != "_"}
    ours = ldpcgen.decode_llrs("qc-dec-layered", theirs["llrs"], 9, code="wifi")
    assert np.array_equal(theirs["bits"], ours.bits)
    assert np.array_equal(theirs["iterations"].ravel(), ours.iterations)
    assert np.array_equal(theirs["holds"].ravel(), ours.checks_hold)
    assert 5 < ours.checks_hold.sum() < 20
    assert np.array_equal(ours.bits[ours.checks_hold], theirs["data"][ours.checks_hold])
