/* The tdtsp kernel: every hot loop of the solver. This header is its whole contract.
 *
 * Nodes are numbered from 0, the source, to nodes - 1, the sink. Matrices are row-major and
 * nodes x nodes unless said otherwise. An order lists nodes from the source to the sink, and may
 * leave out optional ones; room for one is `nodes` long. Arrays are borrowed for the call only.
 * Outputs mean something only on TDTSP_OK. The kernel has no globals and never prints or exits. A
 * network never changes once made, so threads may share one.
 *
 * Work is counted, not timed, so that a run can be repeated. Its unit is about a second. */
#ifndef TDTSP_H
#define TDTSP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    TDTSP_OK,
    TDTSP_INFEASIBLE, /* proved: there is no tour, or none below the cutoff given */
    TDTSP_STOPPED,    /* the deadline passed, or the caller asked to stop; nothing is proved */
    TDTSP_NO_MEMORY   /* an allocation failed, or would have passed the limit */
} tdtsp_status;

typedef struct {
    double seconds; /* from the start of the call */
    size_t bytes;   /* what the call may allocate */
    int32_t threads;
    bool (*stop_requested)(void *context); /* polled on the calling thread; may be NULL */
    void *context;
} tdtsp_limits;

/* ---- The problem as given, in network time: 0 is the start's opening; on a grid, 1 is a step. */

typedef enum { TDTSP_SLICES, TDTSP_FACTORS, TDTSP_SPEEDS, TDTSP_ARCS } tdtsp_profile_kind;

/* A value for each pair of stops and departure time; infinity is no road. */
typedef struct {
    tdtsp_profile_kind kind;
    bool linear;
    int32_t periods;        /* the length of times, but for ARCS */
    const double *times;    /* ARCS: every arc's times, end to end */
    const double *values;   /* SLICES: periods matrices. FACTORS: a matrix. SPEEDS: distances */
    const double *rates;    /* FACTORS: a factor a period. SPEEDS: a row of speeds a class */
    const int32_t *classes; /* SPEEDS: a matrix */
    const int64_t *offsets; /* ARCS: where each pair starts in times and values, then the end */
    double scale;           /* multiplies every value */
} tdtsp_profile;

/* Weights of the terms that make up the objective. */
typedef struct {
    double toll, travel, latency;
    double clock;    /* paid for all time from leaving a node to being ready at the next */
    double constant; /* paid once */
} tdtsp_weights;

/* Time off for `duration`, from some time between `earliest` and `latest`. */
typedef struct {
    double earliest, latest, duration;
    double earlier; /* the durations of the breaks before it */
    bool on_road;   /* it may also delay a trip */
} tdtsp_break;

/* What a visit to the node adds to the row. */
typedef struct {
    int32_t row, node;
    double weight;
} tdtsp_term;

/* Linear rows on a tour's arcs and visits, of three forms. Those before `matrices_end` sum a matrix
 * over its arcs. Those before `visits_end` sum their terms over its visits. The rest count the arcs
 * that enter their terms' nodes from other nodes, of which there may be one; they share no node. */
typedef struct {
    int32_t matrices_end, visits_end, count;
    const double *most;
    const uint8_t *is_equation; /* it may not be less either; only for rows on visits */
    const double *matrices;
    const tdtsp_term *by_row, *by_node; /* the second has only the terms of rows on visits */
    const int32_t *row_offsets, *node_offsets;
    const int32_t *entry_rows; /* by node: its row of the third form, or -1 */
} tdtsp_linear_rows;

/* What binds a tour beside its windows: the four primitives to which every rule is lowered. */
typedef struct {
    /* Visits. By node: what it costs to leave it out (infinity: it may not be), and to visit it. An
     * optional node is visited only after all that `precedes` puts before it. */
    const double *skip_cost, *visit_cost;

    tdtsp_linear_rows rows;

    /* Loads; tables are nodes x goods. The running sums of `loads` stay in range. Unless they are
     * NULL, the capacity must also hold each delivery from the last reload or the source on, and
     * each pickup until the next reload or the sink. */
    int32_t goods;
    const double *loads, *capacity, *deliveries, *pickups;
    const uint8_t *reloads; /* by node */

    /* The clock. Breaks are taken in order, and only where waiting is allowed. One that begins in
     * its range is over before the next must begin, and the next cannot begin sooner. */
    int32_t break_count;
    const tdtsp_break *breaks;
    int32_t breaks_before;     /* so many may be over before the source is served */
    bool breaks_after_leaving; /* their times count from leaving the source */
    /* By node: the most that breaks on the road can take off the cost of a trip to it, where they
     * stand in for priced waiting. NULL if no break is on the road. */
    const double *rebates;
    double shift; /* the longest time from leaving the source to the finish */
} tdtsp_rules;

