/* Now part of results.h. */
#include "harness/bench/report/results.h"
