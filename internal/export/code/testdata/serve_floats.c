/* Takes the place of serve.c for the functions in floats. Each answer starts with the
 * cell, and is given twice: for the state, and for that cell. */

static void P(serve)(void)
{
    static P(memory) memory[2];
    long count = (long)get(), i, cell[U(STATES)];
    int by_cell;
    while (count--) {
        float x[U(STATES)], wanted[U(INPUTS) + 1], u[U(INPUTS) + 1], tau;
        if (get() > 0)
            memory[0].hold[0] = memory[1].hold[0] = 0;
        for (i = 0; i < U(STATES); i++)
            x[i] = (float)get();
        for (i = 0; i < U(INPUTS); i++)
            wanted[i] = (float)get();
        P(cell_of_float)(x, cell);
        for (i = 0; i < U(STATES); i++)
            put((double)cell[i]);
        for (by_cell = 0; by_cell < 2; by_cell++) {
#if MASK
            static unsigned char mask[U(LISTED)];
#endif
            tau = UNTOUCHED;
            for (i = 0; i < U(INPUTS); i++)
                u[i] = UNTOUCHED;
            put(by_cell ? P(control_cell)(cell, u, &tau) : P(control_float)(x, u, &tau));
            put((double)tau);
            for (i = 0; i < U(INPUTS); i++) {
                put((double)u[i]);
                u[i] = wanted[i];
            }
#if MASK
            (void)(by_cell ? P(allowed_cell)(&memory[1], cell, mask) : P(allowed_float)(&memory[0], x, mask));
#endif
            put(by_cell ? P(filter_cell)(&memory[1], cell, u) : P(filter_float)(&memory[0], x, u));
            for (i = 0; i < U(INPUTS); i++)
                put((double)u[i]);
#if MASK
            for (i = 0; i < U(LISTED); i++)
                put(mask[i]);
#endif
        }
    }
}
