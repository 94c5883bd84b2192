/* Recall: the share of the true neighbours' places that a kernel filled with a row that scores at
 * least as much as the true last neighbour. */
#include <string.h>
#include <xxhash.h>

#include "base/child.h"
#include "base/io.h"
#include "base/memory.h"
#include "harness/bench/measure/run.h"

typedef struct {
    const kj_dataset *r, *s;
    kj_join_settings settings;
} exact_join;

size_t kj_truth_size(uint64_t rows) {
    return sizeof(kj_truth) + rows * sizeof(kj_true_row);
}

static uint64_t checksum_of(const kj_truth *truth, size_t size) {
    return XXH3_64bits((const char *)truth + sizeof truth->checksum, size - sizeof truth->checksum);
}

bool kj_truth_is_whole(const void *bytes, size_t size, uint64_t rows) {
    const kj_truth *truth = bytes;
    return size == kj_truth_size(rows) && truth->checksum == checksum_of(truth, size);
}

static bool keep_last(void *self, uint32_t r, const kj_neighbour *neighbours, size_t count,
                      kj_error *error) {
    (void)error;
    kj_truth *truth = self;
    truth->rows[r] = (kj_true_row){count ? neighbours[count - 1].score : 0, count};
    return true;
}

/* The reply is the truth, or with a failing status its cause. */
static int join_and_reply(void *context, int reply) {
    const exact_join *job = context;
    uint64_t rows = kj_dataset_facts_of(job->r)->rows;
    kj_error error;
    kj_record record;
    kj_truth *truth = kj_allocate(1, kj_truth_size(rows), &error);
    bool ok = truth && kj_join_datasets(job->r, job->s, &job->settings,
                                        &(kj_result_sink){keep_last, truth}, &record, &error);
    if (ok) {
        truth->result_hash = record.result_hash;
        truth->row_count = rows;
        truth->checksum = checksum_of(truth, kj_truth_size(rows));
        ok = kj_write_all(reply, truth, kj_truth_size(rows), "pipe", &error);
    } else {
        kj_write_all(reply, error.message, strlen(error.message), "pipe", &error);
    }
    free(truth);
    return !ok;
}

kj_truth *kj_truth_find(const kj_dataset *r, const kj_dataset *s, const kj_join_settings *settings,
                        kj_error *error) {
    exact_join job = {r, s, kj_join_with_same_result(settings)};
    job.settings.temporary_folder = settings->temporary_folder;
    kj_child_result child;
    if (!kj_run_function(join_and_reply, &job, NULL, &child, error))
        return NULL;
    if (kj_child_succeeded(&child) &&
        kj_truth_is_whole(child.reply, child.reply_size, kj_dataset_facts_of(r)->rows))
        return (kj_truth *)(void *)child.reply;
    char ending[128];
    kj_fail(error, "the exact join that recall needs failed: %s",
            child.ending == KJ_CHILD_EXITED ? child.reply
                                            : kj_child_describe(&child, ending, sizeof ending));
    free(child.reply);
    return NULL;
}

void kj_recall_add(kj_recall *recall, uint32_t r, const kj_neighbour *neighbours, size_t count) {
    kj_true_row row = recall->truth->rows[r];
    recall->places += row.places;
    for (size_t i = 0; i < KJ_MIN(count, row.places); i++)
        recall->filled += neighbours[i].score >= row.last_score;
}

double kj_recall_share(const kj_recall *recall) {
    return recall->places ? (double)recall->filled / (double)recall->places : 1;
}
