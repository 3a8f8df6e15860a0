// Streams a file of beats through any core's Verilator model, and records what comes out (see records.py).
// Usage: harness SOURCE SINK GAPS STALLS RESET_AFTER SEED PATIENCE OUTPUT_LIMIT EXPECTED [WAVEFORM]
// SOURCE.program has an address and a word a line, for the control bus.
// A broken rule of the stream is printed after "FAULT: ". The build defines IN_BYTES and OUT_BYTES.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <random>
#include <string>

#include "Vcore.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

const uint64_t LINGER = 2000;  // cycles to wait for a beat too many, once all that are expected have come

template <int BYTES>
struct __attribute__((packed)) Beat {
    uint64_t cycle;
    uint32_t user;
    uint8_t last;
    uint8_t data[BYTES];
};

class Bench {
  public:
    Bench(VerilatedContext* context, char** arguments)
        : core(context), source(fopen(arguments[1], "rb")), sink(fopen(arguments[2], "wb")),
          taken(fopen((std::string(arguments[2]) + ".taken").c_str(), "wb")),
          gap(atof(arguments[3])), stall(atof(arguments[4])), random(atoll(arguments[6])),
          patience(atoll(arguments[7])), output_limit(atoll(arguments[8])), expected(atoll(arguments[9])) {
        drive(noise(), false);
        core.rst = core.m_axis_tready = 0;
#if HAS_CONTROL
        core.s_axil_awvalid = core.s_axil_wvalid = core.s_axil_arvalid = 0;
        core.s_axil_bready = 1;
#endif
#if VM_TRACE
        core.trace(&trace, 99);
        trace.open(arguments[10]);
#endif
        // A tile that was compiled apart has its own random copy of clk until the clock has moved.
        settle();
        rise();
    }

    void reset() {
        core.rst = 1;  // one cycle must be enough
        core.s_axis_tvalid = 0;
        settle();
        rise();
        core.rst = 0;
        rewind(source);
    }

    const char* program(const char* name) {
#if HAS_CONTROL
        std::ifstream file(std::string(name) + ".program");
        for (uint32_t address, word; file >> address >> word;) {
            core.s_axil_awaddr = address, core.s_axil_wdata = word, core.s_axil_wstrb = 15;
            core.s_axil_awvalid = core.s_axil_wvalid = 1;
            for (uint64_t idle = 0; settle(), !core.s_axil_bvalid; idle++) {
                const bool address_taken = core.s_axil_awready, word_taken = core.s_axil_wready;
                if (idle > patience) return "a write to the control bus hangs";
                rise();
                core.s_axil_awvalid &= !address_taken, core.s_axil_wvalid &= !word_taken;
            }
            if (core.s_axil_bresp) return "the control bus refused a write";
            rise();
        }
#endif
        return nullptr;
    }

    // Sends up to `limit` beats. With `record` it also waits for the core to finish, and keeps the output.
    const char* stream(uint64_t limit, bool record) {
        Beat<IN_BYTES> input;
        Beat<OUT_BYTES> output = {}, waiting = {};
        bool more = fread(&input, sizeof input, 1, source), offered = false, was_stalled = false;
        uint64_t sent = 0, received = 0, cycle = 0, idle = 0;
        while (idle < patience && (record || sent < limit)) {
            offered = offered || (more && !gap(random));
            drive(offered ? input : noise(), offered);
            core.m_axis_tready = !stall(random);
            settle();
            sample(output);
            if (was_stalled && (!core.m_axis_tvalid || memcmp(&output, &waiting, sizeof output)))
                return "the output changed while it waited for tready";
            was_stalled = core.m_axis_tvalid && !core.m_axis_tready;
            waiting = output;
            idle = core.m_axis_tvalid ? 0 : idle + 1;
            if (core.m_axis_tvalid && core.m_axis_tready) {
                if (++received > (sent + 1) * output_limit) return "the output never stops";
                waiting.cycle = cycle;
                if (record) fwrite(&waiting, sizeof waiting, 1, sink);
            }
            if (offered && core.s_axis_tready) {
                if (record) fwrite(&cycle, sizeof cycle, 1, taken);
                sent++;
                idle = offered = false;
                more = fread(&input, sizeof input, 1, source);
            }
            if (!more && received == expected && idle > LINGER) break;
            cycle += sent > 0;
            rise();
        }
        return record && more ? "the core hangs: it takes no more input" : nullptr;
    }

    bool opened() const { return source && sink && taken; }

    bool close() {
#if VM_TRACE
        trace.close();
#endif
        core.final();
        return !ferror(sink) && !fclose(sink) && !fclose(taken);
    }

  private:
    // Between beats the bus carries junk, which a core must ignore.
    Beat<IN_BYTES> noise() {
        Beat<IN_BYTES> junk;
        uint64_t bits = random();
        memset(&junk, int(bits), sizeof junk);
        junk.last = bits >> 8 & 1;
        junk.user = bits >> 9 & ((1ull << IN_USER_BITS) - 1);
        return junk;
    }

    void drive(const Beat<IN_BYTES>& beat, bool valid) {
        memset(&core.s_axis_tdata, 0, sizeof core.s_axis_tdata);
        memcpy(&core.s_axis_tdata, beat.data, IN_BYTES);
        core.s_axis_tvalid = valid;
        core.s_axis_tlast = beat.last;
#if IN_USER_BITS
        core.s_axis_tuser = beat.user;
#endif
    }

    void sample(Beat<OUT_BYTES>& beat) {
        memcpy(beat.data, &core.m_axis_tdata, OUT_BYTES);
        beat.last = core.m_axis_tlast;
#if OUT_USER_BITS
        beat.user = core.m_axis_tuser;
#endif
    }

    void settle() { set_clock(0); }
    void rise() { set_clock(1); }

    void set_clock(int level) {
        core.clk = level;
        core.eval();
#if VM_TRACE
        trace.dump(picoseconds += 5000);
#endif
    }

    Vcore core;
    FILE *source, *sink, *taken;
    std::bernoulli_distribution gap, stall;
    std::mt19937_64 random;
    uint64_t patience, output_limit, expected;
#if VM_TRACE
    VerilatedVcdC trace;
    uint64_t picoseconds = 0;
#endif
};

int main(int count, char** arguments) {
    if (count < 10 + VM_TRACE) return 2;
    Verilated::randReset(2);  // silicon powers up in any state
    Verilated::randSeed(int(atoll(arguments[6]) % 2000000000 + 1));
    Verilated::traceEverOn(VM_TRACE);
    Bench* bench = new Bench(Verilated::threadContextp(), arguments);
    if (!bench->opened()) return perror("cannot open the beats"), 1;
    const char* fault = nullptr;
    bench->reset();
    if (uint64_t reset_after = atoll(arguments[5])) {
        fault = bench->stream(reset_after, false);
        bench->reset();
    }
    if (!fault) fault = bench->program(arguments[1]);
    if (!fault) fault = bench->stream(UINT64_MAX, true);
    if (fault) printf("FAULT: %s\n", fault);
    return bench->close() ? 0 : (perror("cannot write the beats"), 1);
}
