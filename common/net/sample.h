/* A sample is one step of an environment, as its actor records it and as the learner's formulas read it. */
#pragma once

#include <stdint.h>

typedef struct {
    int32_t action;
    float log_probability; /* This is the action's, under the actor's weights. */
    float reward;
    int32_t rival;       /* This is another leaf that was tried with the same next box, or else the action. */
    float lead;          /* The action did this much better than its rival, times their weight in the gradient. */
    float return_before; /* The state before the step turned out to be worth this. A value is taught only this. */
    int32_t final_boxes; /* If the step ended an episode, this is how many boxes it packed. Otherwise it is 0. */
    float final_utilization;
    float uniform, normal; /* The learner draws these for the Fisher pass. */
} pct_sample;
