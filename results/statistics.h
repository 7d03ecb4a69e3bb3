#pragma once

typedef struct {
    double mean, deviation; /* The deviation is that of a sample, and NaN for a single value. */
    double half_interval;   /* This is half the width of Student's 95% interval of the mean, or likewise NaN. */
} pct_interval;

pct_interval pct_interval_of(const double *values, int count);

/* This gives the t for which 95% of Student's distribution lies between -t and t. */
double pct_student_95(int degrees_of_freedom);