typedef struct {
    int32_t nodes;
    int32_t stops;          /* the size of the profiles' matrices */
    const int32_t *stop_of; /* by node: its row in the profiles; -1 if reached at once, for free */
    tdtsp_profile travel, toll; /* toll.values is NULL where there is no toll */
    tdtsp_weights weights;

    const int32_t *window_offsets; /* nodes + 1; each node has sorted, disjoint windows */
    const double *opens, *closes;
    const double *service, *due, *early_rate, *late_rate; /* by node; rates are weighted */

    const int32_t *rate_offsets; /* nodes + 1; each node has steps of its waiting rate, from 0 */
    const double *rate_times, *rates;

    const uint8_t *precedes; /* matrix: the row's node comes before the column's */
    tdtsp_rules rules;
    bool waiting, grid;
    double last_start, horizon; /* the last departures from the source, and from any node */
    double tolerance;           /* times this close are equal */
    double clearance;           /* how far from a jump "just before" and "just after" are */
    /* Shortcuts among the network's facts, which every rule in use must be safe for. */
    bool may_be_timeless, may_have_quanta, may_forgo_waiting;
} tdtsp_problem;

/* The travel time and toll of count trips that leave at the given times; infinity for no road. */
tdtsp_status tdtsp_drive(const tdtsp_problem *problem, size_t count, const int32_t *tails,
                         const int32_t *heads, const double *departures, double *travel,
                         double *toll);

/* ---- The canonical network: ready(t) and cost(t) of each arc, with waiting folded into cost.
 *
 * In its matrices, the loop from a node to itself stands for leaving that node out. */

typedef struct tdtsp_network tdtsp_network;

typedef struct {
    size_t pieces, bytes;
    double time_quantum; /* some best timing of each order uses multiples of it only; or 0 */
    double cost_quantum; /* each order's cost is a multiple of it; or 0 */
    int32_t overtaking_tail, overtaking_head; /* the first arc that breaks FIFO, or -1 */
    double overtaking_time;                   /* a departure that beats an earlier one */
    /* Some best timing of each order leaves every node but the source as soon as it is ready. */
    bool needs_no_waiting;
    bool timeless; /* every order is on time, and costs the sum of its arcs' least unfolded costs */

    /* The network's own clock, and what is said in its time. The problem's may differ. */
    bool counts_stops, waiting, grid;
    double tolerance, shift;
    double clock_weight, latency_weight; /* as in tdtsp_weights */
} tdtsp_network_facts;

/* Compile the whole problem or, where order is not NULL, only that order's arcs, which serve for
 * nothing but that order and its parts. The problem must outlive the network and its copies. */
tdtsp_status tdtsp_compile(const tdtsp_problem *problem, const int32_t *order,
                           const tdtsp_limits *limits, tdtsp_network **network);

/* A network with the tables that the whole one has before it is tightened, but whose arcs have one
 * piece each: at any of its times an arc costs its least, and takes its least time. */
tdtsp_status tdtsp_compile_least_costs(const tdtsp_problem *problem, const tdtsp_limits *limits,
                                       tdtsp_network **network);

/* About how many bytes the whole network would take, judging by a sample of its arcs. */
tdtsp_status tdtsp_foresee_bytes(const tdtsp_problem *problem, const tdtsp_limits *limits,
                                 double *bytes);

/* Some of a network's tours. */
typedef struct {
    const uint8_t *allowed; /* a matrix of the arcs that they may take; NULL: all */
    double cutoff;          /* they cost less */
    double first_start, last_start;
    const double *ready_from, *ready_by; /* by node, for the trips into it; NULL: at any time */
} tdtsp_part;

/* A copy without the departures, arcs and orders that no tour of the part can use. */
tdtsp_status tdtsp_tighten(const tdtsp_network *network, const tdtsp_part *part,
                           const tdtsp_limits *limits, tdtsp_network **tightened);

/* A copy of a timeless network whose clock counts the stops made. Orders cost what they did.
 * Of the problem it keeps only what names no time. */
tdtsp_status tdtsp_count_stops(const tdtsp_network *network, tdtsp_network **counted);

void tdtsp_network_free(tdtsp_network *network);
void tdtsp_network_describe(const tdtsp_network *network, tdtsp_network_facts *facts);

/* Matrices: each arc's least cost, its least cost with no waiting folded in, and its least time
 * until ready (infinity for no arc); the precedences known, which bind nodes that are both visited.
 * By node: the earliest ready time and the latest departure. */
