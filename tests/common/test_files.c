/* What a reader, or a run that resumes after a kill, finds between any two steps of replacing a file. */
#include "common/base/file.h"
#include "tests/testing.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

/* Each version of the file is one digit. */
static struct {
    char seen[16][3]; /* After each step: the versions named "now" and "before", or '-' for none. */
    int steps, failing_step;
    bool has_links;
} disk;

static char version_of(const char *path) {
    char version = '-';
    const int descriptor = open(path, O_RDONLY);
    if (descriptor >= 0) {
        assert_int_equal(read(descriptor, &version, 1), 1);
        close(descriptor);
    }
    return version;
}

static int observed(int result) {
    const int cause = errno;
    REQUIRE(disk.steps < PCT_COUNT(disk.seen));
    snprintf(disk.seen[disk.steps++], sizeof disk.seen[0], "%c%c", version_of("now"), version_of("before"));
    errno = cause;
    return result;
}

static int failure(int cause) {
    errno = cause;
    return -1;
}

/* These two take the place of the C library's. */
int rename(const char *old, const char *new) { /* NOLINT(readability-inconsistent-declaration-parameter-name) */
    return observed(disk.steps == disk.failing_step ? failure(EIO) : renameat(AT_FDCWD, old, AT_FDCWD, new));
}

int link(const char *from, const char *to) {
    return observed(disk.has_links ? linkat(AT_FDCWD, from, AT_FDCWD, to, 0) : failure(EPERM));
}

static bool save(char version, int failing_step) {
    disk.steps = 0;
    disk.failing_step = failing_step;
    return pct_file_replace("now", &version, 1, "before", &(pct_error){0});
}

static void save_twice(bool has_links) {
    unlink("now");
    unlink("before");
    disk.has_links = has_links;
    REQUIRE(save('1', -1) && version_of("now") == '1' && version_of("before") == '-');
    REQUIRE(save('2', -1) && version_of("now") == '2' && version_of("before") == '1');
}

static void neither_name_is_ever_missing(void **state) {
    for (int was_killed = 0; was_killed < 2; was_killed++) {
        save_twice(true);
        REQUIRE(!was_killed || link("now", "before.part") == 0);
        REQUIRE(save('3', -1));
        for (int i = 0; i < disk.steps; i++)
            assert_null(strchr(disk.seen[i], '-'));
        assert_string_equal(disk.seen[disk.steps - 1], "32");
        assert_false(pct_file_exists("before.part"));
    }
}

static void without_hard_links_the_last_version_is_always_there(void **state) {
    save_twice(false);
    REQUIRE(save('3', -1));
    for (int i = 0; i < disk.steps; i++)
        assert_non_null(strchr(disk.seen[i], '2'));
    assert_string_equal(disk.seen[disk.steps - 1], "32");
}

static void a_failed_step_is_reported_and_loses_nothing(void **state) {
    for (int has_links = 0; has_links < 2; has_links++)
        for (int step = 1; step <= 2; step++) {
            save_twice(has_links);
            assert_false(save('3', step));
            assert_true(version_of("now") == '3' || strchr(disk.seen[disk.steps - 1], '2'));
            assert_false(pct_file_exists("now.part") || pct_file_exists("before.part"));
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(neither_name_is_ever_missing),
                                       cmocka_unit_test(without_hard_links_the_last_version_is_always_there),
                                       cmocka_unit_test(a_failed_step_is_reported_and_loses_nothing)};
    char folder[] = "/tmp/pct-files-XXXXXX";
    if (!mkdtemp(folder) || chdir(folder) != 0)
        return 1;
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    return failures + (unlink("now") != 0) + (unlink("before") != 0) + (rmdir(folder) != 0);
}
