#include "common/config/paper_names.h"

#include "common/base/error.h"

#include <strings.h>

const char *pct_our_name(const char *name) {
    /* Ours comes first, and then theirs if it has other letters. */
    static const char *const names[][2] = {{"random"},       {"random-ev"},
                                           {"br"},           {"first-fit", "OnlineBPH"},
                                           {"lsah"},         {"heightmap", "HM"},
                                           {"macs"},         {"dbl"},
                                           {"ems"},          {"ev"},
                                           {"cp"},           {"ep"},
                                           {"fc"},           {"pointnet"},
                                           {"ptr-net"},      {"cnn"},
                                           {"rs"},           {"cut-1"},
                                           {"cut-2"},        {"discount", "gamma"},
                                           {"isle", "aisle"}};
    for (int i = 0; i < PCT_COUNT(names); i++)
        if (strcasecmp(name, names[i][0]) == 0 || (names[i][1] && strcasecmp(name, names[i][1]) == 0))
            return names[i][0];
    return name;
}
