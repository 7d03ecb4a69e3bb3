#include "actor/env/lean.h"

#include <math.h>

bool pct_greatest_lean(pct_lean_limit *limit, pct_stack *stack, double likely) {
    enum { STEPS = 1000 };
    int stands = 0, falls = STEPS + 1, next = (int)(likely * STEPS + 1e-9);
    limit->weakest = -1;
    for (; falls - stands > 1; next = 0) {
        const int tried = next > 0 ? next : (stands + falls) / 2;
        pct_verdict verdict;
        PCT_TRY(pct_stack_lean(&verdict, stack, (double)tried / STEPS));
        *(verdict.fault == PCT_FEASIBLE ? &stands : &falls) = tried;
        limit->weakest = verdict.fault == PCT_FEASIBLE ? limit->weakest : verdict.culprit;
    }
    limit->lean = (double)stands / STEPS;
    return true;
}

float pct_steering(const pct_verdict *verdict, const pct_rules *rules, pct_cuboid place, double tying) {
    const double ample = 0.1 * PCT_MIN(rules->bin.length, rules->bin.width);
    const double room = (double)(rules->bin.height - place.top) / rules->bin.height;
    const double used = 3 * (1 - fmin(verdict->least_reserve / ample, 1)) + 3 * (1 - fmin(verdict->reserve / ample, 1));
    return (float)(4 * tying * verdict->tie - room * used);
}
