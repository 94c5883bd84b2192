/* How the kernels of a figure are told apart: each has its style, and none hides another.
 *
 * Up to 16 kernels differ in both colour and mark, so a figure reads in grey. `bf`, `iib`,
 * `iiib`, `tuned`, `maxscore`, `bmw`, `l2prefix` and `approx` have their own, in colours that
 * colour-blind readers can tell apart. Another kernel's follow from its name, unless a kernel
 * that ran earlier has taken them. So it keeps them in every figure of a sweep, as that grows
 * too, and of all the sweeps that one call draws. */
#include <math.h>
#include <string.h>
#include <xxhash.h>

#include "harness/bench/report/private.h"

/* As in plots/style.gp: a solid style for each colour, then a dashed one, then other shapes. */
enum { OWNED = 8, COLOURS = 16, LAP = 2 * COLOURS };
static const char *const OWNERS[OWNED] = {"bf",       "iib", "iiib",     "tuned",
                                          "maxscore", "bmw", "l2prefix", "approx"};

static bool is_taken(int colour, int lap, const int *styles, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (styles[i] > 0 && (styles[i] - 1) % COLOURS == colour && (styles[i] - 1) / LAP == lap)
            return true;
    return false;
}

int kj_distinct_style(int wanted, const int *others, size_t count) {
    int first = (wanted - 1) % COLOURS, dashed = (wanted - 1) % LAP - first;
    if (!is_taken(first, 0, others, count))
        return 1 + first + dashed;
    for (int tried = 0;; tried++) { /* spare colours, and then those whose owners are absent */
        int place = tried % COLOURS, lap = tried / COLOURS;
        int colour = place < OWNED ? OWNED + (first + place) % OWNED : COLOURS - 1 - place;
        if (!is_taken(colour, lap, others, count))
            return 1 + colour + dashed + lap * LAP;
    }
}

typedef struct {
    const char *name;
    const char *started; /* its sweep */
    size_t batch, order;
    int wanted;
} claimant;

static claimant claimant_of(const kj_folder *folder, size_t kernel, size_t order) {
    const char *name = folder->kernels[kernel];
    const char *started = json_string_value(json_object_get(folder->provenance, "started"));
    claimant own = {.name = name,
                    .started = started ? started : "",
                    .batch = folder->batch,
                    .order = order,
                    .wanted = 1 + OWNED + (int)(XXH3_64bits(name, strlen(name)) % OWNED) +
                              (folder->outside[kernel] ? COLOURS : 0)};
    for (int i = 0; i < OWNED && !folder->outside[kernel]; i++)
        if (strcmp(name, OWNERS[i]) == 0)
            own.wanted = i + 1;
    for (size_t row = 0; row < folder->csv.row_count; row++)
        if (folder->runs[row].kernel == kernel)
            own.batch = KJ_MIN(own.batch, folder->runs[row].batch);
    return own;
}

/* Kernels that ran earlier choose first, so that one which is added changes no other's style. */
static int by_seniority(const void *left, const void *right) {
    const claimant *a = left, *b = right;
    if (a->batch != b->batch)
        return a->batch < b->batch ? -1 : 1;
    if ((a->wanted <= OWNED) != (b->wanted <= OWNED))
        return a->wanted <= OWNED ? -1 : 1;
    int by_start = strcmp(a->started, b->started);
    return by_start ? by_start : (a->order > b->order) - (a->order < b->order);
}

bool kj_assign_styles(kj_arena *arena, const kj_collection *among, const kj_folder *folder,
                      int *styles) {
    size_t sweeps = among ? among->count : 1, count = 0, given = 0;
    claimant *all = kj_arena_allocate(arena, sweeps * KJ_MAX_SWEEP_KERNELS, sizeof *all);
    int *taken = kj_arena_allocate(arena, sweeps * KJ_MAX_SWEEP_KERNELS, sizeof *taken);
    if (!all || !taken)
        return false;
    for (size_t s = 0; s < sweeps; s++) {
        const kj_folder *each = among ? &among->sweeps[s].folder : folder;
        for (size_t kernel = 0; kernel < each->kernel_count; kernel++, count++)
            all[count] = claimant_of(each, kernel, count);
    }
    qsort(all, count, sizeof *all, by_seniority);
    for (size_t i = 0; i < count; i++) {
        size_t first = 0;
        while (strcmp(all[first].name, all[i].name) != 0)
            first++;
        if (first < i)
            continue;
        taken[given] = kj_distinct_style(all[i].wanted, taken, given);
        size_t kernel = kj_find_kernel(folder, all[i].name);
        if (kernel < folder->kernel_count)
            styles[kernel] = taken[given];
        given++;
    }
    return true;
}

/* Marks that would hide one another. Lines stay where they are: on a slope, one that was moved
 * sideways would seem to have other values. */

static const double TOO_CLOSE = 0.025; /* as a share of the y axis: over half of a mark */
static const double STEP = 0.085;      /* inches */
static const double WIDEST = 0.11;     /* as a share of the x axis, whose margins must hold it */

/* Of the marks at one x, those that `mark` meets, directly or through others, and itself. */
typedef struct {
    size_t size, before; /* the second counts those of earlier rows */
} crowd;

static crowd crowd_of(const kj_figure *figure, const kj_panel *panel, const kj_scale *scale,
                      size_t mark) {
    size_t width = figure->x.count, end = figure->rows.count * width;
    double low = kj_scale_share(scale, panel->marks[mark].value), high = low;
    crowd found = {1, 0};
    for (size_t known = 0; !isnan(low) && found.size > known;) {
        known = found.size;
        found = (crowd){0, 0};
        for (size_t other = mark % width; other < end; other += width) {
            double at = kj_scale_share(scale, panel->marks[other].value);
            if (!(at > low - TOO_CLOSE && at < high + TOO_CLOSE))
                continue;
            low = fmin(low, at);
            high = fmax(high, at);
            found = (crowd){found.size + 1, found.before + (other < mark)};
        }
    }
    return found;
}

bool kj_marks_meet(const kj_figure *figure) {
    for (size_t p = 0; figure->kind == KJ_LINES && p < figure->panel_count; p++) {
        kj_scale scale = kj_panel_scale(figure, &figure->panels[p]);
        for (size_t mark = 0; mark < figure->rows.count * figure->x.count; mark++)
            if (crowd_of(figure, &figure->panels[p], &scale, mark).size > 1)
                return true;
    }
    return false;
}

const double *kj_sideways_moves(kj_arena *arena, const kj_figure *figure, const kj_layout *layout,
                                const kj_panel *panel) {
    size_t count = figure->rows.count * figure->x.count;
    double *moves = kj_arena_allocate(arena, count, sizeof *moves), room = WIDEST;
    kj_scale scale = kj_panel_scale(figure, panel);
    for (size_t x = 1; x < figure->x.count; x++)
        room = fmin(room, 0.7 * (kj_scale_share(&layout->x, layout->places[x]) -
                                 kj_scale_share(&layout->x, layout->places[x - 1])));
    for (size_t mark = 0; moves && mark < count; mark++) {
        crowd around = crowd_of(figure, panel, &scale, mark);
        double others = (double)around.size - 1;
        if (others > 0)
            moves[mark] = ((double)around.before - others / 2) *
                          fmin(STEP / layout->plot_width, room / others);
    }
    return moves;
}
