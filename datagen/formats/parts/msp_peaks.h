/* The peak list of an MSP record. Its numbers may be parted by almost anything, so "41,12 42,15" is
 * one peak or two. Each line is therefore read in every way, and the list's count picks one. */
#ifndef KJ_FORMATS_PARTS_MSP_PEAKS_H
#define KJ_FORMATS_PARTS_MSP_PEAKS_H

#include "datagen/reading/reader.h"

typedef enum {
    KJ_MSP_COLUMNS, /* a pair, then columns to ignore, up to a bracket, semicolon or line end */
    KJ_MSP_RUNS,    /* the same, but an even count of such columns is more pairs */
    KJ_MSP_FLAT,    /* nothing but pairs, and no comma marks decimals */
    KJ_MSP_READINGS
} kj_msp_reading;

typedef struct {
    double mz, intensity;
    uint64_t line;
    bool in_run; /* a peak only for KJ_MSP_RUNS */
} kj_msp_peak;

typedef struct {
    kj_msp_peak *items;
    size_t count, capacity;
    bool failed; /* whether a line could not be read in this way */
} kj_msp_candidates;

/* Start from zeros. One serves all the lists of a file. */
typedef struct {
    uint64_t count_line; /* of the list's Num Peaks, or 0 */
    uint64_t declared;
    uint64_t first_line; /* of its peaks, or 0 */

    kj_msp_candidates parted, flat; /* the first serves the first two readings */
    size_t in_runs;                 /* how many of the first are */
    kj_error failure;               /* why the first failed */
    bool comma_before;              /* reader->decimal_comma when the list began */

    bool has_habit; /* whether an earlier list could be read in several ways, and was settled */
    kj_msp_reading habit;
} kj_msp_peaks;

/* Whether a line is peaks beyond doubt; a key or a wrapped comment may start with a digit too. */
bool kj_msp_is_peak_line(const char *line);

/* The same, given what the list still lacks. */
bool kj_msp_peaks_takes(const kj_msp_peaks *list, const char *line);

/* `text` is the value of Num Peaks, which peaks may follow. */
bool kj_msp_peaks_declare(kj_reader *reader, kj_msp_peaks *list, const char *text);
bool kj_msp_peaks_add(kj_reader *reader, kj_msp_peaks *list, const char *line);

/* Adds the peaks to the reader's row, and empties the list. One with fewer peaks than its count is
 * refused, unless `cut` is given: then that is set. */
bool kj_msp_peaks_finish(kj_reader *reader, kj_msp_peaks *list, bool *cut);

void kj_msp_peaks_release(kj_msp_peaks *list);

#endif
