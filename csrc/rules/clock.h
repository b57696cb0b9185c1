/* The fourth primitive: the shift, and when the breaks may be taken. */
#ifndef TDTSP_CLOCK_H
#define TDTSP_CLOCK_H

#include "support/support.h"

/* Whether a tour's start limits the later times, which no label remembers. */
static inline bool is_tied_to_start(const tdtsp_rules *rules) {
    return rules->shift < INFINITY || rules->breaks_after_leaving;
}

static inline bool has_breaks_on_road(const tdtsp_rules *rules) {
    return rules->rebates;
}

static inline double rebate_at(const tdtsp_rules *rules, int node) {
    return rules->rebates ? rules->rebates[node] : 0;
}

/* The breaks of the tours that leave the source within a range of times. Where they count from
 * leaving, each may begin whenever one of those tours' could. */
typedef struct {
    const tdtsp_rules *rules;
    int count;
    double first_start, last_start; /* 0 unless they count from leaving */
    double tolerance;
} break_times;

static inline break_times breaks_for(const tdtsp_problem *problem, double first_start,
                                     double last_start) {
    const bool moves = problem->rules.breaks_after_leaving;
    return (break_times){&problem->rules, problem->rules.break_count, moves ? first_start : 0,
                         moves ? last_start : 0, problem->tolerance};
}

static inline double earliest_begin(const break_times *breaks, int index) {
    return breaks->rules->breaks[index].earliest + breaks->first_start;
}

/* Also the latest time at which a vehicle can be ready with only so many breaks taken. */
static inline double latest_begin(const break_times *breaks, int index) {
    return index < breaks->count ? breaks->rules->breaks[index].latest + breaks->last_start
                                 : INFINITY;
}

static inline double duration_of(const break_times *breaks, int index) {
    return breaks->rules->breaks[index].duration;
}

static inline double earliest_end(const break_times *breaks, int index) {
    return earliest_begin(breaks, index) + duration_of(breaks, index);
}

static inline bool is_on_road(const break_times *breaks, int index) {
    return index < breaks->count && breaks->rules->breaks[index].on_road;
}

/* Of the breaks from `first` up to `end`. */
static inline double total_duration(const break_times *breaks, int first, int end) {
    const tdtsp_break *given = breaks->rules->breaks;
    return end > first ? given[end - 1].earlier - given[first].earlier + given[end - 1].duration
                       : 0;
}

/* When those are over, each begun as soon as can be; infinity if it is too late for the first. */
static inline double end_of_breaks(const break_times *breaks, int first, int end, double ready) {
    if (end == first)
        return ready;
    if (ready > latest_begin(breaks, first) + breaks->tolerance)
        return INFINITY;
    return greater(ready + total_duration(breaks, first, end), earliest_end(breaks, end - 1));
}

/* How many breaks have been taken after standing from one time to another, with so many before. */
static inline int taken_by(const break_times *breaks, int before, double from, double to) {
    int taken = before;
    for (int most = breaks->count, tried = taken; taken < most; tried = (taken + most) / 2)
        if (end_of_breaks(breaks, before, tried + 1, from) <= to + breaks->tolerance)
            taken = tried + 1;
        else
            most = tried;
    return taken;
}

/* A break that counts from leaving the source does not come before that. */
static inline bool may_rest_at(const break_times *breaks, int node) {
    return node != 0 || !breaks->rules->breaks_after_leaving;
}

/* When the source, which is served by `ready`, can be left with so many breaks taken. */
static inline double rested_at_source(const break_times *breaks, int taken, double ready) {
    if (taken && !may_rest_at(breaks, 0))
        return INFINITY;
    return end_of_breaks(breaks, lesser_int(taken, breaks->rules->breaks_before), taken, ready);
}

#endif
