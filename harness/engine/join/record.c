#include "harness/engine/join/record.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "base/memory.h"

static const uint64_t *counter_named(const kj_record *record, const char *name) {
    for (size_t i = 0; i < record->counter_count; i++)
        if (strcmp(record->counters[i].name, name) == 0)
            return &record->counters[i].count;
    return NULL;
}

bool kj_record_estimated_recall(const kj_record *record, double *recall) {
    const uint64_t *places = counter_named(record, "estimated_places");
    const uint64_t *misses = counter_named(record, "estimated_misses");
    if (!places || !misses)
        return false;
    *recall = *places > 0 ? 1 - (double)*misses / (double)*places : 1;
    return true;
}

static bool has_estimated_recall(const kj_record *record) {
    double recall;
    return kj_record_estimated_recall(record, &recall);
}

static double estimated_recall(const kj_record *record) {
    double recall;
    return kj_record_estimated_recall(record, &recall) ? round(recall * 1e6) / 1e6 : NAN;
}

/* NAN if no phase's name starts so. */
static double seconds_in(const kj_record *record, const char *start) {
    double seconds = NAN;
    for (size_t i = 0; i < record->phase_count; i++)
        if (strncmp(record->phases[i].name, start, strlen(start)) == 0)
            seconds = fmax(seconds, 0) + record->phases[i].seconds;
    return seconds;
}

static double build_seconds(const kj_record *record) {
    return record->outside ? record->build_s : fmax(seconds_in(record, "build"), 0);
}

static double search_seconds(const kj_record *record) {
    return record->outside ? record->search_s : fmax(seconds_in(record, "search"), 0);
}

static const char *unless_marked(const kj_record *record) {
    bool marked = !isnan(seconds_in(record, "build")) || !isnan(seconds_in(record, "search"));
    return record->outside || marked ? NULL : "the kernel marked no phase of building or searching";
}

static const char *unless_touched(const kj_record *record) {
    return record->pairs_touched
               ? NULL
               : "the kernel counted none; some count them only on request (count-pairs)";
}

static const char *unless_finished(const kj_record *record) {
    return record->pairs_finished ? NULL : "the kernel counted none";
}

/* Offers are counted by code of kernel.h, which a ready plug-in may have been built without. */
static const char *unless_accepted(const kj_record *record) {
    return record->outside || record->pairs_accepted < record->neighbours
               ? "they are not counted by an outside tool, or a plug-in built for an earlier "
                 "release"
               : NULL;
}

static bool has_window(const kj_record *record) {
    return record->windowed;
}

static const char *if_outside(const kj_record *record) {
    return record->outside ? "an outside tool runs without the buffer, and counts nothing" : NULL;
}

static const char *unless_outside(const kj_record *record) {
    return record->outside ? NULL : "only an outside tool states it";
}

static const char *unless_paged(const kj_record *record) {
    return record->outside || record->page_size ? if_outside(record) : "the rows were in memory";
}

static const char *if_unstated(const kj_record *record) {
    return record->lacks_cpu_s ? "the outside tool did not state it" : NULL;
}

static const char *unless_both_times(const kj_record *record) {
    return unless_paged(record) ? unless_paged(record) : if_unstated(record);
}

static double total_seconds(const kj_record *record) {
    return record->io_modelled_s + record->cpu_s;
}

static const char *if_own_memory(const kj_record *record) {
    if (record->outside || !record->own_memory)
        return if_outside(record);
    return "the kernel allocates for itself, and so escapes kernel-memory; only memory from "
           "context->allocate can be counted";
}

static const char *unless_limited(const kj_record *record) {
    if (record->outside)
        return "an outside tool is not held to kernel-memory";
    return record->kernel_memory_bytes == 0 ? "the kernel's memory had no limit"
                                            : if_own_memory(record);
}

static const char *unless_placed(const kj_record *record) {
    return record->placement ? NULL : "the kernel's code ran at its one placement";
}

static const char *unless_requested(const kj_record *record) {
    return record->has_unpruned ? NULL : "it is counted only on request (count-unpruned)";
}

