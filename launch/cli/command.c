#include "launch/cli/command.h"

#include "common/base/file.h"

#include <errno.h>
#include <omp.h>
#include <unistd.h>

bool flush_output(invocation *call, pct_error *error) {
    clear_progress();
    PCT_TRY(!call->out.failed);
    if (!pct_write_all(STDOUT_FILENO, call->out.at, call->out.count))
        return PCT_FAIL(error, "cannot write to standard output: %s", strerror(errno));
    pct_text_clear(&call->out);
    return true;
}

bool write_text_file(const char *path, const pct_text *text, pct_error *error) {
    return !text->failed && pct_file_replace(path, text->at, text->count, NULL, error);
}

bool flag_threads(const command_line *line, const pct_mpi_link *mpi, int *threads, pct_error *error) {
    *threads = mpi && !getenv("OMP_NUM_THREADS") ? mpi->cores : omp_get_max_threads();
    return flag_int(line, FLAG_THREADS, threads, 1, 1024, error);
}

void print_object(invocation *call, const pct_table *table) {
    pct_text_put(&call->out, "{");
    pct_table_write_members(&call->out, table, 0);
    pct_text_put(&call->out, "}\n");
}