void tdtsp_network_tables(const tdtsp_network *network, double *least_cost, double *least_unfolded,
                          double *least_time, uint8_t *precedes, double *earliest, double *latest);

typedef struct {
    double cost;                  /* the least; infinity where no departure is feasible */
    double departure, ready;      /* the earliest departure at that cost, and its ready time */
    double first, last;           /* the first and last feasible departures */
    double soonest, latest_ready; /* the range of ready times */
} tdtsp_estimate;

/* Underestimate count arcs, each over the closed interval of departures [from, to]. */
void tdtsp_underestimate(const tdtsp_network *network, size_t count, const int32_t *tails,
                         const int32_t *heads, const double *from, const double *to,
                         tdtsp_estimate *estimates);

/* Each arc's last departure that is ready by ready_by, or minus infinity. */
void tdtsp_last_departures(const tdtsp_network *network, size_t count, const int32_t *tails,
                           const int32_t *heads, const double *ready_by, double *departures);

/* ---- Paths and orders. */

/* Whether no tour can hold the path, by earliest arrivals with waiting allowed. If so, part
 * receives the first and one past the last position of a shortest such part. */
bool tdtsp_path_is_infeasible(const tdtsp_network *network, const int32_t *path, int32_t length,
                              int32_t part[2]);

/* When an order is driven. */
typedef struct {
    double cost;
    double *departures; /* the time at which each position is left, and last the finish */
    int32_t *on_road;   /* by break: the position whose trip it delays, or -1 */
} tdtsp_timing;

/* The cheapest timing of an order; of equally cheap ones, one that finishes first. It leaves the
 * source no sooner than `first_start`, and counts as infeasible if it costs `cutoff` or more.
 *
 * The work grows steeply with the number of breaks, most of all under a shift. Unless `cut_short`
 * is NULL, the timing is hasty: it may be cut short, and so miss the best timing or every one.
 * *cut_short then receives whether it was, also on TDTSP_INFEASIBLE. A short timing is finished
 * whatever the limits. */
tdtsp_status tdtsp_schedule(const tdtsp_network *network, const int32_t *order, double first_start,
                            double cutoff, const tdtsp_limits *limits, bool *cut_short,
                            tdtsp_timing *timing);

/* ---- The tour search. It compiles only the arcs that it tries, so it needs no network. */

typedef struct tdtsp_tours tdtsp_tours;

typedef struct {
    double work; /* that the busiest thread has spent in all */
    size_t bytes;
} tdtsp_tours_facts;

/* A search of the problem, which must outlive it, on the limits' threads. Tours are expected to be
 * over by the time `day`. */
tdtsp_status tdtsp_tours_new(const tdtsp_problem *problem, double day, uint64_t seed,
                             const tdtsp_limits *limits, tdtsp_tours **tours);

void tdtsp_tours_free(tdtsp_tours *tours);

/* Search on, for about this much work on each thread. What was found is kept whatever the status.
 */
tdtsp_status tdtsp_tours_run(tdtsp_tours *tours, double work, const tdtsp_limits *limits);

/* order receives the best so far, and timing some timing of it, whose cost is infinity while there
 * is none. Both have room for `nodes`. */
void tdtsp_tours_describe(const tdtsp_tours *tours, int32_t *order, tdtsp_timing *timing,
                          tdtsp_tours_facts *facts);

/* Go on from an order that was found elsewhere, too. */
tdtsp_status tdtsp_tours_adopt(tdtsp_tours *tours, const int32_t *order,
                               const tdtsp_limits *limits);

/* Forget and avoid the orders that hold this path. */
tdtsp_status tdtsp_tours_forbid(tdtsp_tours *tours, const int32_t *path, int32_t length);

/* Try the arcs of least reduced cost first. reduced_costs is a matrix. */
void tdtsp_tours_guide(tdtsp_tours *tours, const double *reduced_costs);

/* ---- Separation. flow is a matrix of the arcs' values in a relaxed solution. */

/* Up to capacity distinct rows "some arc leads from tails to heads" that flow misses by more than
 * violation; a set that may be left out needs only the flow of its most visited node. precedes is a
 * transitive matrix that orders optional nodes only against the source and the sink. A row's flags
 * by node go to tails and heads (capacity x nodes each), its kind as in tdtsp_row to
 * leaving. */
tdtsp_status tdtsp_separate_subtours(int32_t nodes, const uint8_t *precedes, const double *flow,
                                     double violation, int32_t capacity, uint8_t *tails,
                                     uint8_t *heads, uint8_t *leaving, int32_t *count);