static const char *if_rss_unknown(const kj_record *record) {
    return record->peak_rss_bytes ? NULL : "/proc/self/status could not be read";
}

static const char *unless_all_seen(const kj_record *record) {
    if (record->whole_command)
        return "a whole command keeps its answers";
    return record->sampled < 1 ? "only a sample of R was run" : NULL;
}

static const char *unless_hashed(const kj_record *record) {
    return unless_paged(record) ? unless_paged(record) : unless_all_seen(record);
}

static const char *unless_sample_named(const kj_record *record) {
    return record->sample_rows ? NULL : "no sample of R was named";
}

static const char *unless_recall_measured(const kj_record *record) {
    return record->has_recall
               ? NULL
               : "it is measured by sweep and compare, where a kernel is approximate";
}

static const char *unless_counted(const kj_record *record) {
    return *record->counter_source ? NULL : "no event was counted";
}

static const char *unless_simulated(const kj_record *record) {
    return *record->sim_isa ? NULL : "no event was simulated";
}

#define AT(member) .offset = offsetof(kj_record, member), .size = sizeof((kj_record *)0)->member
#define OF_THE_FUNNEL                                                                              \
    (KJ_TRAIT_COMPUTATION | KJ_TRAIT_SCALED | KJ_TRAIT_REPEATABLE | KJ_TRAIT_COMPARED_IF_MEASURED)

