#include "harness/bench/measure/outside_command.h"

#include <stdio.h>
#include <string.h>

static const char WHOLE_COMMAND[] = "input=files";

kj_outside_command kj_outside_command_of(const char *text) {
    text += strlen(KJ_OUTSIDE_PREFIX);
    const char *colon = strchr(text, ':');
    while (colon && colon[1 + strcspn(colon + 1, "=:/")] != '=')
        colon = strchr(colon + 1, ':');
    kj_outside_command command = {.whole = false};
    snprintf(command.program, sizeof command.program, "%.*s",
             colon ? (int)(colon - text) : (int)strlen(text), text);
    snprintf(command.settings, sizeof command.settings, "%s", colon ? colon + 1 : "");
    kj_outside_command cut_up = command;
    for (char *rest = cut_up.settings, *setting; (setting = strsep(&rest, ","));)
        command.whole |= strcmp(setting, WHOLE_COMMAND) == 0;
    return command;
}

const char *kj_outside_label(const kj_outside_command *command, char *label, size_t size) {
    static const char name_key[] = "name=";
    kj_outside_command cut_up = *command;
    const char *name = NULL;
    char others[sizeof command->settings + 1] = "";
    for (char *rest = cut_up.settings, *setting; (setting = strsep(&rest, ","));) {
        size_t used = strlen(others);
        if (strncmp(setting, name_key, strlen(name_key)) == 0)
            name = setting + strlen(name_key);
        else if (strcmp(setting, WHOLE_COMMAND) != 0)
            snprintf(others + used, sizeof others - used, "%c%s", used ? ',' : ':', setting);
    }
    snprintf(label, size, "%s%s", name ? name : "", name ? others : "");
    return label;
}
