#include "harness/bench/measure/agreement.h"

#include <string.h>

const char *kj_hash_column(kj_hash_kind kind) {
    return kind == KJ_RESULT_HASH ? "result_hash" : "sample_hash";
}

kj_run_hashes kj_record_hashes(const kj_record *record) {
    kj_run_hashes hashes = {0};
    if (record->sample_rows)
        kj_hash_text(record->sample_hash, hashes.of[KJ_SAMPLE_HASH]);
    if (record->sampled == 1)
        kj_hash_text(record->result_hash, hashes.of[KJ_RESULT_HASH]);
    return hashes;
}

kj_likeness kj_compare_hashes(const kj_run_hashes *a, const kj_run_hashes *b, kj_hash_kind kind) {
    if (!*a->of[kind] || !*b->of[kind])
        return KJ_NOT_COMPARABLE;
    return strcmp(a->of[kind], b->of[kind]) == 0 ? KJ_SAME_RESULT : KJ_OTHER_RESULT;
}

bool kj_hashes_differ(const kj_run_hashes *a, const kj_run_hashes *b) {
    return kj_compare_hashes(a, b, KJ_SAMPLE_HASH) == KJ_OTHER_RESULT ||
           kj_compare_hashes(a, b, KJ_RESULT_HASH) == KJ_OTHER_RESULT;
}

kj_likeness kj_hold_to_first(kj_first_runs *firsts, const kj_run_hashes *hashes, size_t run,
                             kj_hash_kind kind) {
    if (*firsts->hashes.of[kind])
        return kj_compare_hashes(&firsts->hashes, hashes, kind);
    memcpy(firsts->hashes.of[kind], hashes->of[kind], KJ_HASH_TEXT_SIZE);
    firsts->runs[kind] = run;
    return KJ_NOT_COMPARABLE;
}

bool kj_hold_to_truth(uint64_t true_hash, kj_record *record) {
    if (record->sampled < 1)
        return true;
    record->has_recall = record->result_hash == true_hash;
    record->recall = record->has_recall;
    return record->has_recall;
}
