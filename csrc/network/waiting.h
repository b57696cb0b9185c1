#ifndef TDTSP_WAITING_H
#define TDTSP_WAITING_H

#include "network/compile.h"

/* Whether waiting is needless, as in tdtsp_network_facts, in the whole network just compiled. */
bool is_waiting_needless(const compiler *c);

#endif
