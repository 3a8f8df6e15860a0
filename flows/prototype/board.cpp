// A simulated board. Standard input and output are the master side of a pseudo-terminal, wired to the UART's pins.
// The one argument is the clock cycles in a bit. It ends when the terminal is closed.
#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>

#include "Vtop.h"
#include "verilated.h"

int main(int, char** arguments) {
    const double bit_cycles = atof(arguments[1]);
    Verilated::randReset(2);
    Vtop top;
#ifdef HAS_BUTTON
    top.button = 0;
#endif
    fcntl(0, F_SETFL, O_NONBLOCK);
    const uint64_t reset_cycles = 32, poll_cycles = 64;
    uint64_t sending_since = 0, receiving_since = 0;  // 0 while the line is idle
    unsigned char to_board = 0, from_board = 0;
    int sampled = 0;
    for (uint64_t cycle = 1;; cycle++) {
        const bool byte_ends = sending_since && cycle - sending_since >= 10 * bit_cycles;
        if (byte_ends || (!sending_since && cycle > reset_cycles && cycle % poll_cycles == 0)) {
            const ssize_t count = read(0, &to_board, 1);
            if (count == 0 || (count < 0 && errno != EAGAIN)) return 0;
            sending_since = count == 1 ? cycle : 0;
        }
        const int bit = sending_since ? int((cycle - sending_since) / bit_cycles) : 9;
        top.uart_rx = bit > 8 || (bit > 0 && (to_board >> (bit - 1) & 1));
        top.clk_in = 0;
        top.eval();
        top.clk_in = 1;
        top.eval();
        if (!receiving_since && !top.uart_tx && cycle > reset_cycles) receiving_since = cycle, sampled = 0;
        if (receiving_since && cycle - receiving_since >= (sampled + 1.5) * bit_cycles) {
            if (sampled++ < 8) {
                from_board = from_board >> 1 | top.uart_tx << 7;
            } else {
                receiving_since = 0;
                if (top.uart_tx && write(1, &from_board, 1) < 0 && errno != EAGAIN) return 0;
            }
        }
    }
}
