#include "tests/datagen/datasets/server.h"

#include <netinet/in.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/io.h"
#include "tests/support/support.h"

enum { TEXT_SIZE = 2048, LARGEST_FILE = 1 << 20 };

static bool read_request(int client, char text[TEXT_SIZE]) {
    for (size_t used = 0; !strstr(text, "\r\n\r\n");) {
        ssize_t got = read(client, text + used, TEXT_SIZE - 1 - used);
        if (got <= 0)
            return false;
        used += (size_t)got;
    }
    return true;
}

static void send_file(int client, const char *bytes, size_t size, size_t first,
                      server_faults faults) {
    if (first >= size) {
        dprintf(client, "HTTP/1.0 416 Past the end\r\nContent-Range: bytes */%zu\r\n\r\n", size);
        return;
    }
    if (first)
        dprintf(client, "HTTP/1.0 206 Part\r\nContent-Range: bytes %zu-%zu/%zu\r\n", first,
                size - 1, size);
    else
        dprintf(client, "HTTP/1.0 200 OK\r\n");
    dprintf(client, "Content-Length: %zu\r\n\r\n", size - first);
    size_t end = faults.bytes_a_file ? KJ_MIN(size, faults.bytes_a_file) : size;
    if (faults.bytes_a_request)
        end = KJ_MIN(end, first + faults.bytes_a_request);
    kj_error ignored; /* the client may have hung up */
    if (end > first)
        kj_write_all(client, bytes + first, end - first, "client", &ignored);
}

static void answer(int client, server_faults faults, FILE *log) {
    char request[TEXT_SIZE] = "";
    char name[256];
    if (!read_request(client, request) || sscanf(request, "GET /%255[^ ]", name) != 1)
        return;
    const char *range = strstr(request, "Range: bytes=");
    size_t first = range ? strtoul(strchr(range, '=') + 1, NULL, 10) : 0;
    fprintf(log, "%s %zu\n", name, first);
    fflush(log);

    char path[TEXT_SIZE];
    snprintf(path, sizeof path, "served/%s", name);
    kj_error error;
    size_t size;
    char *bytes = kj_read_file(path, LARGEST_FILE, &size, &error);
    if (bytes)
        send_file(client, bytes, size, faults.ignores_ranges ? 0 : first, faults);
    else
        dprintf(client, "HTTP/1.0 404 Not found\r\n\r\n");
    free(bytes);
}

static _Noreturn void serve(int listener, server_faults faults) {
    prctl(PR_SET_PDEATHSIG, SIGKILL); /* a failed test never calls server_stop */
    signal(SIGPIPE, SIG_IGN);
    FILE *log = fopen("requests", "a");
    for (int client; log && (client = accept(listener, NULL, NULL)) >= 0; close(client))
        answer(client, faults, log);
    _exit(1);
}

server server_start(server_faults faults) {
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    int listener = socket(AF_INET, SOCK_STREAM, 0);
    if (listener < 0 || bind(listener, (struct sockaddr *)&address, size) != 0 ||
        listen(listener, 1) != 0 || getsockname(listener, (struct sockaddr *)&address, &size) != 0)
        fail_test("cannot listen on loopback");
    write_text("requests", "");
    server started = {.process = fork()};
    if (started.process < 0)
        fail_test("cannot start the server");
    if (started.process == 0)
        serve(listener, faults);
    close(listener);
    snprintf(started.url, sizeof started.url, "http://127.0.0.1:%u", ntohs(address.sin_port));
    return started;
}

void server_stop(server running) {
    assert_int_equal(kill(running.process, SIGKILL), 0);
    assert_int_equal(waitpid(running.process, NULL, 0), running.process);
}
