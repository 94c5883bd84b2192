/* The time that a stated disk would take. Deterministic: nothing is measured and nothing sleeps. */
#ifndef KJ_STORAGE_DISK_MODEL_H
#define KJ_STORAGE_DISK_MODEL_H

#include "base/error.h"

typedef struct {
    char name[48];   /* as the user wrote it */
    double seek_ms;  /* to move to a page that does not follow the last one read */
    double mb_per_s; /* sequential transfer, in 10^6 bytes */
} kj_disk_model;

/* Reads `hdd` (the paper's 7200 RPM disk), `ssd`, `nvme` or `SEEK_MS:MB_PER_S`. */
bool kj_disk_parse(const char *text, kj_disk_model *disk, kj_error *error);

double kj_disk_seconds(const kj_disk_model *disk, uint64_t seeks, uint64_t bytes);

#endif
