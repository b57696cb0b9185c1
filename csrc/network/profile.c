#include "network/profile.h"

static const double FORGIVEN_STEPS = 1e-9;
/* Past a million steps, rounding errors are larger than that; this share is forgiven instead. */
static const double FORGIVEN_SHARE = 2e-15;

/* One arc's breakpoints in a profile of values. */
typedef struct {
    const double *times, *values;
    size_t count, stride;
    double factor;
} series;

/* Collects the part of each span that lies within [from, to]. */
typedef struct {
    const tdtsp_problem *problem;
    double from, to;
    spans *out;
} reader;

static double value_of(const series *data, size_t k) {
    double value = data->values[k * data->stride];
    return isinf(value) ? INFINITY : value * data->factor;
}

/* Add the line through (anchor, value) between two times. */
static bool add_span(const reader *to_read, double from, double to, double anchor, double value,
                     double slope) {
    const tdtsp_problem *problem = to_read->problem;
    to = greater(from, to); /* a step shorter than the clearance */
    if (!isfinite(value) || !narrow(&from, &to, to_read->from, to_read->to, problem->tolerance))
        return true;
    if (problem->grid && !snap_inward(&from, &to, problem->tolerance))
        return true;
    span part = {from, to, greater(value + slope * (from - anchor), 0), slope};
    return APPEND(*to_read->out, part);
}

static size_t first_period(const reader *to_read, const double *times, size_t count) {
    size_t begun = count_up_to(times, count, to_read->from - to_read->problem->tolerance);
    return begun ? begun - 1 : 0;
}

static bool is_past(const reader *to_read, double time) {
    return time > to_read->to + to_read->problem->tolerance;
}

static bool read_steps(const reader *to_read, const series *data) {
    size_t k = first_period(to_read, data->times, data->count);
    for (double from = k ? data->times[k] : -INFINITY; !is_past(to_read, from);) {
        double value = value_of(data, k);
        do
            k++;
        while (k < data->count && !is_past(to_read, data->times[k]) && value_of(data, k) == value);
        double next = k < data->count ? data->times[k] : INFINITY;
        if (!add_span(to_read, from, next - to_read->problem->clearance, 0, value, 0))
            return false;
        from = next;
    }
    return true;
}

/* Whether a repeated time gives breakpoint k's instant to a lower value. */
static bool is_undercut(const series *data, size_t k) {
    size_t twin = k > 0 && data->times[k - 1] == data->times[k] ? k - 1 : k + 1;
    return twin < data->count && data->times[twin] == data->times[k] &&
           value_of(data, twin) < value_of(data, k);
}

static bool read_lines(const reader *to_read, const series *data) {
    const double *times = data->times, clearance = to_read->problem->clearance;
    size_t k = first_period(to_read, times, data->count);
    bool covered = k == 0; /* breakpoint k ends a span that has been added */
    if (covered && !add_span(to_read, -INFINITY, times[0] - is_undercut(data, 0) * clearance, 0,
                             value_of(data, 0), 0))
        return false;
    for (; k < data->count && !is_past(to_read, times[k]); k++) {
        bool is_last = k + 1 == data->count, undercut = is_undercut(data, k);
        double value = value_of(data, k), next = is_last ? value : value_of(data, k + 1);
        double from = times[k] + undercut * clearance, end = is_last ? INFINITY : times[k + 1];
        bool has_road = isfinite(value) && isfinite(next) && end > times[k], added = true;
        if (has_road) {
            double to = !is_last && is_undercut(data, k + 1) ? end - clearance : end;
            added = add_span(to_read, from, to, times[k], value, (next - value) / (end - times[k]));
        } else if (!covered && !undercut) {
            added = add_span(to_read, from, from, 0, value, 0);
        }
        if (!added)
            return false;
        covered = has_road;
    }
    return true;
}

/* The speed model of Ichoua, Gendreau and Potvin (2003): travel time bends whenever the departure
 * or the arrival passes into another zone. */
static bool read_speeds(const reader *to_read, const tdtsp_profile *profile, size_t cell) {
    const size_t zones = (size_t)profile->periods;
    const double *times = profile->times;
    const double *speeds = profile->rates + (size_t)profile->classes[cell] * zones;
    const double distance = profile->values[cell] * profile->scale;
    if (distance == 0 || isinf(distance))
        return add_span(to_read, -INFINITY, INFINITY, 0, distance, 0);

    double time = to_read->from, arrival = time, left = distance;
    size_t leaving = count_up_to(times + 1, zones - 1, time), arriving = leaving;
    for (; arriving + 1 < zones && arrival + left / speeds[arriving] > times[arriving + 1];
         arrival = times[++arriving])
        left -= speeds[arriving] * (times[arriving + 1] - arrival);
    arrival += left / speeds[arriving];

    for (;;) {
        double slope = speeds[leaving] / speeds[arriving];
        double leaves_next = leaving < arriving ? times[leaving + 1] : INFINITY;
        double arrives_next =
            arriving + 1 < zones ? time + (times[arriving + 1] - arrival) / slope : INFINITY;
        double end = greater(lesser(leaves_next, arrives_next), time);
        double travel = leaving == arriving ? distance / speeds[leaving] : arrival - time;
        if (!add_span(to_read, time, end, time, travel, slope - 1))
            return false;
        if (end >= to_read->to)
            return true;
        if (leaves_next < arrives_next) {
            arrival = time + travel + slope * (end - time);
            leaving++;
        } else {
            arrival = times[++arriving];
        }
        time = end;
    }
}

