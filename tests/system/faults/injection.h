/* Runs the program in a child process, with one of its calls made to fail. Calls are counted over
 * its threads and its own children. Those inside shared libraries are out of reach, but for
 * jansson's allocations. */
#ifndef KJ_TESTS_INJECTION_H
#define KJ_TESTS_INJECTION_H

#include <stdbool.h>
#include <stddef.h>

typedef enum { FAULT_ALLOCATION, FAULT_READ, FAULT_WRITE } fault_kind;

typedef struct {
    bool struck;    /* false if the run made fewer than N such calls */
    int status;     /* of the program */
    size_t leaks;   /* blocks of memory and descriptors that it left open */
    char *messages; /* its standard error; the caller frees it */
} fault_outcome;

/* enter_scratch, in memory where it can be: thousands of runs each replace files. */
int enter_fast_scratch(void **state);

typedef int fault_program(int argc, char **argv);

/* The program's main function. */
int knnjoin_main(int argc, char **argv);

/* Fails the Nth call of that kind, counting from 1; 0 fails none. A crash fails the test. */
fault_outcome run_with_fault(fault_program *program, const char *const *words, fault_kind kind,
                             long n);

#endif
