#pragma once
#include <stdlib.h>
#define TUNE(name, value)                                                                                              \
    ({                                                                                                                 \
        static const char *v = (const char *)1;                                                                        \
        if (v == (const char *)1)                                                                                      \
            v = getenv(name);                                                                                          \
        v ? atof(v) : (value);                                                                                         \
    })