/* clang-format off */
const kj_record_column kj_record_columns[] = {
    {"kernel", KJ_COLUMN_TEXT, AT(kernel), .help = "the kernel, with its parameters"},
    {"k", KJ_COLUMN_COUNT, AT(k), .help = "neighbours asked for; 4294967295 for all"},
    {"threads", KJ_COLUMN_COUNT, AT(threads), .merge = KJ_MERGE_SUM,
     .help = "threads that the kernel was given; 1 if it cannot use more"},
    {"isa", KJ_COLUMN_TEXT, AT(isa), .why_empty = if_outside, .merge = KJ_MERGE_MIXED,
     .help = "its instruction set; scalar if it cannot use others"},
    {"r_rows", KJ_COLUMN_COUNT, AT(r.rows), .help = "rows of R"},
    {"s_rows", KJ_COLUMN_COUNT, AT(s.rows), .help = "rows of S"},
    {"r_nonzeros", KJ_COLUMN_COUNT, AT(r.nonzeros), .help = "non-zeros of R"},
    {"s_nonzeros", KJ_COLUMN_COUNT, AT(s.nonzeros), .help = "non-zeros of S"},
    {"r_origin", KJ_COLUMN_TEXT, AT(r.origin), .help = "the format or generator of R"},
    {"s_origin", KJ_COLUMN_TEXT, AT(s.origin), .help = "that of S"},
    {"stand_in", KJ_COLUMN_COUNT, AT(stand_in), .help = "1 if either side is stand-in data"},
    {"r_blocks", KJ_COLUMN_COUNT, AT(r.blocks), .label = "Blocks of R",
     .why_empty = if_outside, .merge = KJ_MERGE_SUM, .help = "blocks of R"},
    {"s_blocks", KJ_COLUMN_COUNT, AT(s.blocks), .label = "Blocks of S", .why_empty = if_outside,
     .help = "blocks in one scan of S"},

    {"page_size", KJ_COLUMN_COUNT, AT(page_size), .why_empty = unless_paged,
     .help = "bytes in a page"},
    {"r_pages", KJ_COLUMN_COUNT, AT(r.pages), .why_empty = unless_paged, .help = "pages of R"},
    {"s_pages", KJ_COLUMN_COUNT, AT(s.pages), .why_empty = unless_paged, .help = "pages of S"},
    {"r_frames", KJ_COLUMN_COUNT, AT(r.frames), .why_empty = unless_paged,
     .help = "frames that R used"},
    {"s_frames", KJ_COLUMN_COUNT, AT(s.frames), .why_empty = unless_paged,
     .help = "frames that S used"},
    {"pages_read", KJ_COLUMN_COUNT, AT(pages_read), .label = "Pages read",
     .why_empty = unless_paged, .merge = KJ_MERGE_SUM, .traits = KJ_TRAIT_IO | KJ_TRAIT_REPEATABLE,
     .help = "pages read into the buffer"},
    {"seeks", KJ_COLUMN_COUNT, AT(seeks), .label = "Seeks",
     .why_empty = unless_paged, .merge = KJ_MERGE_SUM, .traits = KJ_TRAIT_IO | KJ_TRAIT_REPEATABLE,
     .help = "reads that did not continue the one before"},
    {"disk", KJ_COLUMN_TEXT, AT(disk), .why_empty = unless_paged, .help = "the modelled disk"},
    {"io_modelled_s", KJ_COLUMN_SECONDS, AT(io_modelled_s), .label = "Modelled I/O time",
     .why_empty = unless_paged, .merge = KJ_MERGE_SUM, .summary_place = 4,
     .traits = KJ_TRAIT_IO | KJ_TRAIT_REPEATABLE,
     .help = "what that disk would take for those seeks and pages"},
    {"io_measured_s", KJ_COLUMN_SECONDS, AT(io_measured_s), .label = "Measured I/O time",
     .why_empty = unless_paged, .merge = KJ_MERGE_SUM, .summary_place = 5,
     .help = "what the reads really took; 0 for rows in memory"},
    {"direct", KJ_COLUMN_COUNT, AT(direct), .why_empty = unless_paged, .merge = KJ_MERGE_LEAST,
     .help = "1 if all reads bypassed the system's cache"},

    {"cpu_s", KJ_COLUMN_SECONDS, AT(cpu_s), .label = "CPU time",
     .why_empty = if_unstated, .merge = KJ_MERGE_SUM, .summary_place = 1,
     .traits = KJ_TRAIT_COMPUTATION | KJ_TRAIT_SCALED | KJ_TRAIT_COMPARED,
     .help = "processor time of all threads inside the kernel, busy waits too"},
    {"kernel_wall_s", KJ_COLUMN_SECONDS, AT(kernel_wall_s), .label = "Wall time in the kernel",
     .merge = KJ_MERGE_MOST, .summary_place = 2,
     .traits = KJ_TRAIT_COMPUTATION | KJ_TRAIT_SCALED | KJ_TRAIT_COMPARED,
     .help = "elapsed time inside the kernel"},
    {"wall_s", KJ_COLUMN_SECONDS, AT(wall_s), .label = "Wall time of the join",
     .merge = KJ_MERGE_MOST, .summary_place = 3, .traits = KJ_TRAIT_COMPUTATION,
     .help = "elapsed time of the join; for `join`, with conversion and output"},
    {"multiply_adds", KJ_COLUMN_COUNT, AT(multiply_adds), .label = "Multiply-adds",
     .why_empty = if_outside, .merge = KJ_MERGE_SUM,
     .traits = KJ_TRAIT_COMPUTATION | KJ_TRAIT_SCALED | KJ_TRAIT_REPEATABLE | KJ_TRAIT_COMPARED,
     .help = "products of two weights, as the kernel counts them"},
    {"postings_indexed", KJ_COLUMN_COUNT, AT(postings_indexed), .label = "Postings indexed",
     .why_empty = if_outside, .merge = KJ_MERGE_SUM,
     .traits = KJ_TRAIT_REPEATABLE | KJ_TRAIT_COMPARED,
     .help = "non-zeros of S that it wrote to an index"},
    {"index_bytes", KJ_COLUMN_BYTES, AT(index_bytes), .label = "Peak size of the index",
     .why_empty = if_own_memory, .merge = KJ_MERGE_MOST, .traits = KJ_TRAIT_COMPARED,
     .help = "its peak memory; empty if it allocates for itself"},
    {"unpruned_multiply_adds", KJ_COLUMN_COUNT, AT(unpruned_multiply_adds),
     .label = "Multiply-adds without pruning",
     .why_empty = unless_requested, .merge = KJ_MERGE_SUM, .traits = KJ_TRAIT_COMPUTATION,
     .help = "with --count-unpruned, those of a join that prunes nothing"},
    {"peak_rss_bytes", KJ_COLUMN_BYTES, AT(peak_rss_bytes), .label = "Peak resident memory",
     .why_empty = if_rss_unknown, .merge = KJ_MERGE_MOST_IF_KNOWN,
     .help = "the process's peak resident memory"},

    {"neighbours", KJ_COLUMN_COUNT, AT(neighbours),
     .why_empty = unless_all_seen, .merge = KJ_MERGE_SUM, .traits = KJ_TRAIT_GAIN,
     .help = "neighbours found"},
    {"result_hash", KJ_COLUMN_HASH, AT(result_hash),
     .why_empty = unless_hashed, .merge = KJ_MERGE_SUM,
     .help = "of all ids and scores; equal for all exact runs of one join"},
    {"sample_rows", KJ_COLUMN_COUNT, AT(sample_rows), .why_empty = unless_sample_named,
     .help = "rows in the sample of R"},
    {"sample_hash", KJ_COLUMN_HASH, AT(sample_hash), .why_empty = unless_sample_named,
     .help = "a hash of those rows' neighbours"},
    {"sampled", KJ_COLUMN_SHARE, AT(sampled), .label = "Share of R that was run",
     .help = "the share of R that was run"},
    {"note", KJ_COLUMN_TEXT, AT(note), .help = "what was also said on standard error"},

    {"approximate", KJ_COLUMN_COUNT, AT(approximate),
     .help = "1 if the kernel may miss neighbours"},
    {"recall", KJ_COLUMN_SHARE, AT(recall), .label = "Recall",
     .why_empty = unless_recall_measured, .summary_place = 6,
     .traits = KJ_TRAIT_GAIN | KJ_TRAIT_COMPARED_IF_MEASURED,
     .help = "the share that it found, as sweep and compare measure it"},
    {"outside", KJ_COLUMN_COUNT, AT(outside), .help = "1 for an outside tool"},
    {"build_s", KJ_COLUMN_SECONDS, .derive = build_seconds, .label = "Time to build the index",
     .why_empty = unless_marked, .traits = KJ_TRAIT_COMPUTATION | KJ_TRAIT_COMPARED_IF_MEASURED,
     .help = "the part of kernel_wall_s that builds an index"},
    {"search_s", KJ_COLUMN_SECONDS, .derive = search_seconds, .label = "Time to search",
     .why_empty = unless_marked, .traits = KJ_TRAIT_COMPUTATION | KJ_TRAIT_COMPARED_IF_MEASURED,
     .help = "the part that searches"},
    {"tool_version", KJ_COLUMN_TEXT, AT(tool_version), .why_empty = unless_outside,
     .help = "as an outside tool states it"},
    {"kernel_memory_bytes", KJ_COLUMN_BYTES, AT(kernel_memory_bytes),
     .label = "Limit of the kernel's memory", .why_empty = unless_limited, .merge = KJ_MERGE_MOST,
     .help = "the limit on index_bytes"},
    {"placement", KJ_COLUMN_COUNT, AT(placement), .why_empty = unless_placed,
     .help = "where the kernel's code lay, from 1 to 4"},
    {"pairs_touched", KJ_COLUMN_COUNT, AT(pairs_touched), .label = "Pairs touched",
     .why_empty = unless_touched, .merge = KJ_MERGE_SUM, .traits = OF_THE_FUNNEL,
     .help = "pairs of rows that got some work; iib and iiib need --count-pairs"},
    {"pairs_finished", KJ_COLUMN_COUNT, AT(pairs_finished), .label = "Pairs finished",
     .why_empty = unless_finished, .merge = KJ_MERGE_SUM, .traits = OF_THE_FUNNEL,
     .help = "those that passed the quick tests, and were dealt with singly"},
    {"pairs_accepted", KJ_COLUMN_COUNT, AT(pairs_accepted), .label = "Pairs accepted",
     .why_empty = unless_accepted, .merge = KJ_MERGE_SUM, .traits = OF_THE_FUNNEL,
     .help = "those that entered a set of neighbours, if only for a while"},
    {"total_s", KJ_COLUMN_SECONDS, .derive = total_seconds, .label = "CPU plus modelled I/O time",
     .why_empty = unless_both_times, .summary_place = 7,
     .traits = KJ_TRAIT_COMPUTATION | KJ_TRAIT_COMPARED_IF_MEASURED,
     .help = "cpu_s plus io_modelled_s, and so no elapsed time"},
    {"counter_source", KJ_COLUMN_TEXT, AT(counter_source),
     .why_empty = unless_counted, .merge = KJ_MERGE_MIXED,
     .help = "what counted the events: papi, perf_event, getrusage or simulated"},
    {"sim_isa", KJ_COLUMN_TEXT, AT(sim_isa), .why_empty = unless_simulated,
     .help = "the instruction set of the simulated run"},

    {"eligible_pairs", KJ_COLUMN_COUNT, AT(eligible_pairs),
     .applies = has_window, .merge = KJ_MERGE_SUM,
     .help = "with a window, the pairs of rows within it"},
    {"estimated_recall", KJ_COLUMN_SHARE, .derive = estimated_recall, .label = "Estimated recall",
     .applies = has_estimated_recall, .traits = KJ_TRAIT_GAIN | KJ_TRAIT_COMPARED_IF_MEASURED,
     .help = "from a kernel that estimates its own"},
    {0},
};
/* clang-format on */

