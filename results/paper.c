#include "results/paper.h"

#include "common/base/text.h"

#include <math.h>

double pct_paper_utilization(const pct_problem *problem) {
    static const double discrete[] = {NAN, 0.760, 0.860, 0.757}, continuous[] = {NAN, 0.654, 0.663, 0.666};
    const bool is_continuous = pct_same(problem->boxes, "continuous");
    static const struct {
        const char *boxes;
        double by_orientations[2];
    } field[] = {{"rs", {0.505, 0.621}}, {"cut-1", {0.734, 0.762}}, {"cut-2", {0.669, 0.702}}};
    for (int i = 0; problem->corners && problem->orientations <= 2 && i < PCT_COUNT(field); i++)
        if (pct_same(problem->boxes, field[i].boxes) && !pct_has_objective(problem))
            return field[i].by_orientations[problem->orientations == 2];
    pct_problem benchmark = pct_benchmark(problem->setting, is_continuous);
    benchmark.lever = problem->lever;
    if (pct_schema_difference(&pct_problem_schema, problem, &benchmark))
        return NAN;
    return (is_continuous ? continuous : discrete)[problem->setting];
}

const pct_paper_row pct_paper_rows[] = {
    {"Heuristics/random", {36.7, 38.6, 36.8}},
    {"Heuristics/random-ev", {45.7, 51.0, 45.1}},
    {"Heuristics/br", {49.0, 56.7, 48.9}},
    {"Heuristics/first-fit", {52.1, 59.9, 0}},
    {"Heuristics/lsah", {52.5, 65.0, 52.4}},
    {"Heuristics/heightmap", {57.6, 66.1, 56.5}},
    {"Heuristics/macs", {57.7, 50.8, 57.7}},
    {"Heuristics/dbl", {60.5, 70.6, 60.5}},
    {"Schemes/cp", {69.4, 81.8, 69.5}},
    {"Schemes/ep", {71.9, 78.1, 72.2}},
    {"Schemes/fc", {72.4, 76.9, 69.8}},
    {"Schemes/ems", {75.8, 86.0, 0}},
    {"Schemes/ev", {76.0, 85.3, 75.7}},
    {"Schemes/ev, leaves not cut", {75.7, 80.5, 0}},
    {"Schemes/ev, no search for the leaf count", {75.8, 84.8, 75.5}},
    {"The paper's recipe/ems", {75.8, 86.0, 0}},
    {"The paper's recipe/ems, continuous", {65.3, 66.3, 66.6}},
    {"Networks/attention", {76.0, 85.3, 75.7}},
    {"Networks/pointnet", {69.2, 78.9, 71.5}},
    {"Networks/ptr-net", {64.1, 77.5, 63.5}},
    {"Networks/no-internal", {70.9, 84.1, 70.6}},
    {"Networks/cnn", {70.9, 70.3, 59.6}},
    {"Networks/gaussian, continuous", {5.6, 7.5, 5.2}},
    {"Continuous/br", {40.9, 45.3, 40.9}},
    {"Continuous/first-fit", {43.9, 46.1, 43.9}},
    {"Continuous/lsah", {48.3, 58.7, 48.4}},
    {"Continuous/ems", {65.3, 66.3, 66.6}},
    {"Continuous/ev", {65.4, 65.0, 65.8}},
    {"Normal sides/mean 0.3, lsah", {49.2, 60.0, 49.2}},
    {"Normal sides/mean 0.3, ems", {66.1, 64.3, 66.4}},
    {"Normal sides/mean 0.3, ev"},
    {"Normal sides/mean 0.1, lsah", {52.4, 62.9, 52.3}},
    {"Normal sides/mean 0.1, ems", {68.5, 66.4, 69.2}},
    {"Normal sides/mean 0.1, ev"},
    {"Normal sides/mean 0.5, lsah", {47.3, 56.0, 47.3}},
    {"Normal sides/mean 0.5, ems", {63.5, 64.5, 65.2}},
    {"Normal sides/mean 0.5, ev"},
    {"Isle friendliness/trained with", {72.1, 85.2, 74.6}},
    {"Load balance/trained with", {73.7, 0, 74.0}},
    {"Disturbed probabilities/by up to 20%"},
    {"Disturbed probabilities/by up to 40%"},
    {"Disturbed probabilities/by up to 60%"},
    {"Disturbed probabilities/by up to 80%"},
    {"Disturbed probabilities/by up to 100%"},
    {"Trained on 100 types/tested on all 125", {74.6, 85.6, 74.4}},
    {"Trained on 64 types/sides of 2 to 5"},
    {"Small boxes/discrete", {0, 81.3, 0}},
    {"Small boxes/continuous", {0, 61.9, 0}},
    {"Robot cell/trolley", {78.6, 0, 0}},
    {0},
};