/* Up to capacity infeasible paths whose tournament rows flow breaks by more than violation. Each
 * takes a row of paths (capacity x nodes), and its number of nodes goes to lengths. */
tdtsp_status tdtsp_separate_paths(const tdtsp_network *network, int32_t nodes, const double *flow,
                                  double violation, int32_t capacity, int32_t *paths,
                                  int32_t *lengths, int32_t *count);

/* Up to capacity distinct sets whose load the vehicle cannot gain in one stretch, though flow all
 * but visits them in one. Each takes a row of flags in sets (capacity x nodes); the least number of
 * stretches goes to stretches. */
tdtsp_status tdtsp_separate_loads(const tdtsp_network *network, const double *flow,
                                  double violation, int32_t capacity, uint8_t *sets,
                                  int32_t *stretches, int32_t *count);

enum { TDTSP_MOST_IN_PATH = 18 };

/* By first and last node: the least cost of a path through all of so many nodes, which are at least
 * two. Both matrices are count x count. */
tdtsp_status tdtsp_find_paths(int32_t count, const double *costs, const tdtsp_limits *limits,
                              double *least);

enum { TDTSP_PERIODS = 64 }; /* equal parts of the day, in which rows and prices count time */

/* So much flow leaves the tail in one period, and is ready at the head in another. */
typedef struct {
    int32_t tail, head, leaves, arrives;
    double flow;
} tdtsp_trip;

/* A row on two sets of nodes, its tails and its heads.
 *
 * Without a witness it says that some arc leads from the tails to the heads. If `leaving`, that is
 * the arc that leaves the tails for the last time; otherwise the one that first enters the heads.
 *
 * With one it is a timed cut. Its region is the heads in the periods from `first` to `last`, and
 * the tails are all other nodes. A tour serves the witness in the region no more often than it
 * enters the region, by a trip or by being there when the first period begins.
 *
 * If the witness is no head, it is a timed precedence: `first` is 0, and the one head is mandatory
 * and comes before the witness. */
typedef struct {
    int32_t witness; /* or -1 */
    int32_t first, last;
    bool leaving;
    int32_t least; /* without a witness: so many arcs; over 1 if the heads' goods need as many */
} tdtsp_row;

/* Up to `each` timed cuts for every node that the trips break by more than violation. nearest is a
 * matrix whose rows rank all nodes by their distance from the row's. A cut's flags by node go to
 * heads; there is room for nodes x each of them, and as many rows. */
tdtsp_status tdtsp_separate_timed(int32_t nodes, const int32_t *nearest, const tdtsp_trip *trips,
                                  size_t trip_count, double violation, int32_t each,
                                  const tdtsp_limits *limits, tdtsp_row *rows, uint8_t *heads,
                                  int32_t *count);

/* ---- Completion bounds: a Lagrangian relaxation over ng-route walks on an optimistic grid. */

typedef struct tdtsp_relaxation tdtsp_relaxation;

enum { TDTSP_MOST_MEMORY = 12 };

/* Recent solutions have sent so much flow from a state to a node; to its own, if they stayed. */
typedef struct {
    uint32_t state; /* a hash of its node, bucket and subset */
    int32_t head;
    float flow;
} tdtsp_use;

typedef struct {
    size_t edges, near_edges, values, bytes;
    double whole_work, near_work; /* of a sweep, on one thread */
    bool vectorised;
    /* Of the last ascent's solution. They are good until the next ascent. */
    const tdtsp_trip *trips;
    const tdtsp_use *support;
    size_t trip_count, support_count;
} tdtsp_relaxation_facts;

typedef struct {
    double bucket_width; /* a multiple of the network's time quantum, if it has one */
    double first_period, period_length; /* the periods at both ends reach on for ever */
    /* A coarse load, which the walks keep in range: by node, what a visit adds to it. Along every
     * tour its running sum must lie from 0 to `fullest`. */
    const int32_t *load_steps;
    int32_t fullest;
    bool portable; /* forbids vector instructions; the bounds are the same */
} tdtsp_resolution;

/* A relaxation of the network, which must outlive it, with no rows yet and no memory. */
tdtsp_status tdtsp_relaxation_new(const tdtsp_network *network, const tdtsp_resolution *resolution,
                                  const tdtsp_limits *limits, tdtsp_relaxation **relaxation);

void tdtsp_relaxation_free(tdtsp_relaxation *relaxation);
void tdtsp_relaxation_describe(const tdtsp_relaxation *relaxation, tdtsp_relaxation_facts *facts);

/* Set which others each node remembers: a row of TDTSP_MOST_MEMORY for each, filled up with -1.
 * After a failure the relaxation is of no use until a call succeeds. */
