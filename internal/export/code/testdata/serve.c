/* Answers the questions of one controller, whose names P and U spell. The program
 * has main.c, and then this once for each controller. */

static void P(serve)(void)
{
    static P(memory) memory = {0};
    long count = (long)get(), i;
    int target = 0, layer;
    while (count--) {
        double x[U(STATES)], wanted[U(INPUTS) + 1], u[U(INPUTS) + 1], tau = UNTOUCHED;
        if (get() > 0) {
#if FILTER
            /* None of these is a hold: noise, or an input or a count out of range with the right check. */
            for (i = 0; i < 3; i++)
                memory.hold[i] = noise();
            if (count % 3 == 1)
                P(remember)(&memory, 1, count % 2 && MASK ? MASK : -1);
            if (count % 3 == 2)
                P(remember)(&memory, ~0UL, 0);
#endif
            target = count % 2 ? 0 : -30000;
        }
        for (i = 0; i < U(STATES); i++)
            x[i] = get();
        for (i = 0; i < U(INPUTS); i++) {
            wanted[i] = get();
            u[i] = UNTOUCHED;
        }
        layer = P(control)(x, u, &tau);
        put(layer);
        put(tau);
        for (i = 0; i < U(INPUTS); i++)
            put(u[i]);
#if GOAL
        put((double)P(steps)(x));
#endif
#if PATROL
        tau = UNTOUCHED;
        for (i = 0; i < U(INPUTS); i++)
            u[i] = UNTOUCHED;
        i = P(patrol)(&target, x, u, &tau);
        put(target);
        put((double)i);
        put(tau);
        for (i = 0; i < U(INPUTS); i++)
            put(u[i]);
#else
        (void)target;
#endif
#if FILTER
        if (layer > 0)
            P(remember)(&memory, noise() % 4, (long)(noise() % (MASK ? MASK : 1)));
        {
#if MASK
            static unsigned char mask[U(LISTED)];
            long allowed = P(allowed)(&memory, x, mask);
#endif
            put(P(filter)(&memory, x, wanted));
            for (i = 0; i < U(INPUTS); i++)
                put(wanted[i]);
#if MASK
            for (i = 0; i < U(LISTED); i++)
                allowed -= mask[i];
            for (i = 0; i < U(LISTED); i++)
                put(allowed ? UNTOUCHED : mask[i]);
#endif
        }
#else
        (void)memory;
        (void)wanted;
#endif
    }
}
