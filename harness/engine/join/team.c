#include "harness/engine/join/team.h"

#include <omp.h>
#include <unistd.h>

#include "base/clocks.h"
#include "base/memory.h"
#include "base/resources.h"

/* Linux's number for the clock of a thread, which libc gives only for a pthread_t. */
static clockid_t clock_of(pid_t thread) {
    enum { ID_FACTOR = 8, SCHEDULER_CLOCK_OF_THREAD = 6 };
    return ~thread * ID_FACTOR + SCHEDULER_CLOCK_OF_THREAD;
}

static void enlist(kj_team_member *member) {
    member->id = gettid();
    kj_follow_pin();
}

bool kj_team_gather(kj_team *team, int wanted, kj_error *error) {
    kj_team_member *members = kj_allocate((size_t)wanted, sizeof *members, error);
    if (!members)
        return false;
    *team = (kj_team){.members = members, .was_dynamic = omp_get_dynamic()};
    if (team->was_dynamic)
        omp_set_dynamic(false);
    if (wanted == 1) {
        enlist(&members[0]);
    } else {
#pragma omp parallel num_threads(wanted)
        enlist(&members[omp_get_thread_num()]);
    }
    while (team->size < wanted && members[team->size].id != 0)
        team->size++;
    team->host.id = getpid();
    team->has_host = team->host.id != members[0].id;
    return true;
}

void kj_team_dismiss(kj_team *team) {
    if (team->was_dynamic)
        omp_set_dynamic(true);
    free(team->members);
}

double kj_team_cpu_seconds(kj_team *team) {
    if (team->has_host)
        kj_clock_read(clock_of(team->host.id), &team->host.cpu_s);
    double sum = team->host.cpu_s;
    for (int i = 0; i < team->size; i++) {
        kj_team_member *member = &team->members[i];
        team->lost_member |= !kj_clock_read(clock_of(member->id), &member->cpu_s);
        sum += member->cpu_s;
    }
    return sum;
}
