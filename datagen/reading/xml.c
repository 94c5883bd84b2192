#include "datagen/reading/xml.h"

#ifndef KJ_WITHOUT_EXPAT
#include <expat.h>
#endif
#include <iconv.h>
#include <string.h>

#include "datagen/optional.h"
#include "datagen/reading/text.h"

#ifdef KJ_WITHOUT_EXPAT
bool kj_xml_read(kj_reader *reader, kj_xml_handlers handlers) {
    (void)handlers;
    return kj_reader_fail(reader, KJ_LACKS("XML", "libexpat1-dev"));
}
#else
typedef struct {
    kj_reader *reader;
    kj_xml_handlers handlers;
    XML_Parser parser;
    uint64_t lines_before; /* blank ones, which expat would refuse before a declaration */
    unsigned depth;
    bool failed; /* whether a handler has set the error */
} xml_state;

static void note_line(xml_state *state) {
    state->reader->line = state->lines_before + XML_GetCurrentLineNumber(state->parser);
}

static void stop_unless(xml_state *state, bool ok) {
    if (!ok) {
        state->failed = true;
        XML_StopParser(state->parser, XML_FALSE);
    }
}

static const char *without_prefix(const char *name) {
    const char *colon = strchr(name, ':');
    return colon ? colon + 1 : name;
}

static void on_start(void *self, const char *name, const char **attributes) {
    xml_state *state = self;
    if (state->failed)
        return;
    note_line(state);
    if (++state->depth > KJ_MOST_XML_DEPTH)
        stop_unless(state,
                    kj_reader_fail(state->reader, "the XML is nested over the depth limit of %d",
                                   KJ_MOST_XML_DEPTH));
    else
        stop_unless(state, state->handlers.start(state->handlers.self, without_prefix(name),
                                                 attributes, state->depth));
}

static void on_end(void *self, const char *name) {
    xml_state *state = self;
    state->depth--;
    if (!state->failed)
        stop_unless(state, state->handlers.end(state->handlers.self, without_prefix(name)));
}

static void on_text(void *self, const char *text, int length) {
    xml_state *state = self;
    if (!state->failed)
        stop_unless(state, state->handlers.text(state->handlers.self, text, (size_t)length));
}

/* No spectrum format needs an internal subset, and without one no entity can be declared. */
static void on_doctype(void *self, const char *name, const char *system, const char *public,
                       int has_subset) {
    (void)name, (void)system, (void)public;
    xml_state *state = self;
    note_line(state);
    stop_unless(state, !has_subset || kj_reader_fail(state->reader,
                                                     "the DOCTYPE has declarations of its own, and "
                                                     "entity expansion is refused; remove it"));
}

/* expat knows only Latin-1 and Unicode, and asks what the bytes of another encoding stand for. */
static int on_encoding(void *self, const char *name, XML_Encoding *encoding) {
    (void)self;
    iconv_t converter = iconv_open("WCHAR_T", name);
    if ((intptr_t)converter == -1)
        return XML_STATUS_ERROR;
    *encoding = (XML_Encoding){0};
    for (size_t code = 0; code < KJ_COUNT_OF(encoding->map); code++) {
        char byte = (char)code;
        wchar_t character = 0;
        char *in = &byte;
        char *out = (char *)&character;
        size_t left = 1;
        size_t room = sizeof character;
        iconv(converter, &in, &left, &out, &room);
        encoding->map[code] = room == 0 ? (int)character : -1;
    }
    iconv_close(converter);
    return XML_STATUS_OK;
}

static bool fail_parse(xml_state *state, bool at_end) {
    kj_reader *reader = state->reader;
    enum XML_Error code = XML_GetErrorCode(state->parser);
    if (state->failed)
        return false;
    if (code == XML_ERROR_NO_MEMORY)
        return kj_fail_memory(reader->error);
    note_line(state);
    if (at_end)
        return kj_reader_fail(reader, "the XML ends early: the file is truncated");
    if (code == XML_ERROR_INVALID_TOKEN)
        return kj_reader_fail(reader,
                              "the XML is malformed, or not in the encoding that it declares");
    return kj_reader_fail(reader, "the XML is malformed: %s", XML_ErrorString(code));
}

static bool feed_parser(xml_state *state) {
    kj_reader *reader = state->reader;
    kj_input *input = reader->input;
    if (!kj_input_want(input, 1, reader->error))
        return false;
    for (; *input->next && strchr(" \t\r\n", *input->next); input->next++)
        state->lines_before += *input->next == '\n';
    for (int64_t fed = 0, parsed = 0;; input->next = input->end) {
        /* expat rescans an unfinished tag at each call, so the steps grow with it. */
        if (!kj_input_want(input, (size_t)(fed - parsed) + 1, reader->error))
            return false;
        int size = (int)kj_input_available(input);
        if (XML_Parse(state->parser, input->next, size, size == 0) != XML_STATUS_OK)
            return fail_parse(state, size == 0);
        if (size == 0)
            return true;
        fed += size;
        parsed = KJ_MAX(parsed, XML_GetCurrentByteIndex(state->parser));
        if ((uint64_t)(fed - parsed) > KJ_MIB(KJ_MOST_XML_TAG_MIB))
            return kj_reader_fail(reader,
                                  "an XML tag or comment is over the length limit of %d MiB",
                                  KJ_MOST_XML_TAG_MIB);
    }
}

bool kj_xml_read(kj_reader *reader, kj_xml_handlers handlers) {
    /* An editor that saves with a byte-order mark leaves the declaration as it was. */
    xml_state state = {reader, handlers,
                       .parser = XML_ParserCreate(reader->marked ? "UTF-8" : NULL)};
    if (!state.parser)
        return kj_fail_memory(reader->error);
    XML_SetUserData(state.parser, &state);
    XML_SetElementHandler(state.parser, on_start, on_end);
    XML_SetCharacterDataHandler(state.parser, on_text);
    XML_SetStartDoctypeDeclHandler(state.parser, on_doctype);
    XML_SetUnknownEncodingHandler(state.parser, on_encoding, NULL);
    bool ok = feed_parser(&state);
    XML_ParserFree(state.parser);
    return ok;
}
#endif

const char *kj_xml_attribute(const char **attributes, const char *name) {
    for (; attributes[0]; attributes += 2)
        if (kj_xml_is(attributes[0], name))
            return attributes[1];
    return "";
}

bool kj_xml_whole(kj_reader *reader, const char **attributes, const char *name, uint64_t *value) {
    const char *text = kj_skip_blanks(kj_xml_attribute(attributes, name));
    if (!*text)
        return true;
    const char *end = kj_whole_scan(text, value);
    return (end && !*kj_skip_blanks(end) && *value != KJ_XML_ABSENT) ||
           kj_reader_fail(reader, "%s must be a whole number, not '%.40s'", name, text);
}
