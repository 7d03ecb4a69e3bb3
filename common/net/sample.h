/* One step of an environment, as its actor records it and as the learner's formulas read it. */
#pragma once

#include <stdint.h>

typedef struct {
    int32_t action;
    float log_probability; /* Of the action, under the actor's weights. */
    float reward;
    int32_t rival;       /* Another leaf that was tried with the same next box, or else the action. */
    float lead;          /* How much better the action did than its rival, times their weight in the gradient. */
    float return_before; /* What the state before the step turned out to be worth. A value is taught only this. */
    int32_t final_boxes; /* If the step ended an episode, this is how many boxes it packed. Otherwise it is 0. */
    float final_utilization;
    float uniform, normal; /* The learner draws these for the Fisher pass. */
} pct_sample;
