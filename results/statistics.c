#include "results/statistics.h"

#include <math.h>

/* This gives the share within ±t, where t = √degrees · tan(angle). For whole degrees of freedom it is a finite series.
 */
static double central_share(double angle, int degrees) {
    const int odd = degrees % 2;
    const double cosine = cos(angle);
    double sum = 0, term = odd ? cosine : 1;
    for (int power = odd; power <= degrees - 2; power += 2) {
        sum += term;
        term *= cosine * cosine * (power + 1) / (power + 2);
    }
    return odd ? 2 / M_PI * (angle + sin(angle) * sum) : sin(angle) * sum;
}

double pct_student_95(int degrees_of_freedom) {
    double low = 0, high = M_PI / 2;
    for (int i = 0; i < 60; i++)
        *(central_share((low + high) / 2, degrees_of_freedom) < 0.95 ? &low : &high) = (low + high) / 2;
    return sqrt(degrees_of_freedom) * tan(low);
}

pct_interval pct_interval_of(const double *values, int count) {
    double sum = 0, squares = 0;
    for (int i = 0; i < count; i++)
        sum += values[i];
    const double mean = sum / count;
    if (count < 2)
        return (pct_interval){mean, NAN, NAN};
    for (int i = 0; i < count; i++)
        squares += (values[i] - mean) * (values[i] - mean);
    const double deviation = sqrt(squares / (count - 1));
    return (pct_interval){mean, deviation, pct_student_95(count - 1) * deviation / sqrt(count)};
}
