/* Notes on a call that works, but probably not as its user meant. */
#ifndef KJ_CLI_ADVICE_H
#define KJ_CLI_ADVICE_H

#include "harness/engine/join/join.h"
#include "harness/front/cli/command.h"

/* Whether the operands, which gave rows with this history, may include an svmlight file. */
bool kj_may_have_parsed_svmlight(const kj_arguments *arguments, const kj_dataset_history *history);

/* On options for reading that the inputs had no use for. The source is all the operands. */
void kj_advise_on_source(const kj_arguments *arguments, const kj_dataset_history *history);
void kj_advise_on_pair(const kj_arguments *arguments, const kj_dataset *r, const kj_dataset *s);

/* On an approximate kernel, and on the other options of `join` that had no effect. */
void kj_advise_on_join(const kj_arguments *arguments, const kj_join_settings *settings,
                       const kj_record *record);

#endif
