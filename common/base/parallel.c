#include "common/base/parallel.h"

#include <pthread.h>

typedef struct {
    pct_work *work;
    void *context;
    int worker;
    bool has_thread, ok;
    pthread_t thread;
} job;

static void *run(void *argument) {
    job *j = argument;
    j->ok = j->work(j->context, j->worker);
    return NULL;
}

bool pct_in_parallel(pct_work *work, void *context, int workers) {
    job jobs[PCT_MOST_WORKERS];
    for (int i = 0; i < workers; i++) {
        jobs[i] = (job){work, context, i};
        jobs[i].has_thread = i > 0 && pthread_create(&jobs[i].thread, NULL, run, &jobs[i]) == 0;
    }
    bool ok = true;
    for (job *j = jobs; j < jobs + workers; j++) {
        if (j->has_thread)
            pthread_join(j->thread, NULL);
        else
            run(j);
        ok &= j->ok;
    }
    return ok;
}
