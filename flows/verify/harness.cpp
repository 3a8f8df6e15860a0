// Streams a file of beats through any core's Verilator model, and records what comes out (see records.py).
// Usage: harness PATIENCE OUTPUT_LIMIT WAVEFORM RUN...
// A run is SOURCE SINK EXPECTED GAPS STALLS CYCLES LINGER SEED, as in beats.py, and starts with a reset.
// SOURCE.program has an address and a word a line, for the control bus.
// Each run prints "RUN: " and the rule of the stream that was broken, if any. The build defines IN_BYTES and OUT_BYTES.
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

const int FIRST_RUN = 4, RUN_ARGUMENTS = 8;

const int IN_USER_WORDS = IN_USER_BITS > 32 ? (IN_USER_BITS + 31) / 32 : 1;

template <int BYTES, int USER_WORDS = 1>
struct __attribute__((packed)) Beat {
    uint64_t cycle;
    uint32_t user[USER_WORDS];
    uint32_t pause;
    uint8_t last;
    uint8_t data[BYTES];
};

using Input = Beat<IN_BYTES, IN_USER_WORDS>;

struct Run {
    explicit Run(char** arguments)
        : name(arguments[0]), source(fopen(arguments[0], "rb")), sink(fopen(arguments[1], "wb")),
          taken(fopen((std::string(arguments[1]) + ".taken").c_str(), "wb")), expected(fopen(arguments[2], "rb")),
          gap(atof(arguments[3])), stall(atof(arguments[4])), cycles(atoll(arguments[5])), linger(atoll(arguments[6])),
          seed(atoll(arguments[7])) {}

    bool opened() const { return source && sink && taken; }

    bool close() {
        if (expected) fclose(expected);
        return !fclose(source) && !ferror(sink) && !fclose(sink) && !fclose(taken);
    }

    const char* name;
    FILE *source, *sink, *taken, *expected;
    std::bernoulli_distribution gap, stall;
    uint64_t cycles, linger, seed;
};

template <typename Record>
bool read_next(FILE* file, Record& record) {
    return file && fread(&record, sizeof record, 1, file);
}

class Bench {
  public:
    Bench(VerilatedContext* context, char** arguments)
        : core(context), patience(atoll(arguments[1])), output_limit(atoll(arguments[2])) {
        drive(noise(), false);
        core.rst = core.m_axis_tready = 0;
#if HAS_SCAN
        core.test_enable = 0;
#endif
#if HAS_CONTROL
        core.s_axil_awvalid = core.s_axil_wvalid = core.s_axil_arvalid = 0;
        core.s_axil_bready = 1;
#endif
#if VM_TRACE
        core.trace(&trace, 99);
        trace.open(arguments[3]);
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
            if (core.s_axil_awvalid || core.s_axil_wvalid) return "the control bus answered a write before it took it";
            if (core.s_axil_bresp) return "the control bus refused a write";
            rise();
        }
#endif
        return nullptr;
    }

    const char* stream(Run& run) {
        Input input;
        Beat<OUT_BYTES> output = {}, waiting = {}, due;
        bool more_in = read_next(run.source, input), more_out = read_next(run.expected, due);
        bool offered = false, was_stalled = false;
        uint64_t sent = 0, received = 0, cycle = 0, idle = 0, source_waited = 0, sink_waited = 0;
        random.seed(run.seed);
        for (uint64_t since_reset = 0; idle < patience; since_reset++) {
            if (run.cycles && since_reset == run.cycles) return nullptr;
            const bool source_asleep = more_in && source_waited++ < input.pause;
            offered = offered || (more_in && !source_asleep && !run.gap(random));
            drive(offered ? input : noise(), offered);
            core.m_axis_tready = !run.stall(random) && !(more_out && sink_waited < due.pause);
            settle();
            sample(output);
            if (was_stalled && (!core.m_axis_tvalid || memcmp(&output, &waiting, sizeof output)))
                return "the output changed while it waited for tready";
            was_stalled = core.m_axis_tvalid && !core.m_axis_tready;
            sink_waited = was_stalled ? sink_waited + 1 : 0;
            waiting = output;
            idle = core.m_axis_tvalid || source_asleep ? 0 : idle + 1;
            if (core.m_axis_tvalid && core.m_axis_tready) {
                if (++received > (sent + 1) * output_limit) return "the output never stops";
                waiting.cycle = cycle;
                fwrite(&waiting, sizeof waiting, 1, run.sink);
                more_out = read_next(run.expected, due);
            }
            if (offered && core.s_axis_tready) {
                fwrite(&cycle, sizeof cycle, 1, run.taken);
                sent++;
                idle = source_waited = offered = false;
                more_in = read_next(run.source, input);
            }
            cycle += sent > 0;
            rise();
            if (run.expected && !more_in && !more_out && idle > run.linger) break;
        }
        return more_in ? "the core hangs: it takes no more input" : nullptr;
    }

    void close() {
#if VM_TRACE
        trace.close();
#endif
        core.final();
    }

  private:
    // Between beats the bus carries junk, which a core must ignore.
    Input noise() {
        Input junk;
        uint64_t bits = random();
        memset(&junk, int(bits), sizeof junk);
        junk.last = bits >> 8 & 1;
        junk.user[IN_USER_WORDS - 1] = bits >> 9 & ((1ull << (IN_USER_BITS - 32 * (IN_USER_WORDS - 1))) - 1);
        return junk;
    }

    void drive(const Input& beat, bool valid) {
        memset(&core.s_axis_tdata, 0, sizeof core.s_axis_tdata);
        memcpy(&core.s_axis_tdata, beat.data, IN_BYTES);
        core.s_axis_tvalid = valid;
        core.s_axis_tlast = beat.last;
#if IN_USER_BITS > 32
        memcpy(&core.s_axis_tuser, beat.user, sizeof beat.user);
#elif IN_USER_BITS
        core.s_axis_tuser = beat.user[0];
#endif
    }

    void sample(Beat<OUT_BYTES>& beat) {
        memcpy(beat.data, &core.m_axis_tdata, OUT_BYTES);
        beat.last = core.m_axis_tlast;
#if OUT_USER_BITS
        beat.user[0] = core.m_axis_tuser;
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
    std::mt19937_64 random;
    uint64_t patience, output_limit;
#if VM_TRACE
    VerilatedVcdC trace;
    uint64_t picoseconds = 0;
#endif
};

int main(int count, char** arguments) {
    if (count < FIRST_RUN + RUN_ARGUMENTS || (count - FIRST_RUN) % RUN_ARGUMENTS) return 2;
    Verilated::randReset(2);  // silicon powers up in any state
    Verilated::randSeed(int(atoll(arguments[count - 1]) % 2000000000 + 1));
    Verilated::traceEverOn(VM_TRACE);
    Bench* bench = new Bench(Verilated::threadContextp(), arguments);
    for (int first = FIRST_RUN; first < count; first += RUN_ARGUMENTS) {
        Run run(arguments + first);
        if (!run.opened()) return perror("cannot open the beats"), 1;
        bench->reset();
        const char* fault = bench->program(run.name);
        if (!fault) fault = bench->stream(run);
        if (!run.close()) return perror("cannot write the beats"), 1;
        printf("RUN: %s\n", fault ? fault : "");
    }
    bench->close();
    return 0;
}
