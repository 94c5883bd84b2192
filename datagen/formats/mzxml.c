/* mzXML 2 and 3. A scan's peaks come before the scans nested in it, so its row ends at its first
 * child or at its own end. */
#include "datagen/formats/format.h"
#include "datagen/reading/encoded.h"
#include "datagen/reading/xml.h"

typedef enum { IGNORED, PAIRS, MZ_ONLY, INTENSITY_ONLY } content;

typedef struct {
    kj_reader *reader;
    bool in_scan;      /* one whose row has not ended */
    uint64_t level;    /* each of these two is KJ_XML_ABSENT if not stated */
    uint64_t declared; /* peaksCount */
    content content;   /* of the open <peaks> */
    kj_encoding encoding;
    kj_encoded encoded;
    kj_values mz, intensities;
} mzxml_state;

static bool end_scan(mzxml_state *state) {
    kj_reader *reader = state->reader;
    if (!state->in_scan)
        return true;
    state->in_scan = false;
    if (state->level < 2) {
        kj_reader_skip_scan(reader);
        return true;
    }
    /* ReAdW and others write one pair of zeros for an empty scan. */
    if (state->declared == 0 && state->intensities.count == 1 && state->intensities.items[0] == 0)
        state->mz.count = state->intensities.count = 0;
    if (state->declared != KJ_XML_ABSENT && state->declared != state->mz.count)
        return kj_reader_fail(reader, "a scan holds %zu peaks, but its peaksCount is %" PRIu64,
                              state->mz.count, state->declared);
    return kj_add_peak_arrays(reader, &state->mz, &state->intensities) && kj_reader_end_row(reader);
}

static bool begin_scan(mzxml_state *state, const char **attributes) {
    kj_reader *reader = state->reader;
    if (!end_scan(state))
        return false;
    state->in_scan = true;
    state->level = state->declared = KJ_XML_ABSENT;
    kj_reader_set_title(reader, kj_xml_attribute(attributes, "num"));
    return kj_xml_whole(reader, attributes, "msLevel", &state->level) &&
           kj_xml_whole(reader, attributes, "peaksCount", &state->declared) &&
           (state->level < 2 || kj_check_peak_count(reader, state->declared));
}

static content content_of(const char **attributes) {
    const char *type = kj_xml_attribute(attributes, "contentType");
    if (!*type)
        type = kj_xml_attribute(attributes, "pairOrder");
    if (!*type || kj_xml_is(type, "m/z-int"))
        return PAIRS;
    return kj_xml_is(type, "m/z")         ? MZ_ONLY
           : kj_xml_is(type, "intensity") ? INTENSITY_ONLY
                                          : IGNORED;
}

static bool begin_peaks(mzxml_state *state, const char **attributes) {
    kj_reader *reader = state->reader;
    const char *compression = kj_xml_attribute(attributes, "compressionType");
    const char *order = kj_xml_attribute(attributes, "byteOrder");
    bool zlib = kj_xml_is(compression, "zlib");
    uint64_t precision = 32;
    if (!kj_xml_whole(reader, attributes, "precision", &precision))
        return false;
    if (precision != 32 && precision != 64)
        return kj_reader_fail(reader, "the precision must be 32 or 64, not %" PRIu64, precision);
    if (*compression && !zlib && !kj_xml_is(compression, "none"))
        return kj_reader_fail(
            reader, "unknown compression '%.80s'; convert the file with zlib or none", compression);
    if (*order && !kj_xml_is(order, "network") && !kj_xml_is(order, "big"))
        return kj_reader_fail(reader, "the byteOrder must be 'network', not '%.40s'", order);
    state->encoding = (kj_encoding){.zlib = zlib, .type = {'f', precision / 8, true}};
    state->content = content_of(attributes);
    return true;
}

/* The pairs were decoded into the m/z array. */
static bool split_pairs(mzxml_state *state) {
    kj_values *mz = &state->mz;
    kj_values *intensities = &state->intensities;
    if (mz->count % 2)
        return kj_reader_fail(state->reader, "the peaks end with half a pair");
    size_t count = mz->count / 2;
    if (!kj_reserve(&intensities->items, &intensities->capacity, count, sizeof(double),
                    state->reader->error))
        return false;
    for (size_t i = 0; i < count; i++) {
        intensities->items[i] = mz->items[2 * i + 1];
        mz->items[i] = mz->items[2 * i];
    }
    mz->count = intensities->count = count;
    return true;
}

static bool end_peaks(mzxml_state *state) {
    content kind = state->content;
    size_t most = KJ_MIN(KJ_MAX(state->declared, 1), KJ_MOST_ROW_ENTRIES) * (kind == PAIRS ? 2 : 1);
    state->content = IGNORED;
    return kj_encoded_decode(state->reader, &state->encoded, state->encoding, most,
                             kind == INTENSITY_ONLY ? &state->intensities : &state->mz) &&
           (kind != PAIRS || split_pairs(state));
}

static bool on_start(void *self, const char *name, const char **attributes, unsigned depth) {
    (void)depth;
    mzxml_state *state = self;
    if (state->content != IGNORED)
        return kj_reader_fail(state->reader, "<%.40s> stands inside <peaks>", name);
    if (kj_xml_is(name, "scan"))
        return begin_scan(state, attributes);
    return !kj_xml_is(name, "peaks") || !state->in_scan || state->level < 2 ||
           begin_peaks(state, attributes);
}

static bool on_end(void *self, const char *name) {
    mzxml_state *state = self;
    if (state->content != IGNORED)
        return end_peaks(state);
    return !kj_xml_is(name, "scan") || end_scan(state);
}

static bool on_text(void *self, const char *text, size_t length) {
    mzxml_state *state = self;
    return state->content == IGNORED ||
           kj_encoded_add_text(state->reader, &state->encoded, text, length);
}

static bool read_mzxml(kj_reader *reader) {
    mzxml_state state = {.reader = reader};
    bool ok = kj_xml_read(reader, (kj_xml_handlers){on_start, on_end, on_text, &state});
    kj_encoded_release(&state.encoded);
    free(state.mz.items);
    free(state.intensities.items);
    return ok;
}

const kj_file_format kj_format_mzxml = {
    .name = "mzXML",
    .extensions = {".mzxml"},
    .spectra = true,
    .xml_roots = {"mzXML", "msRun"},
    .read = read_mzxml,
};