_Static_assert(KJ_COUNT_OF(kj_record_columns) <= KJ_MAX_RECORD_COLUMNS, "raise the limit");

const kj_record_column *kj_record_column_named(const char *name) {
    for (const kj_record_column *column = kj_record_columns; column->name; column++)
        if (strcmp(column->name, name) == 0)
            return column;
    return NULL;
}

bool kj_column_is(const char *name, kj_column_trait trait) {
    const kj_record_column *column = kj_record_column_named(name);
    return column && column->traits & trait;
}

bool kj_column_is_real(const kj_record_column *column) {
    return column->type == KJ_COLUMN_SECONDS || column->type == KJ_COLUMN_SHARE;
}

uint64_t kj_record_whole(const kj_record *record, const kj_record_column *column) {
    const void *member = (const char *)record + column->offset;
    if (column->size == sizeof(bool))
        return *(const bool *)member;
    return column->size == sizeof(uint32_t) ? *(const uint32_t *)member : *(const uint64_t *)member;
}

double kj_record_real(const kj_record *record, const kj_record_column *column) {
    const void *member = (const char *)record + column->offset;
    return column->derive ? column->derive(record) : *(const double *)member;
}

const char *kj_record_text(const kj_record *record, const kj_record_column *column) {
    return (const char *)record + column->offset;
}

