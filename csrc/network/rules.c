#include "network/rules.h"

bool can_carry(const tdtsp_rules *rules, const int32_t *path, int length) {
    for (int good = 0; good < rules->goods; good++) {
        double gained = 0, least = 0, most = 0;
        for (int position = 0; position < length; position++) {
            gained += load_of(rules, path[position])[good];
            least = lesser(least, gained);
            most = greater(most, gained);
        }
        if (most - least > rules->capacity[good] || (path[0] == 0 && least < 0))
            return false;
    }
    return true;
}
