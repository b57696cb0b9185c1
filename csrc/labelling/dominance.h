/* Dominance between states whose keys differ only in their resources. */
#ifndef TDTSP_DOMINANCE_H
#define TDTSP_DOMINANCE_H

#include "labelling/layer.h"

/* Drop each segment that a state with no more of any resource is as cheap as, as soon; and the
 * states that this leaves empty. It is for networks with waiting. False if memory runs out. */
bool drop_dominated(layer *states, const key_layout *keys, uint64_t *steps);

#endif
