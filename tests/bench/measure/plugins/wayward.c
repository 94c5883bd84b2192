/* A kernel that finds nothing, and does things that a record must not misreport. */
#include <knnjoin/kernel.h>
#include <pthread.h>
#include <sched.h>
#include <time.h>

enum { KEEP_TEAM, LARGER_TEAM, SMALLER_TEAM, OWN_THREAD, NAP, HOP, INDEX_UNSEEN, BRIEF };
enum { ROUNDS = 5000000, TIMES = 20, INDEX_BYTES = 4096, BRIEF_NS = 300000, CLOSE_NS = 5000 };

#ifdef ALLOCATOR
/* Imported and never called. Weak, since C++'s library is not loaded. */
extern void *own_allocator(size_t size) __asm__(ALLOCATOR) __attribute__((weak));
__attribute__((used)) static void *(*const reference)(size_t size) = own_allocator;
#endif

static void *work(void *unused) {
    for (volatile int round = 0; round < ROUNDS; round++)
        continue;
    return unused;
}

static void work_in_team(kj_context *context, int threads) {
    uint64_t ran = 0, cores = 0;
#pragma omp parallel num_threads(threads) reduction(+ : ran, cores)
    {
        cpu_set_t allowed;
        if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
            cores += (uint64_t)CPU_COUNT(&allowed);
        ran += work(NULL) == NULL;
    }
    context->work.counters[0] = ran;
    context->work.counters[2] = cores;
}

static uint64_t wall_nanoseconds(void) {
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

/* Works for far less than a tick of the scheduler, and counts only the time between readings of the
 * clock that follow one another closely, when the thread was surely running. */
static void work_briefly(kj_context *context) {
    uint64_t spent = 0;
#pragma omp parallel num_threads(context->threads) reduction(+ : spent)
    for (uint64_t before = wall_nanoseconds(); spent < BRIEF_NS;) {
        uint64_t now = wall_nanoseconds();
        spent += now - before < CLOSE_NS ? now - before : 1;
        before = now;
    }
    context->work.counters[3] = spent;
}

static bool work_in_own_thread(void) {
    pthread_t thread;
    return pthread_create(&thread, NULL, work, NULL) == 0 && pthread_join(thread, NULL) == 0;
}

static void nap(int threads) {
#pragma omp parallel num_threads(threads)
    for (int i = 0; i < TIMES; i++)
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
}

static bool hop_between_cores(kj_context *context) {
    cpu_set_t allowed;
    bool ok = sched_getaffinity(0, sizeof allowed, &allowed) == 0;
    for (int i = 0; ok && i < TIMES && CPU_COUNT(&allowed) > 1; i++) {
        cpu_set_t others = allowed;
        CPU_CLR((size_t)sched_getcpu(), &others);
        ok = sched_setaffinity(0, sizeof others, &others) == 0;
        context->work.counters[1]++;
    }
    return ok;
}

static bool join(kj_context *context, kj_block r, kj_block s, kj_topk *sets) {
    (void)r, (void)s, (void)sets;
    int deed = (int)context->parameters[0];
    switch (deed) {
    case SMALLER_TEAM:
        work_in_team(context, context->threads - 1);
        work_in_team(context, context->threads);
        return true;
    case OWN_THREAD:
        return work_in_own_thread();
    case NAP:
        nap(context->threads);
        return true;
    case BRIEF:
        work_briefly(context);
        return true;
    case HOP:
        return hop_between_cores(context);
    case INDEX_UNSEEN:
        context->work.postings_indexed++;
        return true;
    default:
        work_in_team(context, context->threads + (deed == LARGER_TEAM));
        return context->allocate(context, INDEX_BYTES, 1) != NULL;
    }
}

const kj_kernel KJ_KERNEL = {
    .interface_version = KJ_KERNEL_INTERFACE,
    .name = "wayward",
    .summary = "does what its parameter says",
    .threaded = true,
    .parameters =
        {{.name = "deed",
          .help = "what to do",
          .initial = "keep_team",
          .choices = "keep_team|larger_team|smaller_team|own_thread|nap|hop|index_unseen|brief"}},
    .counters = {{"ran", "threads in the last team"},
                 {"hops", "moves to another core"},
                 {"cores", "that its threads may use, summed"},
                 {"worked_ns", "of all threads"}},
    .join = join};
