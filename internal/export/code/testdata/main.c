/* Reads doubles from standard input and writes doubles to standard output. Built for a
 * bare ARM, it has no C library, and asks the Linux that qemu-arm emulates. */

#define UNTOUCHED -7

static void serve_all(void);

/* Not every program has a filter, whose memory this spoils. */
unsigned long noise(void);
unsigned long noise(void)
{
    static unsigned long state = 1;
    state = state * 1664525UL + 1013904223UL;
    return state >> 8;
}

#if __STDC_HOSTED__
#include <stdio.h>

static double get(void)
{
    double x;
    return fread(&x, sizeof x, 1, stdin) == 1 ? x : 0;
}

static void put(double x)
{
    fwrite(&x, sizeof x, 1, stdout);
}

int main(void)
{
    serve_all();
    return 0;
}
#else
enum { EXIT = 1, READ = 3, WRITE = 4 };
void ask(int file, double *x, int size, int call);
__asm__(".text\n.thumb\n.thumb_func\nask: push {r7, lr}\nmov r7, r3\nsvc 0\npop {r7, pc}");

static double get(void)
{
    double x = 0;
    ask(0, &x, sizeof x, READ);
    return x;
}

static void put(double x)
{
    ask(1, &x, sizeof x, WRITE);
}

void _start(void);
void _start(void)
{
    serve_all();
    ask(0, 0, 0, EXIT);
}
#endif
