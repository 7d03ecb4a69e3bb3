#include "common/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <poll.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static bool concatenate(pct_path *path, const char *start, const char *middle, const char *end, pct_error *error) {
    const int length = snprintf(path->text, sizeof path->text, "%s%s%s", start, middle, end);
    return length < (int)sizeof path->text || PCT_REFUSE(error, "the path %.60s... is too long", start);
}

bool pct_path_join(pct_path *path, const char *folder, const char *name, pct_error *error) {
    const bool ends_in_slash = *folder && folder[strlen(folder) - 1] == '/';
    return concatenate(path, folder, ends_in_slash ? "" : "/", name, error);
}

bool pct_file_exists(const char *path) {
    return access(path, F_OK) == 0;
}

bool pct_file_is_regular(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

bool pct_file_is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool pct_make_folder(const char *path, pct_error *error) {
    pct_path part;
    PCT_TRY(concatenate(&part, path, "/", "", error));
    for (char *slash = strchr(part.text + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(part.text, 0777) != 0 && errno != EEXIST)
            return PCT_REFUSE(error, "cannot make the folder %s: %s", part.text, strerror(errno));
        *slash = '/';
    }
    return pct_file_is_folder(path) || PCT_REFUSE(error, "'%s' is not a folder", path);
}

static bool refuse_size(const char *path, int megabytes, pct_error *error) {
    return PCT_REFUSE(error, "%s is larger than the limit of %d MB", path, megabytes);
}

bool pct_read_all(pct_text *content, int descriptor, const char *path, int megabytes, pct_error *error) {
    struct stat status;
    pct_text_clear(content);
    if (fstat(descriptor, &status) == 0 && status.st_size > (off_t)megabytes << 20)
        return refuse_size(path, megabytes, error);
    for (char block[1 << 16];;) {
        const ssize_t got = read(descriptor, block, sizeof block);
        if (got < 0 && errno == EAGAIN)
            poll(&(struct pollfd){.fd = descriptor, .events = POLLIN}, 1, -1);
        if (got < 0 && (errno == EINTR || errno == EAGAIN))
            continue;
        if (got < 0)
            return PCT_REFUSE(error, "cannot read %s: %s", path, strerror(errno));
        if (content->count + got > (ssize_t)megabytes << 20)
            return refuse_size(path, megabytes, error);
        pct_text_add(content, block, got);
        if (got == 0 || content->failed)
            return !content->failed;
    }
}

const char *pct_input_name(const char *path) {
    return pct_same(path, "-") ? "standard input" : path;
}

bool pct_file_read(pct_text *content, const char *path, int megabytes, pct_error *error) {
    if (pct_same(path, "-"))
        return pct_read_all(content, STDIN_FILENO, pct_input_name(path), megabytes, error);
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return PCT_REFUSE(error, "cannot read %s: %s", path, strerror(errno));
    const bool ok = pct_read_all(content, descriptor, path, megabytes, error);
    close(descriptor);
    return ok;
}

bool pct_write_all(int descriptor, const void *data, size_t size) {
    for (const char *next = data; size > 0;) {
        const ssize_t written = write(descriptor, next, size);
        if (written < 0 && errno == EAGAIN)
            poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, -1);
        else if (written < 0 && errno != EINTR)
            return false;
        next += PCT_MAX(written, 0);
        size -= PCT_MAX(written, 0);
    }
    return true;
}

void pct_sync_folder_of(const char *path) {
    pct_path copy;
    pct_copy_string(copy.text, sizeof copy.text, path);
    const int folder = open(dirname(copy.text), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) { /* Some file systems cannot sync a folder; there is nothing more to do on those. */
        fsync(folder);
        close(folder);
    }
}

/* Closes the descriptor, which may be -1. */
static bool write_and_close(int descriptor, const void *data, size_t size, bool sync) {
    PCT_TRY(descriptor >= 0);
    const bool written = pct_write_all(descriptor, data, size) && (!sync || fsync(descriptor) == 0);
    const int cause = errno;
    PCT_TRY(close(descriptor) == 0);
    errno = cause;
    return written;
}

/* Creates a file beside the target, under a name that nothing has yet and with the target's mode. Gives its descriptor,
 * or -1. */
static int open_draft(pct_path *draft, const char *target) {
    struct stat old;
    for (int attempt = 0;; attempt++) {
        char ending[48];
        snprintf(ending, sizeof ending, "%ld-%d.part", (long)getpid(), attempt);
        errno = ENAMETOOLONG;
        const int descriptor = concatenate(draft, target, ".", ending, &(pct_error){0})
                                   ? open(draft->text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)
                                   : -1;
        if (descriptor >= 0 && stat(target, &old) == 0)
            fchmod(descriptor, old.st_mode & ACCESSPERMS); /* Some file systems have no modes. */
        if (descriptor >= 0 || errno != EEXIST)
            return descriptor;
    }
}

/* The old file first gets a second name, `spare`, so that neither `target` nor `previous` is ever missing. */
static bool rename_keeping(const char *draft, const char *target, const char *spare, const char *previous) {
    unlink(spare);                /* A killed run may have left one. */
    if (link(target, spare) != 0) /* There is no old file, or the file system has no hard links. */
        return (rename(target, previous) == 0 || errno == ENOENT) && rename(draft, target) == 0;
    return rename(draft, target) == 0 && rename(spare, previous) == 0;
}

bool pct_file_replace(const char *path, const void *data, size_t size, const char *previous, pct_error *error) {
    if (pct_file_exists(path) && !pct_file_is_regular(path))
        return write_and_close(open(path, O_WRONLY | O_CLOEXEC), data, size, false) ||
               PCT_FAIL(error, "cannot write %s: %s", path, strerror(errno));
    pct_path resolved, draft, spare;
    const char *target = realpath(path, resolved.text) ? resolved.text : path; /* A link stays a link. */

    PCT_TRY(!previous || concatenate(&spare, previous, ".", "part", error));
    const int descriptor = open_draft(&draft, target);
    if (write_and_close(descriptor, data, size, true) &&
        (previous ? rename_keeping(draft.text, target, spare.text, previous) : rename(draft.text, target) == 0)) {
        pct_sync_folder_of(target);
        return true;
    }
    const int cause = errno;
    if (descriptor >= 0)
        unlink(draft.text);
    if (previous)
        unlink(spare.text);
    return PCT_FAIL(error, "cannot write %s: %s", path, strerror(cause));
}

bool pct_can_lock(int descriptor) {
    return flock(descriptor, LOCK_EX | LOCK_NB) == 0;
}

bool pct_file_lock(int *descriptor, const char *path, const char *holder, pct_error *error) {
    *descriptor = open(path, O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (*descriptor < 0)
        return PCT_FAIL(error, "cannot write %s: %s", path, strerror(errno));
    /* Any other failure means a file system without locks, as Lustre often is. Working unlocked beats not working. */
    if (flock(*descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
        return true;
    close(*descriptor);
    *descriptor = -1;
    return PCT_REFUSE(error, "%s is using %s", holder, path);
}
