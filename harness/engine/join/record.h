/* The record of a run: what `--stats` and each row of runs.csv hold. */
#ifndef KJ_JOIN_RECORD_H
#define KJ_JOIN_RECORD_H

#include <stdio.h>

#include "harness/engine/join/meter.h"
#include "kernels/kernel.h"

typedef struct {
    uint64_t rows, nonzeros, pages;
    uint64_t frames; /* of the buffer */
    uint64_t blocks; /* for R, those that were run; for S, those of one scan */
    char origin[64]; /* kj_dataset_facts.origin */
} kj_record_side;

/* A plain value without pointers, so it can cross a pipe. docs/measuring.md explains each field.
 * If sampled < 1, the kernel's times, work and events have been scaled up already. */
typedef struct {
    char kernel[1024];
    char isa[16];
    char disk[48];
    uint32_t k;
    int threads;

    kj_record_side r, s;
    bool stand_in;      /* whether either side is stand-in data */
    bool direct;        /* whether the reads of both sides did bypass the cache */
    uint32_t page_size; /* 0 for rows in memory, which have no I/O */
    uint64_t pages_read, seeks;
    double io_modelled_s, io_measured_s;

    double cpu_s, kernel_wall_s, wall_s;
    uint64_t multiply_adds, postings_indexed, index_bytes;
    uint64_t peak_rss_bytes; /* 0 if unknown */
    bool own_memory;         /* the kernel allocates for itself, so index_bytes is unknown */
    bool has_unpruned;
    uint64_t unpruned_multiply_adds;

    bool windowed;
    uint64_t eligible_pairs; /* within the window */

    uint64_t neighbours;  /* in the result, or in the part of it that was run */
    double sampled;       /* 1, or the share of R that was run */
    uint64_t result_hash; /* meaningless if sampled < 1 */
    uint64_t sample_rows; /* 0 if the settings name no sample */
    uint64_t sample_hash; /* over the sample's rows, whether or not the others were run */

    bool approximate; /* the kernel may miss neighbours */
    bool has_recall;
    bool outside; /* an outside tool, of which only times and peak memory are known */
    bool lacks_cpu_s;
    bool whole_command; /* an outside tool that read the files itself, and gave us no answers */
    double recall;
    double build_s, search_s; /* its own parts of kernel_wall_s */
    char tool_version[128];

    size_t counter_count; /* the kernel's own counters */
    struct {
        char name[KJ_EVENT_NAME_SIZE];
        uint64_t count;
    } counters[KJ_MAX_COUNTERS];
    size_t event_count;
    kj_event_count events[KJ_MAX_EVENTS];

    char note[1024]; /* what the user should be told, such as a raised buffer; or empty */
} kj_record;

/* Whether the kernel estimates its recall, by counting `estimated_places` and `estimated_misses`.
 * Counters add up over blocks and ranks, which a share would not. */
bool kj_record_estimated_recall(const kj_record *record, double *recall);

/* Adds a sentence to record->note. */
void kj_record_note(kj_record *record, const char *format, ...) KJ_PRINTF(2);

#endif