tdtsp_status tdtsp_relaxation_remember(tdtsp_relaxation *relaxation, const int32_t *memories,
                                       const tdtsp_limits *limits);

/* Dualise these rows, in place of any others; the timed cuts come last. tails and heads are flags,
 * count x nodes. */
tdtsp_status tdtsp_relaxation_set_rows(tdtsp_relaxation *relaxation, int32_t count,
                                       const tdtsp_row *rows, const uint8_t *tails,
                                       const uint8_t *heads);

/* Find the cheapest walk from everywhere, and so a bound on every tour. The multipliers are those
 * of each node's visit; of a unit of time, nodes x TDTSP_PERIODS; of a unit of the shift; of each
 * of the problem's linear rows; and of each row that was set. Any finite values give a true bound,
 * since those out of range are brought into it, in place.
 *
 * A whole sweep also notes which edges are within `nearness` of the best. Any other takes only
 * those, which is quicker, but gives no bound. After TDTSP_OK, and until its rows or memories are
 * set, the relaxation may be ascended; and if the sweep was whole, used to fix or to label. */
tdtsp_status tdtsp_relaxation_sweep(tdtsp_relaxation *relaxation, bool whole, double nearness,
                                    double *multipliers, const tdtsp_limits *limits, double *bound);

typedef struct {
    double temperature; /* a walk that costs this much more has 1/e of the weight */
    uint32_t samples;   /* the core holds so many walks that are drawn from the sweep */
    double margin;      /* no move of theirs is more than this much worse than the best */
    double step_size;   /* the multipliers move by about this much for each unit that rows miss */
    double tolerance;   /* on the norm of what the rows miss */
    int32_t most_steps;
    const double *centre; /* the multipliers to stay near; they need not be the sweep's */
    /* An earlier solution's support, which the core holds too; the width of its buckets, and how
     * many others each node then remembered. */
    const tdtsp_use *support;
    size_t support_count;
    double support_width;
    const int32_t *support_memories;
} tdtsp_ascent;

typedef struct {
    double gain;     /* of the smoothed bound */
    double forecast; /* the bound at the new multipliers, if the core lacks no walk that matters */
    double residual; /* the norm of what the rows still miss */
    size_t moves;
    int32_t evaluations;
    double work;
} tdtsp_ascent_outcome;

/* Look for better multipliers than those of the last sweep, on a core of its best walks. */
tdtsp_status tdtsp_relaxation_ascend(tdtsp_relaxation *relaxation, const tdtsp_ascent *ascent,
                                     const tdtsp_limits *limits, double *multipliers,
                                     tdtsp_ascent_outcome *outcome);

/* Draw walks from the last ascent's solution. merits (a matrix) receives, for the row's node, how
 * much of their circling it would help to end by remembering the column's. */
tdtsp_status tdtsp_relaxation_find_cycles(const tdtsp_relaxation *relaxation, int32_t walks,
                                          double *merits);

/* The network without the departures that, by the bounds, no tour cheaper than cutoff uses. */
tdtsp_status tdtsp_relaxation_fix(const tdtsp_relaxation *relaxation, double cutoff,
                                  const tdtsp_limits *limits, tdtsp_network **fixed);

/* ---- Labelling. */

typedef struct {
    size_t width;  /* states kept in each layer */
    bool exact;    /* give up as soon as a layer is wider */
    double cutoff; /* only tours cheaper than this are of interest */
    /* Without a relaxation, states rank by their bound, plus time_weight times their earliest time,
     * plus deadline_weight times the sum of the deadlines met. */
    double time_weight, deadline_weight;
    const int32_t *excluded; /* orders not to find: sorted rows, each `nodes` long */
    int32_t excluded_count;
} tdtsp_beam;

typedef struct {
    double cost;  /* of the order found; infinity if there is none */
    double bound; /* no tour that the beam dropped is cheaper; infinity if it dropped nothing */
    uint64_t labels;
    double work;
} tdtsp_labelling_outcome;

/* Dynamic programming over (visited set, last node), as a beam. relaxation may be NULL; otherwise
 * it has been swept on this network or on one that this network was cut from.
 *
 * Of the shift, and of breaks that count from leaving, it keeps only what the network's range of
 * starts says. It keeps the rows on matrices only once they matter: if the relaxation prices one,
 * an order is excluded, or states rank by more than their bound. */
tdtsp_status tdtsp_label(const tdtsp_network *network, tdtsp_relaxation *relaxation,
                         const tdtsp_beam *beam, const tdtsp_limits *limits, int32_t *order,
                         tdtsp_labelling_outcome *outcome);

#endif
