/* Threads that stay at hand through many short jobs, since to start one takes as long as a job. */
#ifndef TDTSP_TEAM_H
#define TDTSP_TEAM_H

#include "support/support.h"

typedef struct {
    int helpers; /* the threads beside the leader's; zero is a team without any */
    void (*job)(void *context, int index);
    void *context;
    int count;
    shared_number jobs_begun, shares_done;
} team;

/* Run lead(context) on this thread, with as many threads in the team as are wanted or can be had.
 */
void lead_team(team *own, int wanted, void (*lead)(void *context), void *context);

/* For the leader: run job(context, index) for each index below count, and wait for all. */
void share_job(team *own, void (*job)(void *context, int index), void *context, int count);

/* Wait, without sleeping, until the number is at least so large. Returns it. */
int32_t await_shared(const shared_number *number, int32_t least);

#endif
