#include "harness/front/cli/private.h"

int main(int argc, char **argv) {
    return kj_cli_main(&kj_knnjoin, argc, argv);
}
