/* knnjoin-mpi: `join`, with the blocks of R dealt to MPI ranks. */
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "base/resources.h"
#include "harness/engine/join/result_order.h"
#include "harness/engine/mpi/protocol.h"
#include "harness/engine/mpi/pulse.h"
#include "harness/front/cli/private.h"

/* More blocks even out unequal ranks, but each one reads and indexes S again. */
enum { BLOCKS_PER_RANK = 4 };

enum { USUAL_SILENCE_S = 60 };

typedef struct {
    const kj_dataset *r, *s;
    kj_join_settings settings;
} assignment;

static int own_rank(void) {
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

static int size_of(MPI_Comm group) {
    int ranks;
    MPI_Comm_size(group, &ranks);
    return ranks;
}

/* The other ranks may be hours into a block, so they are not asked to stop but ended. */
static void end_job(const kj_error *error) {
    kj_note("rank %d: %s", own_rank(), error->message);
    MPI_Abort(MPI_COMM_WORLD, KJ_EXIT_FAILURE);
}

static kj_pulse *pulse;

static void start_pulse(void) {
    const char *text = getenv("KNNJOIN_MPI_SILENCE");
    double silence_s = USUAL_SILENCE_S;
    kj_error error;
    bool ok = !text || (kj_number_read(text, &silence_s) && silence_s >= 1) ||
              kj_fail(&error, "KNNJOIN_MPI_SILENCE must be a number of seconds, from 1");
    if (!ok || !(pulse = kj_pulse_start(silence_s, end_job, &error)))
        end_job(&error);
}

static void finalise(void) {
    kj_pulse_stop(pulse);
    MPI_Finalize();
}

/* Rank 0 reads the call first and tells the others, so that help and complaints appear once. */
static bool agree_to_run(bool run) {
    MPI_Bcast(&run, 1, MPI_C_BOOL, KJ_DEALER, MPI_COMM_WORLD);
    return run;
}

/* Plans with the least memory that any rank has to itself, so that all cut R alike. */
static kj_join_settings agree_on_settings(kj_join_settings settings) {
    MPI_Comm machine;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    uint64_t memory = kj_memory_limit() / (uint64_t)size_of(machine);
    MPI_Comm_free(&machine);
    MPI_Allreduce(&memory, &settings.memory_bytes, 1, MPI_UINT64_T, MPI_MIN, MPI_COMM_WORLD);
    uint64_t ranks = (uint64_t)size_of(MPI_COMM_WORLD);
    settings.buffer.least_r_blocks = ranks > 1 ? BLOCKS_PER_RANK * ranks : 1;
    return settings;
}

static void *work(void *self) {
    const assignment *job = self;
    kj_error error;
    if (!kj_work_on_blocks(job->r, job->s, &job->settings, &error))
        end_job(&error);
    return NULL;
}

/* Rank 0's part. It outwaits every rank in MPI_Finalize before its caller commits the output. */
static bool deal_and_work(void *self, const kj_dataset *r, const kj_dataset *s,
                          const kj_join_settings *settings, const kj_result_sink *results,
                          kj_record *record, kj_error *error) {
    const kj_pair_request *inputs = self;
    assignment job = {r, s, agree_on_settings(*settings)};
    pthread_t worker;
    errno = pthread_create(&worker, NULL, work, &job);
    if (errno != 0)
        return kj_fail_errno(error, NULL, "start a thread");
    kj_result_order order;
    bool dealt =
        kj_deal_blocks(size_of(MPI_COMM_WORLD), inputs->temporary_folder,
                       kj_result_order_start(&order, &job.settings, results), record, error);
    if (!kj_result_order_finish(&order, dealt, error))
        end_job(error);
    pthread_join(worker, NULL);
    finalise();
    return true;
}

static void only_work(const kj_arguments *arguments) {
    kj_error error;
    kj_join_call call;
    kj_dataset *r = NULL;
    kj_dataset *s = NULL;
    if (!kj_join_call_read(arguments, true, &call, &error) ||
        !kj_dataset_open_pair(&call.inputs, &r, &s, &error))
        end_job(&error);
    work(&(assignment){r, s, agree_on_settings(call.settings)});
    kj_dataset_close(r);
    kj_dataset_close(s);
    finalise();
}

static bool run(const kj_arguments *arguments, kj_error *error) {
    if (own_rank() != KJ_DEALER) {
        only_work(arguments);
        return true;
    }
    if (strcmp(arguments->operands[0], "-") == 0 || strcmp(arguments->operands[1], "-") == 0)
        return kj_fail_usage(error, "every rank reads R and S, so neither can be standard input");
    if (kj_option_given(arguments, "trace"))
        return kj_fail_usage(error,
                             "the ranks read in no one order; use --trace with `knnjoin join`");
    kj_join_call call;
    return kj_join_call_read(arguments, false, &call, error) && agree_to_run(true) &&
           kj_join_call_run(&call, deal_and_work, &call.inputs, error);
}

static const char example[] =
    "mpirun --map-by ppr:1:node --bind-to none knnjoin-mpi join r.kjp s.kjp -o knn.tsv";

static const kj_command join_command = {
    .name = "join",
    .summary = "find the k best rows of S for each row of R, on every rank",
    .usage = "R S [OPTION]...",
    .details = "Takes the options of `knnjoin join` and writes the same bytes. Every rank must be "
               "able to read R and S; convert them to .kjp first, or each rank converts its own "
               "copy. --threads and --buffer are for one rank. Rank 0 writes the output.",
    .example = example,
    .least_operands = 2,
    .most_operands = 2,
    .options = kj_join_call_options,
    .groups = {&kj_kernel_options, &kj_result_options, &kj_preparation_options,
               &kj_digestion_options, &kj_execution_options, &kj_page_options},
    .run = run,
};

static const kj_cli program = {.name = "knnjoin-mpi",
                               .summary = "the KNN join of sparse vectors on several machines",
                               .example = example,
                               .commands = (const kj_command *const[]){&join_command, NULL}};

int main(int argc, char **argv) {
    int threading;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_MULTIPLE, &threading);
    if (threading < MPI_THREAD_MULTIPLE) {
        kj_note("this MPI library lacks MPI_THREAD_MULTIPLE");
        MPI_Abort(MPI_COMM_WORLD, KJ_EXIT_FAILURE);
    }
    start_pulse();
    bool dealer = own_rank() == KJ_DEALER;
    int status = dealer || agree_to_run(false) ? kj_cli_main(&program, argc, argv) : 0;

    int finalised;
    MPI_Finalized(&finalised);
    if (finalised)
        return status;
    if (status != KJ_EXIT_SUCCESS)
        MPI_Abort(MPI_COMM_WORLD, status);
    if (dealer) /* only help was asked for */
        agree_to_run(false);
    finalise();
    return status;
}
