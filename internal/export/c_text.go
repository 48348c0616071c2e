package export

// The fixed text of the C file, as formats for [cFile.printf].

const introduction = `/* The safety controller for %s, written by lazysafe.
 *
 *   int pre_control(const double x[], double u[], double *tau);
 *
 * Give it the measured state x. Inside the controller's domain it writes a safe
 * input to u and a time to *tau, and returns the layer that answered, from 1 for
 * the finest. Hold u for exactly that time, then measure and call it again.
 * Outside the domain, and for NaN, it returns 0 and writes nothing.
 *
 * It uses no heap and no library, and keeps no state.
 *
`

const discreteTime = ` *
 * The plant is in discrete time: *tau counts steps, and is a whole number.
`

const openEdges = ` *
 * The state may leave its range by an open edge. The guarantee ends beyond an
 * open edge: the function returns 0 there, and a state that comes back is safe
 * again only once the function answers.
`

const declarations = ` */

#define PRE_STATES %d
#define PRE_INPUTS %d
#define PRE_GUARANTEE "%s"

#ifdef __cplusplus
extern "C"
#endif
int pre_control(const double x[], double u[], double *tau);

/* With less precision, or without NaN, a state could land in the wrong cell. */
typedef char pre_needs_64_bit_double[sizeof(double) >= 8 ? 1 : -1];
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "compile this file with -fno-fast-math: it relies on IEEE arithmetic"
#endif
`

const axisType = `
/* A state this many cells from a face, or nearer, is on it. */
#define PRE_FACE 1e-10

/* The finest grid. Cell i of an axis is [lo + i * eta, lo + (i + 1) * eta]. */
static const struct pre_axis {
    double lo, hi, eta;
    long cells;
    int periodic;
} pre_axes[PRE_STATES] = {
`

const actionType = `
/* The controller is one decision diagram over the bits of a finest cell. Its
 * first nodes are leaves: a layer (0 outside the domain) and a row of inputs. */
#define PRE_LEAVES %du
static const struct pre_leaf {
    unsigned short layer, input;
} pre_leaves[PRE_LEAVES] = {
`

const branchType = `
/* The other nodes are branches. Each tests one bit of the cell's index along an
 * axis, and no path tests a bit twice. */
typedef %s pre_node;
typedef char pre_needs_wider_node[sizeof(pre_node) >= %d ? 1 : -1];
#define PRE_ROOT %du
static const struct pre_branch {
    unsigned char axis, bit;
    pre_node low, high;
} pre_branches[] = {
`

const wrapFunction = `
/* Returns the cell of a periodic axis that lies q cells from its start. */
static long pre_wrap(double q, long cells)
{
    long long i = (long long)q;
    if ((double)i > q)
        i--;
    i %%= cells;
    return (long)(i < 0 ? i + cells : i);
}
`

const locateStart = `
/* Returns the cell that lies q cells from the start of an axis, or the nearest. */
static long pre_clamp(double q, long cells)
{
    if (q >= (double)cells)
        return cells - 1;
    return q > 0.0 ? (long)q : 0;
}

/* Finds the cells that hold x: the two sides of a face, or twice the same.
 * Returns 0 if there are none. */
static int pre_locate(const struct pre_axis *axis, double x, long *lower, long *upper)
{
    const double q = (x - axis->lo) / axis->eta;
`

const locatePeriodic = `    if (axis->periodic) {
        /* Beyond 2^52 a double no longer tells the cells apart. */
        if (!(-4503599627370496.0 < q && q < 4503599627370496.0))
            return 0;
        *lower = pre_wrap(q - PRE_FACE, axis->cells);
        *upper = pre_wrap(q + PRE_FACE, axis->cells);
        return 1;
    }
`

const locateEnd = `    if (!(axis->lo <= x && x <= axis->hi))
        return 0;
    *lower = pre_clamp(q - PRE_FACE, axis->cells);
    *upper = pre_clamp(q + PRE_FACE, axis->cells);
    return 1;
}
`

const controlFunction = `
/* Returns the leaf of a cell, in at most one step a bit. */
static const struct pre_leaf *pre_walk(const long cell[])
{
    pre_node node = PRE_ROOT;
    while (node >= PRE_LEAVES) {
        const struct pre_branch *branch = &pre_branches[node - PRE_LEAVES];
        node = ((cell[branch->axis] >> branch->bit) & 1) ? branch->high : branch->low;
    }
    return &pre_leaves[node];
}

int pre_control(const double x[], double u[], double *tau)
{
    long lower[PRE_STATES], upper[PRE_STATES], cell[PRE_STATES];
    unsigned long faces = 0, sides = 0;
    const struct pre_leaf *best = &pre_leaves[0];
    int i;

    for (i = 0; i < PRE_STATES; i++) {
        if (!pre_locate(&pre_axes[i], x[i], &lower[i], &upper[i]))
            return 0;
        if (lower[i] != upper[i])
            faces |= 1UL << i;
    }

    /* A state on a face belongs to the cells on both sides, and the coarsest
     * layer answers. Off the faces, this loop runs once. */
    do {
        const struct pre_leaf *leaf;
        for (i = 0; i < PRE_STATES; i++)
            cell[i] = ((sides >> i) & 1) ? lower[i] : upper[i];
        leaf = pre_walk(cell);
        if (leaf->layer > best->layer)
            best = leaf;
        sides = (sides - faces) & faces; /* the next subset of faces */
    } while (sides != 0);

    if (best->layer == 0)
        return 0;
    for (i = 0; i < PRE_INPUTS; i++)
        u[i] = pre_inputs[best->input][i];
    *tau = pre_taus[best->layer - 1];
    return best->layer;
}
`
