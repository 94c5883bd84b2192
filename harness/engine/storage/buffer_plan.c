#include "harness/engine/storage/buffer_plan.h"

#include <inttypes.h>
#include <math.h>

#include "base/memory.h"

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
    uint64_t kept_for_r = request.strict_split ? r_frames : KJ_MIN(r_frames, r_useful);
    plan->s_frames = KJ_MIN(frames - kept_for_r, useful_frames(s, 1));
    plan->r_frames = KJ_MIN(request.strict_split ? r_frames : frames - plan->s_frames, r_useful);
    return true;
}
