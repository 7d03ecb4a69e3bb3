#include "results/paper.h"

#include "common/base/text.h"

#include <math.h>

double pct_paper_utilization(const pct_problem *problem) {
    static const double discrete[] = {NAN, 0.760, 0.860, 0.757}, continuous[] = {NAN, 0.654, 0.663, 0.666};
    return (pct_same(problem->boxes, "continuous") ? continuous : discrete)[problem->setting];
}
