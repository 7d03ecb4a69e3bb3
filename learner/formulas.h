/* These are the formulas of ACKTR that work on one sample or one weight. Every back end runs these very lines. */
#pragma once

#include "common/net/ops.h"
#include "common/net/sample.h"

#include <float.h>
#include <math.h>

/* These are derivatives of a loss by the network's outputs. */
typedef struct {
    float *logits, *values, *scout_logits;
} pct_output_gradients;

enum { PCT_METRIC_VALUE_LOSS, PCT_METRIC_ENTROPY, PCT_METRICS };

/* A batch of E trajectories lists their T steps, one trajectory after another, and then the E states that they ended
 * in. */
typedef struct {
    pct_layout layout;
    int trajectories, steps;
    int fisher_samples; /* The first samples get Fisher gradients too. */
    const pct_sample *samples;
    const float *probabilities, *log_probabilities, *values;
    float discount, lambda, advantage_weight, entropy_bonus;
    float per_sample; /* This is 1 over the samples of the whole update. */
    pct_output_gradients loss, fisher;
    pct_matrix metrics;        /* Its shape is [samples, PCT_METRICS]. */
    const float *per_leaf;     /* These are a pointer's priors, or the targets of a value's scout. */
    const float *scout_logits; /* Without a scout there are none. */
    bool of_afterstates;
} pct_loss;

/* Generalized advantage, with each step discounted by how much less likely its action has become since it was taken. */
PCT_SHARED float pct_advantage(const pct_loss *o, int sample) {
    const int trajectory = sample / o->steps;
    float advantage = 0, next_value = o->values[o->trajectories * o->steps + trajectory];
    for (int i = (trajectory + 1) * o->steps - 1; i >= sample; i--) {
        const pct_sample *s = &o->samples[i];
        const float log_ratio = o->log_probabilities[o->layout.leaves[i] + s->action] - s->log_probability;
        const float future = s->final_boxes ? 0 : o->discount * (next_value + o->lambda * advantage);
        advantage = (log_ratio >= 0 ? 1 : expf(log_ratio)) * (s->reward + future - o->values[i]);
        next_value = o->values[i];
    }
    return advantage;
}

/* The Fisher loss of a choice is -log p(a′), with a′ drawn from p. `d_logits` may be `p`. */
PCT_SHARED void pct_differentiate_draw(float *d_logits, const float *p, int count, float uniform) {
    int drawn = 0;
    for (float left = uniform - p[0]; left >= 0 && drawn + 1 < count; left -= p[drawn])
        drawn++;
    for (int i = 0; i < count; i++)
        d_logits[i] = p[i] - (float)(i == drawn);
}

/* The scout's loss is -Σ π log q, with π held fixed and q the softmax of its logits. Beside a pointer, they add to the
 * priors. */
PCT_SHARED void pct_differentiate_scout(const pct_loss *o, int sample, int first, int count) {
    const float *lesson = o->of_afterstates ? o->per_leaf : o->probabilities;
    float *q = o->fisher.scout_logits + first, greatest = -INFINITY, total = 0;
    for (int i = 0; i < count; i++) {
        q[i] = (o->of_afterstates ? 0 : o->per_leaf[first + i]) + o->scout_logits[first + i];
        greatest = q[i] > greatest ? q[i] : greatest;
    }
    for (int i = 0; i < count; i++)
        total += q[i] = expf(q[i] - greatest);
    for (int i = 0; i < count; i++) {
        q[i] /= total;
        o->loss.scout_logits[first + i] = o->per_sample * (q[i] - lesson[first + i]);
    }
    pct_differentiate_draw(q, q, count, o->samples[sample].uniform);
}

/* The loss is (return - value)² - weight · advantage · log π(action) - lead · log(π(action) / π(rival))
 * - bonus · entropy, and return - value is the advantage.
 * The Fisher loss is -log π(a′) + (value - v′)², with a′ drawn from π and v′ from N(value, 1). */
PCT_SHARED void pct_differentiate_choice(const pct_loss *o, int sample) {
    const pct_sample *s = &o->samples[sample];
    const int first = o->layout.leaves[sample], count = o->layout.leaves[sample + 1] - first;
    const float *p = o->probabilities + first, *log_p = o->log_probabilities + first;
    const float advantage = pct_advantage(o, sample);
    float entropy = 0;
    for (int i = 0; i < count; i++)
        entropy -= p[i] * log_p[i];
    for (int i = 0; i < count; i++)
        o->loss.logits[first + i] =
            o->per_sample *
            (o->advantage_weight * advantage * (p[i] - (float)(i == s->action)) +
             s->lead * (float)((i == s->rival) - (i == s->action)) + o->entropy_bonus * p[i] * (log_p[i] + entropy));
    o->loss.values[sample] = -2 * o->per_sample * advantage;
    pct_row(o->metrics, sample)[PCT_METRIC_VALUE_LOSS] = o->per_sample * advantage * advantage;
    pct_row(o->metrics, sample)[PCT_METRIC_ENTROPY] = o->per_sample * entropy;
    if (o->scout_logits)
        pct_differentiate_scout(o, sample, first, count);
    if (sample >= o->fisher_samples)
        return;
    pct_differentiate_draw(o->fisher.logits + first, p, count, s->uniform);
    o->fisher.values[sample] = -2 * s->normal;
}