static bool read_profile(const reader *to_read, const tdtsp_profile *profile, int i, int j) {
    const tdtsp_problem *problem = to_read->problem;
    to_read->out->count = 0;
    if (!profile->values || problem->stop_of[j] < 0 || problem->stop_of[j] == problem->stop_of[i])
        return add_span(to_read, -INFINITY, INFINITY, 0, 0, 0);
    size_t stops = (size_t)problem->stops;
    size_t cell = (size_t)problem->stop_of[i] * stops + (size_t)problem->stop_of[j];
    series data = {profile->times, NULL, (size_t)profile->periods, 1, profile->scale};
    switch (profile->kind) {
    case TDTSP_SPEEDS:
        return read_speeds(to_read, profile, cell);
    case TDTSP_SLICES:
        data.values = profile->values + cell;
        data.stride = stops * stops;
        break;
    case TDTSP_FACTORS:
        data.values = profile->rates;
        data.factor *= profile->values[cell];
        break;
    case TDTSP_ARCS:
        data.times += profile->offsets[cell];
        data.values = profile->values + profile->offsets[cell];
        data.count = (size_t)(profile->offsets[cell + 1] - profile->offsets[cell]);
        break;
    }
    if (data.count == 0 || isinf(data.factor))
        return true;
    return profile->linear ? read_lines(to_read, &data) : read_steps(to_read, &data);
}

static double whole_steps(const span *s, double time) {
    double value = value_at(s, time), whole = floor(value);
    double forgiven = greater(FORGIVEN_STEPS, FORGIVEN_SHARE * (value + fabs(s->slope) * time));
    return greater(value - whole > forgiven ? whole + 1 : whole, 0);
}

/* The last grid time from `time` on at which the span rounds to `steps`. */
static double end_of_run(const span *s, double time, double steps) {
    if (whole_steps(s, s->to) == steps)
        return s->to;
    double edge = (s->slope > 0 ? steps : steps - 1) + FORGIVEN_STEPS;
    double last = clamp(floor(s->from + (edge - s->value) / s->slope), time, s->to);
    while (whole_steps(s, last) != steps)
        last--;
    return last;
}

static bool round_up(const spans *exact, spans *out) {
    out->count = 0;
    double time = -INFINITY;
    for (const span *s = exact->at; s < exact->at + exact->count; s++)
        for (time = greater(time, s->from); time <= s->to;) {
            double steps = whole_steps(s, time), last = end_of_run(s, time, steps);
            span *before = out->count ? &out->at[out->count - 1] : NULL;
            if (before && before->value == steps && before->to + 1 == time)
                before->to = last;
            else if (out->count == MOST_ROUNDED_SPANS)
                return true;
            else if (!APPEND(*out, ((span){time, last, steps, 0})))
                return false;
            time = last + 1;
        }
    return true;
}

bool travel_spans(const tdtsp_problem *problem, int i, int j, double from, double to, spans *out,
                  spans *scratch) {
    reader to_read = {problem, from, to, problem->grid ? scratch : out};
    return RESERVE(*out, 1) && RESERVE(*scratch, 1) &&
           read_profile(&to_read, &problem->travel, i, j) &&
           (!problem->grid || round_up(scratch, out));
}

bool toll_spans(const tdtsp_problem *problem, int i, int j, double from, double to, spans *out) {
    return RESERVE(*out, 1) &&
           read_profile(&(reader){problem, from, to, out}, &problem->toll, i, j);
}

tdtsp_status tdtsp_drive(const tdtsp_problem *problem, size_t count, const int32_t *tails,
                         const int32_t *heads, const double *departures, double *travel,
                         double *toll) {
    spans times = {0}, tolls = {0}, scratch = {0};
    bool fits = true;
    for (size_t k = 0; fits && k < count; k++) {
        double time = departures[k];
        fits = travel_spans(problem, tails[k], heads[k], time, time, &times, &scratch) &&
               toll_spans(problem, tails[k], heads[k], time, time, &tolls);
        travel[k] = times.count ? times.at[times.count - 1].value : INFINITY;
        toll[k] = tolls.count ? tolls.at[tolls.count - 1].value : INFINITY;
    }
    free(times.at);
    free(tolls.at);
    free(scratch.at);
    return fits ? TDTSP_OK : TDTSP_NO_MEMORY;
}
