/* Draws and saves figures. */
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <xxhash.h>

#include "base/child.h"
#include "base/files.h"
#include "base/hash.h"
#include "base/io.h"
#include "base/output.h"
#include "harness/bench/report/private.h"

/* For a character that no installed font has, gnuplot's cairo terminals paint a box so large that
 * it hides the figure. */

/* Latin letters and general punctuation, which any system with fonts has. */
static bool is_common(uint32_t code) {
    return code < 0x180 || (code >= 0x2000 && code <= 0x206F);
}

static bool is_missing(kj_arena *arena, uint32_t code) {
    const char *const arguments[] = {"fc-list", "--quiet",
                                     kj_arena_format(arena, ":charset=%" PRIx32, code), NULL};
    kj_child_result result;
    kj_error cannot_ask;
    if (!kj_run_program(&(kj_program){.arguments = arguments}, &result, &cannot_ask))
        return false;
    free(result.reply);
    return result.ending == KJ_CHILD_EXITED && result.code == 1;
}

const char *kj_without_missing_glyphs(kj_arena *arena, const char *text) {
    kj_text kept = {.arena = arena}, asked = {.arena = arena}, missing = {.arena = arena};
    while (*text) {
        uint32_t code = 0;
        char character[5] = "";
        size_t length = KJ_MAX(kj_read_character(text, &code), 1);
        memcpy(character, text, length);
        text += length;
        if (!is_common(code) && !strstr(kj_text_string(&asked), character)) {
            kj_text_add_bytes(&asked, character, length);
            if (is_missing(arena, code))
                kj_text_add_bytes(&missing, character, length);
        }
        bool replaced = !is_common(code) && strstr(kj_text_string(&missing), character);
        kj_text_add_bytes(&kept, replaced ? "?" : character, replaced ? 1 : length);
    }
    return kj_text_string(&kept);
}

/* Figures through gnuplot. */

enum { LARGEST_SCRIPT = 1 << 26, MOST_SECONDS = 600 };
#define SEAL "# Checksum, by which an edited script is known and kept: "

/* gnuplot's last line says what went wrong. */
static bool explain_failure(const kj_child_result *result, int messages, bool *lacks_terminal,
                            kj_error *error) {
    char ending[80], tail[400];
    off_t size = lseek(messages, 0, SEEK_END);
    size_t length = KJ_MIN((size_t)KJ_MAX(size, 0), sizeof tail - 1);
    if (!kj_read_at(messages, tail, length, (uint64_t)size - length, "gnuplot", error))
        return false;
    while (length > 0 && tail[length - 1] == '\n')
        length--;
    tail[length] = '\0';
    const char *last = strrchr(tail, '\n');
    *lacks_terminal = strstr(tail, "terminal type") != NULL;
    return kj_fail(error, "gnuplot %s (figures need version 5.4 or later): %s",
                   kj_child_describe(result, ending, sizeof ending), last ? last + 1 : tail);
}

/* The picture comes through a pipe because gnuplot does not report a failed write. */
static bool run_gnuplot(kj_arena *arena, int input, int messages, kj_picture *picture) {
    const char *const arguments[] = {"gnuplot", "--default-settings", "/dev/stdin", NULL};
    kj_program program = {.arguments = arguments,
                          .limits.seconds = MOST_SECONDS,
                          .input = input,
                          .messages = messages};
    kj_child_result result;
    if (!kj_run_program(&program, &result, arena->error)) {
        if (arena->error->system_code == ENOENT)
            return kj_fail(arena->error, "figures need gnuplot, which is not in PATH "
                                         "(on Debian: apt-get install gnuplot-nox)");
        return false;
    }
    *picture =
        (kj_picture){.bytes = kj_arena_adopt(arena, result.reply), .size = result.reply_size};
    return picture->bytes &&
           ((kj_child_succeeded(&result) && picture->size > 0) ||
            explain_failure(&result, messages, &picture->lacks_terminal, arena->error));
}

bool kj_render(kj_arena *arena, const kj_script *script, const char *format, kj_picture *picture) {
    const char *commands =
        kj_arena_format(arena, "$data << END\n%sEND\ndata = '$data'; stem = ''; formats = '%s'\n%s",
                        script->data, format, script->commands);
    if (strcmp(format, "svg") != 0) /* whose viewer brings the fonts */
        commands = kj_without_missing_glyphs(arena, commands);
    if (arena->failed)
        return false;
    int input = memfd_create("script", MFD_CLOEXEC);
    int messages = input < 0 ? -1 : memfd_create("messages", MFD_CLOEXEC);
    bool ok = (messages >= 0 || kj_fail_errno(arena->error, "gnuplot", "prepare to run")) &&
              kj_write_at(input, commands, strlen(commands), 0, "gnuplot", arena->error) &&
              run_gnuplot(arena, input, messages, picture);
    if (input >= 0)
        close(input);
    if (messages >= 0)
        close(messages);
    return ok;
}

static const char *seal_of(kj_arena *arena, const char *commands, size_t size) {
    char hash[KJ_HASH_TEXT_SIZE];
    return kj_arena_format(arena, SEAL "%s\n", kj_hash_text(XXH3_64bits(commands, size), hash));
}

static bool set_aside_if_edited(kj_arena *arena, const char *base, const char **set_aside) {
    const char *path = kj_arena_format(arena, "%s.gp", base);
    if (!kj_path_exists(path))
        return true;
    const char *earlier =
        kj_arena_adopt(arena, kj_read_file(path, LARGEST_SCRIPT, NULL, arena->error));
    if (!earlier)
        return false;
    const char *seal = strstr(earlier, SEAL);
    if (seal && strcmp(seal, seal_of(arena, earlier, (size_t)(seal - earlier))) == 0)
        return true;
    unsigned number = 1;
    do
        *set_aside = kj_arena_format(arena, "%s.edited-%u.gp", base, number++);
    while (kj_path_exists(*set_aside));
    return !arena->failed &&
           (rename(path, *set_aside) == 0 || kj_fail_errno(arena->error, path, "rename"));
}

static bool save(kj_arena *arena, const char *base, const char *ending, const char *bytes,
                 size_t size) {
    const char *path = kj_arena_format(arena, "%s.%s", base, ending);
    return !arena->failed && kj_write_file(path, bytes, size, arena->error);
}

bool kj_save_figure(kj_arena *arena, const kj_figure *figure, kj_page page, const char *folder,
                    kj_saved_figure *saved) {
    static const char *const formats[] = {"svg", "pdf", "png"};
    *saved = (kj_saved_figure){0};
    kj_script script = kj_figure_script(arena, figure, page);
    const char *base = kj_arena_format(arena, "%s/%s", folder, figure->stem);
    const char *sealed = kj_arena_format(arena, "%s%s", script.commands,
                                         seal_of(arena, script.commands, strlen(script.commands)));
    /* These come first, so that a machine without gnuplot can hand them to one that has it. */
    bool ok = !arena->failed && kj_make_folders(folder, arena->error) &&
              set_aside_if_edited(arena, base, &saved->set_aside) &&
              save(arena, base, "dat", script.data, strlen(script.data)) &&
              save(arena, base, "gp", sealed, strlen(sealed));
    for (size_t i = 0; ok && i < KJ_COUNT_OF(formats); i++) {
        kj_picture picture = {0};
        ok = kj_render(arena, &script, formats[i], &picture) &&
             save(arena, base, formats[i], picture.bytes, picture.size);
        saved->only_svg = strcmp(formats[i], "pdf") == 0 && picture.lacks_terminal;
    }
    return ok || saved->only_svg;
}
