#include "harness/engine/storage/disk_model.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/number.h"

static const kj_disk_model named_disks[] = {
    {"hdd", 12.7, 100}, /* 8.5 ms to move the arm, and half a turn at 7200 RPM */
    {"ssd", 0.1, 500},
    {"nvme", 0.02, 3000},
};

bool kj_disk_parse(const char *text, kj_disk_model *disk, kj_error *error) {
    for (size_t i = 0; i < KJ_COUNT_OF(named_disks); i++) {
        if (strcasecmp(text, named_disks[i].name) == 0) {
            *disk = named_disks[i];
            return true;
        }
    }
    kj_disk_model given = {0};
    const char *rest = kj_number_scan(text, '.', &given.seek_ms);
    if (!rest || (*rest != ':' && *rest != ',') || !kj_number_read(rest + 1, &given.mb_per_s) ||
        !(given.seek_ms >= 0 && given.seek_ms <= 1e9) || given.mb_per_s < 1e-6 ||
        strlen(text) >= sizeof given.name)
        return kj_fail_usage(error,
                             "'%s' is no disk; use hdd, ssd, nvme, or milliseconds a seek and MB/s "
                             "as in 8.5:120",
                             text);
    snprintf(given.name, sizeof given.name, "%s", text);
    *disk = given;
    return true;
}

double kj_disk_seconds(const kj_disk_model *disk, uint64_t seeks, uint64_t bytes) {
    return (double)seeks * disk->seek_ms / 1e3 + (double)bytes / (disk->mb_per_s * 1e6);
}
