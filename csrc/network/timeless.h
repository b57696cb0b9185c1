#ifndef TDTSP_TIMELESS_H
#define TDTSP_TIMELESS_H

#include "network/compile.h"

/* Whether the whole network, just compiled, is timeless as in tdtsp_network_facts. */
bool is_timeless(const compiler *c);

#endif