static void *member_of(kj_record *record, const kj_record_column *column) {
    return (char *)record + column->offset;
}

static void set_whole(kj_record *record, const kj_record_column *column, uint64_t value) {
    void *member = member_of(record, column);
    if (column->size == sizeof(bool))
        *(bool *)member = value;
    else if (column->size == sizeof(uint32_t))
        *(uint32_t *)member = (uint32_t)value;
    else
        *(uint64_t *)member = value;
}

static uint64_t scaled(uint64_t count, double factor) {
    return factor == 1 ? count : (uint64_t)fmin(round((double)count * factor), 0x1p63);
}

void kj_record_scale(kj_record *record, double factor) {
    for (const kj_record_column *column = kj_record_columns; column->name; column++) {
        if (!(column->traits & KJ_TRAIT_SCALED))
            continue;
        if (kj_column_is_real(column))
            *(double *)member_of(record, column) *= factor;
        else
            set_whole(record, column, scaled(kj_record_whole(record, column), factor));
    }
    for (size_t i = 0; i < record->counter_count; i++)
        record->counters[i].count = scaled(record->counters[i].count, factor);
    for (size_t i = 0; i < record->event_count; i++)
        record->events[i].count = scaled(record->events[i].count, factor);
    for (kj_record_phase *phase = record->phases; phase < record->phases + record->phase_count;
         phase++) {
        phase->seconds *= factor;
        for (size_t i = 0; i < record->event_count; i++)
            phase->counts[i] = scaled(phase->counts[i], factor);
    }
}

