#include "datagen/reading/levels.h"

#include <string.h>
#include <strings.h>

#include "datagen/reading/precursors.h"
#include "datagen/reading/spectrum_rows.h"
#include "datagen/reading/text.h"

bool kj_level_is_wanted(const kj_reader *reader, uint64_t level) {
    uint32_t wanted = reader->source->preparation.ms_level;
    if (level == KJ_LEVEL_NOT_MASS)
        return false;
    if (level == KJ_LEVEL_UNSTATED || wanted == KJ_ALL_LEVELS)
        return true;
    if (wanted == KJ_DEFAULT_LEVELS)
        return level > 1;
    return level == wanted || (level == KJ_LEVEL_TANDEM && wanted > 1);
}

static bool ends_value(const char *text) {
    return kj_ends_word(*text) || strchr("\"';,", *text);
}

uint64_t kj_level_of(const char *text) {
    static const struct {
        const char *word;
        uint64_t level;
    } words[] = {{"ms/ms", 2}, {"ms-ms", 2}, {"ms ms", 2}, {"msn", KJ_LEVEL_TANDEM}, {"ms", 1}};
    text += strspn(text, "\"'");
    const char *digits = kj_text_after(text, "ms ");
    uint64_t level;
    const char *end = kj_whole_scan(digits ? digits : text, &level);
    if (end && *end == '.')
        end += 1 + strspn(end + 1, "0");
    if (end)
        return ends_value(end) && level <= KJ_MOST_LEVEL ? level : KJ_LEVEL_UNSTATED;
    for (size_t i = 0; i < KJ_COUNT_OF(words); i++) {
        end = kj_text_after(text, words[i].word);
        if (end && ends_value(end))
            return words[i].level;
    }
    return KJ_LEVEL_UNSTATED;
}

/* NIST and MoNA give the level as Spectrum_type; MS-DIAL uses that key for Centroid or Profile. */
void kj_spectrum_kind_note(kj_spectrum_kind *kind, const char *line, char separator) {
    static const char *const keys[] = {"ms level", "ms type", "spectrum type"};
    for (size_t i = 0; i < KJ_COUNT_OF(keys); i++) {
        const char *value = kj_text_value_of(line, keys[i], separator);
        if (!value)
            continue;
        uint64_t level = kj_level_of(value);
        kind->level = level == KJ_LEVEL_UNSTATED ? kind->level : level;
        kind->profile |= strcasecmp(value, "profile") == 0;
    }
    kj_origin_note(&kind->origin, line, separator);
}

bool kj_end_spectrum(kj_reader *reader, kj_spectrum_kind kind) {
    if (!kj_level_is_wanted(reader, kind.level)) {
        kj_reader_skip_scan(reader);
        return true;
    }
    reader->summary.profile_spectra += kind.profile;
    return kj_end_peaks(reader, &kind.origin);
}

bool kj_fail_other_levels(kj_reader *reader, uint64_t skipped) {
    uint32_t wanted = reader->source->preparation.ms_level;
    if (wanted == KJ_ALL_LEVELS)
        return kj_reader_fail(
            reader, "no usable rows: its scans (%" PRIu64 ") are withdrawn or no mass spectra",
            skipped);
    if (wanted == KJ_DEFAULT_LEVELS)
        return kj_reader_fail(reader,
                              "no usable rows: it holds only MS1 scans (%" PRIu64
                              "), and the default is MS level 2 and above; give --ms-level 1 to "
                              "read them, or export the MS/MS scans",
                              skipped);
    return kj_reader_fail(reader,
                          "no usable rows: none of its scans (%" PRIu64
                          ") has the level of --ms-level %" PRIu32 "; give another, or 'all'",
                          skipped, wanted);
}
