/* A small HTTP server on loopback. It serves the folder "served", and appends "PATH FIRST_BYTE" to
 * the file "requests" for each request. */
#ifndef KJ_TESTS_DATASETS_SERVER_H
#define KJ_TESTS_DATASETS_SERVER_H

#include <stdbool.h>
#include <sys/types.h>

typedef struct {
    bool ignores_ranges;
    size_t bytes_a_request; /* hangs up after so many; 0 for no limit */
    size_t bytes_a_file;    /* never sends what lies beyond; 0 for no limit */
} server_faults;

typedef struct {
    pid_t process;
    char url[32];
} server;

server server_start(server_faults faults);
void server_stop(server running);

#endif
