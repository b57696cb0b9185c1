#include "support/team.h"

enum { SPINS_BEFORE_YIELDING = 20000 };

typedef struct {
    team *own;
    void (*lead)(void *context);
    void *context;
} assignment;

int32_t await_shared(const shared_number *number, int32_t least) {
    for (int spins = 0;; spins += spins < SPINS_BEFORE_YIELDING) {
        const int32_t reached = read_shared(number);
        if (reached >= least)
            return reached;
        if (spins == SPINS_BEFORE_YIELDING)
            yield_core();
    }
}

static void do_share(const team *own, int thread) {
    for (int index = thread; index < own->count; index += own->helpers + 1)
        own->job(own->context, index);
}

static void serve_in_team(void *context, int thread, int threads) {
    const assignment *given = context;
    team *own = given->own;
    if (thread == 0) {
        own->helpers = threads - 1;
        given->lead(given->context);
        write_shared(&own->jobs_begun, INT32_MAX);
        return;
    }
    for (int32_t next = 1; await_shared(&own->jobs_begun, next) < INT32_MAX; next++) {
        do_share(own, thread);
        add_to_shared(&own->shares_done, 1);
    }
}

void lead_team(team *own, int wanted, void (*lead)(void *context), void *context) {
    *own = (team){0};
    run_together(serve_in_team, &(assignment){own, lead, context}, wanted);
    own->helpers = 0;
}

void share_job(team *own, void (*job)(void *context, int index), void *context, int count) {
    own->job = job;
    own->context = context;
    own->count = count;
    write_shared(&own->shares_done, 0);
    add_to_shared(&own->jobs_begun, 1);
    do_share(own, 0);
    await_shared(&own->shares_done, own->helpers);
}
