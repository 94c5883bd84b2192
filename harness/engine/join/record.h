/* The record of a run, and the table of its columns: what `--stats` and each row of runs.csv hold.
 * A new column is a member of kj_record and a row of that table, in record.c. */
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

enum { KJ_MAX_PHASES = 8, KJ_PHASE_NAME_SIZE = 25 };
#define KJ_UNMARKED_PHASE "other"

/* A kernel's phases divide its kernel_wall_s and its events. */
typedef struct {
    char name[KJ_PHASE_NAME_SIZE];
    bool sampled; /* it was entered too often to be read every time */
    double seconds;
    uint64_t counts[KJ_MAX_EVENTS]; /* in the order of the record's events */
} kj_record_phase;

/* A plain value without pointers, so it can cross a pipe. record.c explains each field.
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
    uint64_t peak_rss_bytes;      /* 0 if unknown */
    bool own_memory;              /* the kernel allocates for itself, so index_bytes is unknown */
    uint64_t kernel_memory_bytes; /* the limit that was set for the kernel; 0 for none */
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
    double build_s, search_s; /* as it stated them; a kernel's follow from its phases */
    char tool_version[128];

    uint64_t placement; /* of the kernel's code, from 1; 0 unless the bench spread its runs */

    uint64_t pairs_touched, pairs_finished, pairs_accepted; /* 0 if they were not counted */

    size_t counter_count; /* the kernel's own counters */
    struct {
        char name[KJ_EVENT_NAME_SIZE];
        uint64_t count;
    } counters[KJ_MAX_COUNTERS];
    size_t event_count;
    kj_event_count events[KJ_MAX_EVENTS];
    char counter_source[48]; /* of the events that have a count; or empty */
    char sim_isa[16];        /* of the run that the simulated events are from; or empty */
    size_t phase_count;      /* 0 if the kernel marks none */
    kj_record_phase phases[KJ_MAX_PHASES];

    char note[1024]; /* what the user should be told, such as a raised buffer; or empty */
} kj_record;

/* The type of a column gives its unit too. */
typedef enum {
    KJ_COLUMN_COUNT,   /* a bool, or a whole number of 32 or 64 bits */
    KJ_COLUMN_BYTES,   /* stored like a count */
    KJ_COLUMN_HASH,    /* a uint64_t, written in hexadecimal */
    KJ_COLUMN_SECONDS, /* a double */
    KJ_COLUMN_SHARE,   /* a double */
    KJ_COLUMN_TEXT,    /* an array of char */
} kj_column_type;

/* How the ranks' values make that of an MPI job. */
typedef enum {
    KJ_MERGE_FIRST, /* all have the same */
    KJ_MERGE_SUM,
    KJ_MERGE_MOST,
    KJ_MERGE_MOST_IF_KNOWN, /* 0 stands for unknown, and then the job's is unknown too */
    KJ_MERGE_LEAST,
    KJ_MERGE_MIXED, /* a text, which becomes "mixed" if the ranks differ */
} kj_column_merge;

typedef enum {
    KJ_TRAIT_GAIN = 1,        /* more is better; any other number is a cost */
    KJ_TRAIT_SCALED = 2,      /* it grows with the rows of R that are run, so a sample scales it */
    KJ_TRAIT_COMPUTATION = 4, /* a measure of computing, in which kernels differ by large factors */
    KJ_TRAIT_REPEATABLE = 8,  /* a cost that is counted, and so has no noise */
    KJ_TRAIT_IO = 16,         /* of the modelled I/O, which a sampled run counts in full */
    KJ_TRAIT_COMPARED = 32,   /* `compare` shows it, or says why it cannot */
    KJ_TRAIT_COMPARED_IF_MEASURED = 64,
} kj_column_trait;

typedef struct {
    const char *name;
    kj_column_type type;
    kj_column_merge merge;
    size_t offset, size;                         /* of its member of kj_record */
    double (*derive)(const kj_record *);         /* in place of a member */
    const char *label;                           /* NULL if its name serves */
    const char *help;                            /* what it means, for `knnjoin columns` */
    bool (*applies)(const kj_record *);          /* NULL if every record has the column */
    const char *(*why_empty)(const kj_record *); /* gives NULL for a value; NULL if never empty */
    unsigned traits;                             /* kj_column_trait bits */
    unsigned summary_place; /* among the estimates of summary.csv, from 1; or 0 */
} kj_record_column;

enum { KJ_MAX_RECORD_COLUMNS = 80 };

/* In the order in which they are written. The last has no name. */
extern const kj_record_column kj_record_columns[];

/* NULL for any other name, such as that of a counter or an event. */
const kj_record_column *kj_record_column_named(const char *name);

/* Whether there is such a column, and it has the trait. */
bool kj_column_is(const char *name, kj_column_trait trait);

/* Whether it holds seconds or a share. */
bool kj_column_is_real(const kj_record_column *column);

/* A column's value: of a count, bytes or a hash; of a real; and of a text. */
uint64_t kj_record_whole(const kj_record *record, const kj_record_column *column);
double kj_record_real(const kj_record *record, const kj_record_column *column);
const char *kj_record_text(const kj_record *record, const kj_record_column *column);

/* Multiplies the scaled columns, the counters, the events and the phases. */
void kj_record_scale(kj_record *record, double factor);

/* Merges each column by its rule. Counters and events add up, and the phases' times are those of
 * the slowest rank. */
void kj_record_add_rank(kj_record *total, const kj_record *rank);

/* The record's phase of this name, which is added if there is room; otherwise its first. */
kj_record_phase *kj_record_phase_named(kj_record *record, const char *name);

/* Whether the kernel estimates its recall, by counting `estimated_places` and `estimated_misses`.
 * Counters add up over blocks and ranks, which a share would not. */
bool kj_record_estimated_recall(const kj_record *record, double *recall);

/* Sets counter_source from the events, to such as "papi" or "perf_event+simulated". */
void kj_record_name_sources(kj_record *record);

/* Adds a sentence to record->note. */
void kj_record_note(kj_record *record, const char *format, ...) KJ_PRINTF(2);

#endif
