#pragma once

typedef struct {
    double mean, deviation; /* The deviation of a sample; NaN for a single value, as is... */
    double half_interval;   /* ...half the width of Student's 95% interval of the mean. */
} pct_interval;

pct_interval pct_interval_of(const double *values, int count);

/* The t for which 95% of Student's distribution lies between -t and t. */
double pct_student_95(int degrees_of_freedom);
