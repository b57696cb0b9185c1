/* The assignment problem on the surrogate: each node gets a successor, subtours or not. */
#ifndef TDTSP_ASSIGNMENT_H
#define TDTSP_ASSIGNMENT_H

#include "tours/surrogate.h"

/* The matrix of its reduced costs, which the caller frees; NULL if there is no memory for it. */
double *reduce_by_assignment(const surrogate *proxy);

#endif
