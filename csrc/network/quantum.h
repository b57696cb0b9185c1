#ifndef TDTSP_QUANTUM_H
#define TDTSP_QUANTUM_H

#include "network/network.h"

/* Set the time and cost quanta among a freshly compiled network's facts. */
void find_quanta(tdtsp_network *net);

#endif
