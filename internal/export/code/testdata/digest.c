/* Asks the functions without doubles of c.c about random cells, and prints a digest of each
 * answer. On an AVR it prints to the serial port, and then stops the simulator. */

#include "c.c"

#ifdef __AVR__
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

static void print(char c)
{
    UCSR0B = 1 << TXEN0;
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = (unsigned char)c;
}

static void stop(void)
{
    cli();
    sleep_mode();
}
#else
#include <stdio.h>

static void print(char c) { putchar(c); }
static void stop(void) {}
#endif

#include <stdint.h>

static uint32_t digest, seed = 1;

static long below(long limit)
{
    seed = seed * 1664525u + 1013904223u;
    return (long)((seed >> 4) % (uint32_t)limit);
}

static void add(long number) { digest = digest * 65599u + (uint32_t)number; }

static void add_floats(const float list[], int count)
{
    while (count--)
        add(c_rank_float(list[count]));
}

int main(void)
{
    int question, i, target = 0;
    static c_memory memory;
    for (question = 0; question < QUESTIONS; question++) {
        long cell[C_STATES];
        float x[C_STATES], u[C_INPUTS] = {0}, tau = 0;
        for (i = 0; i < C_STATES; i++) {
            cell[i] = below(C_READ(long, c_axes[i].cells));
            x[i] = C_READ(float, c_scales[i].lo) + (float)cell[i] / C_READ(float, c_scales[i].scale);
        }
        add(c_control_float(x, u, &tau));
        add_floats(u, C_INPUTS);
        add(c_control_cell(cell, u, &tau));
        add_floats(u, C_INPUTS);
        add_floats(&tau, 1);
#ifdef C_TARGETS
        add(c_steps_cell(cell));
#if C_TARGETS > 1
        target = (int)below(C_TARGETS) + 1;
        add(c_patrol_cell(&target, cell, u, &tau));
        add_floats(u, C_INPUTS);
#endif
#endif
#ifdef C_CLOCK
#if C_LISTED < 4000 /* the rest of the RAM */
        {
            static unsigned char mask[C_LISTED];
            add(c_allowed_cell(&memory, cell, mask));
        }
#endif
        c_listed_float(below(C_LISTED), u);
        u[0] += (float)below(3) / 4;
        add(c_filter_cell(&memory, cell, u));
        add_floats(u, C_INPUTS);
#endif
        add(target + (long)memory.hold[0]);
        print('<');
        for (i = 0; i < 8; i++, digest >>= 4)
            print("0123456789abcdef"[digest & 15]);
        print('>');
        print('\n');
    }
    stop();
    return 0;
}