/* The loss is (return - value)², and the scout's. The entropy is that of the scout's lesson. */
PCT_SHARED void pct_differentiate_afterstate(const pct_loss *o, int sample) {
    const int first = o->layout.leaves[sample], count = o->layout.leaves[sample + 1] - first;
    const float error = o->samples[sample].return_before - o->values[sample];
    float entropy = 0;
    for (int i = first; i < first + count; i++)
        entropy -= o->per_leaf[i] > 0 ? o->per_leaf[i] * logf(o->per_leaf[i]) : 0;
    o->loss.values[sample] = -2 * o->per_sample * error;
    o->fisher.values[sample] = -2 * o->samples[sample].normal;
    pct_row(o->metrics, sample)[PCT_METRIC_VALUE_LOSS] = o->per_sample * error * error;
    pct_row(o->metrics, sample)[PCT_METRIC_ENTROPY] = o->per_sample * entropy;
    pct_differentiate_scout(o, sample, first, count);
}

PCT_SHARED void pct_differentiate_sample(const pct_loss *o, int sample) {
    if (o->of_afterstates)
        pct_differentiate_afterstate(o, sample);
    else
        pct_differentiate_choice(o, sample);
}

/* This is a layer's gradient in the eigenbases of its two factors, and their eigenvalues. */
typedef struct {
    pct_matrix rotated;
    const float *row_values, *column_values;
} pct_spectrum;

/* A factor's eigenvalues span more than floats resolve, so rounding leaves the smallest near zero or below it. Taken
 * for zero, one would hide the other factor's largest too, and the step along the two would be thousands of times too
 * long. So none counts for less than its rounding error. The cut at 1e-6 is ACKTR's own. */
PCT_SHARED float pct_eigenvalue(const float *ascending, int count, int i) {
    const float size = fabsf(ascending[i]), error = FLT_EPSILON * ascending[count - 1],
                value = size > error ? size : error;
    return value < 1e-6F ? 0 : value;
}

PCT_SHARED float pct_curvature(const pct_spectrum *s, int row, int column) {
    return pct_eigenvalue(s->row_values, s->rotated.rows, row) *
           pct_eigenvalue(s->column_values, s->rotated.columns, column);
}

PCT_SHARED float pct_blended(const float *y, const float *x, int i, float keep, float take) {
    return (keep == 0 ? 0 : keep * y[i]) + (take == 0 ? 0 : take * x[i]);
}

enum { PCT_DOT_ALL_SUMS, PCT_DOT_GRADIENT, PCT_DOT_DIRECTION, PCT_DOT_ALONG, PCT_DOTS };

/* This holds what comes back from an update beside the weights. */
typedef struct {
    float metrics[PCT_METRICS];
    float scale; /* This is ν, or NaN if the update was not finite and so was not applied. */
} pct_report;

typedef struct {
    float *weights, *momentum;
    pct_report *report;
    const float *direction, *metrics;
    const double
        *dots; /* The squared norms of all the batch's sums, its gradient and the direction; direction · gradient. */
    int count;
    float rate, kl, clip, inertia;
} pct_step;

/* The direction is linear in the gradient, so clipping the gradient just scales it. */
PCT_SHARED float pct_clipping(const pct_step *s) {
    const double norm = sqrt(s->dots[PCT_DOT_GRADIENT]);
    return s->clip > 0 && norm > s->clip ? (float)(s->clip / norm) : 1;
}

PCT_SHARED float pct_trust_scale(const pct_step *s) {
    if (!isfinite(s->dots[PCT_DOT_ALL_SUMS] + s->dots[PCT_DOT_DIRECTION] + s->dots[PCT_DOT_ALONG]))
        return NAN;
    const double length = (double)s->rate * pct_clipping(s), kl = length * length * s->dots[PCT_DOT_ALONG];
    return kl > s->kl ? (float)sqrt(s->kl / kl) : 1;
}

PCT_SHARED void pct_write_report(const pct_step *s) {
    s->report->scale = pct_trust_scale(s);
    for (int i = 0; i < PCT_METRICS; i++)
        s->report->metrics[i] = s->metrics[i];
}

/* `scale` is the trust scale times the clipping, and is finite. */
PCT_SHARED void pct_step_weight(const pct_step *s, int i, float scale) {
    s->momentum[i] = s->inertia * s->momentum[i] + scale * s->direction[i];
    s->weights[i] -= s->rate * (1 - s->inertia) * s->momentum[i];
}
