/* What the reads of a join cost, and the split of the frames that makes that least.
 *
 * With four blocks of S, zigzag scans are `0 1 2 3`, `(3) 0 1 2`, `(2) 0 1 3`, `(3) 0 1 2` and
 * so on.
 *
 * Let B be `r_blocks`, and L the pages of the last block of S. If S does not fit and no row
 * spans pages:
 * - `pages_read` = `r_pages` + B x `s_pages` - floor(B / 2) x L - floor((B - 1) / 2) x
 *   `s_frames`.
 * - `seeks` = 2 x B, plus floor((B - 1) / 2) if S has over two blocks.
 *
 * A sampled run reads what the whole join would. Each part of a cut block of R has a scan of its
 * own, which counts in B for `pages_read`, and each MPI rank reuses its own block. With a
 * window, `--scan` has no effect.
 *
 * `--r-share best` prices every split of the frames under `--disk` and `--scan`, and takes the
 * one with the least `io_modelled_s`. Of equal ones, it takes that which gives S the most
 * frames. It ignores CPU time, which small blocks of S can raise, and `--strict-split`.
 *
 * The price is exact, also for rows that span pages. It is an estimate if a large k cuts blocks
 * of R (rows are taken to lie evenly over the pages), under MPI (priced as one process) and with
 * a window (priced as forward scans of all of S). */
#include "harness/engine/storage/buffer_plan.h"

#include <inttypes.h>
#include <math.h>

#include "base/memory.h"
#include "harness/engine/storage/page_file.h"

/* The rest is for the kernel's index, the views of rows, the top-k sets and other programs. */
enum { AUTOMATIC_PART_OF_MEMORY = 4 };

uint64_t kj_automatic_buffer_bytes(uint64_t memory_bytes) {
    return memory_bytes / AUTOMATIC_PART_OF_MEMORY;
}

static uint64_t frames_asked(kj_buffer_request request, uint64_t pages, uint32_t page_size,
                             uint64_t memory_bytes) {
    if (request.bytes)
        return request.bytes / page_size;
    if (request.share > 0) /* the addend keeps 29% of 100 pages at 29 */
        return (uint64_t)fmin(request.share * (double)pages + 1e-6, 0x1p53);
    return kj_automatic_buffer_bytes(memory_bytes) / page_size;
}

/* More frames than this would stay empty, or give fewer blocks than were asked for. */
static uint64_t useful_frames(kj_buffer_demand demand, uint64_t least_blocks) {
    uint64_t blocks = KJ_MAX(least_blocks, 1);
    return KJ_MAX((demand.pages + blocks - 1) / blocks, demand.longest_row_pages);
}

bool kj_plan_buffer(kj_buffer_request request, kj_buffer_demand r, kj_buffer_demand s,
                    uint32_t page_size, uint64_t memory_bytes, kj_buffer_plan *plan,
                    kj_error *error) {
    uint64_t frames = frames_asked(request, r.pages + s.pages, page_size, memory_bytes);
    uint64_t least = r.longest_row_pages + s.longest_row_pages;
    if (frames < least && request.bytes)
        return kj_fail(error,
                       "a buffer of %" PRIu64 " bytes is too small for the largest rows of R and "
                       "S; the minimum is %" PRIu64 " bytes (%" PRIu64 " pages)",
                       request.bytes, least * page_size, least);
    plan->raised = frames < least;
    frames = KJ_MAX(frames, least);

    uint64_t r_frames = (uint64_t)llround((double)frames * request.r_share);
    r_frames = KJ_MIN(KJ_MAX(r_frames, r.longest_row_pages), frames - s.longest_row_pages);
    uint64_t r_useful = useful_frames(r, request.least_r_blocks);
    bool strict = request.strict_split && request.r_share != KJ_BEST_SHARE;
    uint64_t kept_for_r = strict ? r_frames : KJ_MIN(r_frames, r_useful);
    plan->s_frames = KJ_MIN(frames - kept_for_r, useful_frames(s, 1));
    plan->r_frames = KJ_MIN(strict ? r_frames : frames - plan->s_frames, r_useful);
    return true;
}

kj_buffer_demand kj_demand_of(const kj_dataset *dataset) {
    const kj_dataset_facts *facts = kj_dataset_facts_of(dataset);
    return (kj_buffer_demand){facts->pages, facts->longest_row_pages};
}

typedef struct {
    uint64_t blocks;
    uint64_t parts;                    /* the same, after cuts */
    uint64_t last_pages, before_pages; /* of the last block, and of the one before it */
} blocking;

/* Only reading a block would tell its rows, so they are taken to lie evenly over the pages. */
static blocking blocking_of(const kj_dataset *dataset, uint64_t frames, uint64_t most_rows) {
    const kj_dataset_facts *facts = kj_dataset_facts_of(dataset);
    blocking cut = {0};
    for (uint64_t page = 0; page < facts->pages; page += cut.last_pages) {
        cut.before_pages = cut.last_pages;
        cut.last_pages = kj_block_end(dataset, page, frames) - page;
        double rows = (double)facts->rows * (double)cut.last_pages / (double)facts->pages;
        cut.parts += (uint64_t)ceil(rows / (double)most_rows);
        cut.blocks++;
    }
    return cut;
}

/* The closed forms of docs/storage.md, and of the zigzag above. */
static double modelled_seconds(const kj_io_problem *problem, uint64_t r_frames, uint64_t s_frames) {
    const kj_dataset_facts *facts = kj_dataset_facts_of(problem->s);
    blocking r = blocking_of(problem->r, r_frames, problem->most_r_rows);
    blocking s = blocking_of(problem->s, s_frames, UINT64_MAX);
    uint64_t scans = s.blocks > 1 ? r.parts : 1;
    uint64_t pages = kj_dataset_facts_of(problem->r)->pages + scans * facts->pages;
    uint64_t seeks = s.blocks > 1 ? r.blocks + scans : 2 + (r.blocks > 1);
    if (problem->zigzag) {
        uint64_t even = scans / 2, odd = (scans - 1) / 2; /* after the first scan */
        pages -= even * s.last_pages + odd * s.before_pages;
        seeks += s.blocks > 2 ? odd : 0;
    }
    return kj_disk_seconds(problem->disk, seeks, pages * facts->page_size);
}

/* A split has pages / frames blocks to walk, so all together take pages x log(frames) steps. */
void kj_choose_best_split(kj_buffer_request request, const kj_io_problem *problem,
                          kj_buffer_plan *plan) {
    kj_buffer_demand r = kj_demand_of(problem->r), s = kj_demand_of(problem->s);
    uint64_t frames = plan->r_frames + plan->s_frames;
    uint64_t most = KJ_MIN(useful_frames(r, request.least_r_blocks), frames - s.longest_row_pages);
    if (r.pages == 0 || plan->r_frames == most)
        return;
    double least_seconds = INFINITY;
    for (uint64_t r_frames = plan->r_frames; r_frames <= most; r_frames++) {
        double seconds = modelled_seconds(problem, r_frames, frames - r_frames);
        if (seconds < least_seconds) {
            least_seconds = seconds;
            plan->r_frames = r_frames;
            plan->s_frames = frames - r_frames;
        }
    }
}