/* Serves whole numbers and reals alike. */
#define MERGED(rule, a, b)                                                                         \
    ((rule) == KJ_MERGE_SUM                            ? (a) + (b)                                 \
     : (rule) == KJ_MERGE_LEAST                        ? KJ_MIN(a, b)                              \
     : (rule) == KJ_MERGE_MOST || ((a) > 0 && (b) > 0) ? KJ_MAX(a, b)                              \
                                                       : 0)

static void merge_column(kj_record *total, const kj_record *rank, const kj_record_column *column) {
    if (column->merge == KJ_MERGE_MIXED) {
        if (strcmp(kj_record_text(total, column), kj_record_text(rank, column)) != 0)
            snprintf(member_of(total, column), column->size, "mixed");
    } else if (kj_column_is_real(column)) {
        double ours = kj_record_real(total, column), theirs = kj_record_real(rank, column);
        *(double *)member_of(total, column) = MERGED(column->merge, ours, theirs);
    } else {
        uint64_t ours = kj_record_whole(total, column), theirs = kj_record_whole(rank, column);
        set_whole(total, column, MERGED(column->merge, ours, theirs));
    }
}

kj_record_phase *kj_record_phase_named(kj_record *record, const char *name) {
    kj_record_phase *phase = record->phases;
    for (; phase < record->phases + record->phase_count; phase++)
        if (strcmp(phase->name, name) == 0)
            return phase;
    if (record->phase_count == KJ_MAX_PHASES)
        return record->phases;
    record->phase_count++;
    *phase = (kj_record_phase){0};
    snprintf(phase->name, sizeof phase->name, "%s", name);
    return phase;
}

static void merge_phases(kj_record *total, const kj_record *rank) {
    bool slowest = rank->kernel_wall_s > total->kernel_wall_s;
    for (size_t i = 0; slowest && i < total->phase_count; i++)
        total->phases[i].seconds = 0;
    for (const kj_record_phase *from = rank->phases; from < rank->phases + rank->phase_count;
         from++) {
        kj_record_phase *to = kj_record_phase_named(total, from->name);
        to->sampled |= from->sampled;
        to->seconds += slowest ? from->seconds : 0;
        for (size_t i = 0; i < rank->event_count; i++)
            to->counts[i] += from->counts[i];
    }
}

void kj_record_add_rank(kj_record *total, const kj_record *rank) {
    merge_phases(total, rank);
    for (const kj_record_column *column = kj_record_columns; column->name; column++)
        if (column->merge != KJ_MERGE_FIRST)
            merge_column(total, rank, column);
    total->own_memory |= rank->own_memory;
    for (size_t i = 0; i < total->counter_count; i++)
        total->counters[i].count += rank->counters[i].count;
    for (size_t i = 0; i < total->event_count; i++) {
        total->events[i].count += rank->events[i].count;
        if (*rank->events[i].reason) /* a sum that lacks a rank is no count */
            memcpy(total->events[i].reason, rank->events[i].reason, KJ_REASON_SIZE);
    }
}

/* In one order, whatever that of the events. */
void kj_record_name_sources(kj_record *record) {
    char *names = record->counter_source;
    *names = '\0';
    for (const char *last = "";;) {
        const char *next = NULL;
        for (size_t i = 0; i < record->event_count; i++) {
            const kj_event_count *event = &record->events[i];
            if (!*event->reason && strcmp(event->source, last) > 0 &&
                (!next || strcmp(event->source, next) < 0))
                next = event->source;
        }
        if (!next)
            return;
        size_t used = strlen(names);
        snprintf(names + used, sizeof record->counter_source - used, "%s%s", used ? "+" : "", next);
        last = next;
    }
}

void kj_record_note(kj_record *record, const char *format, ...) {
    size_t used = strlen(record->note);
    if (used + 2 >= sizeof record->note)
        return;
    if (used > 0)
        record->note[used++] = ' ';
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(record->note + used, sizeof record->note - used, format, arguments);
    va_end(arguments);
}
