/* These functions read and write whole files. */
#pragma once

#include "common/base/text.h"

typedef struct {
    char text[4096];
} pct_path;

bool pct_path_join(pct_path *path, const char *folder, const char *name, pct_error *error);
bool pct_file_exists(const char *path);
bool pct_file_is_regular(const char *path);
bool pct_file_is_folder(const char *path);

/* Makes a folder and its parents, if they are missing. */
bool pct_make_folder(const char *path, pct_error *error);

/* Reads a file of at most `megabytes`; the path "-" is standard input. The content is NUL-terminated. */
bool pct_file_read(pct_text *content, const char *path, int megabytes, pct_error *error);

/* This gives what messages call a path that `pct_file_read` takes. */
const char *pct_input_name(const char *path);

/* Replaces a file atomically and durably: after a crash or a full disk the old one is still whole.
 * If `previous` is not NULL, the old file is kept under that path. A pipe or a device is just written to. */
bool pct_file_replace(const char *path, const void *data, size_t size, const char *previous, pct_error *error);

/* The path is only for messages. */
bool pct_read_all(pct_text *content, int descriptor, const char *path, int megabytes, pct_error *error);
/* Writes all the bytes. On failure errno says why. */
bool pct_write_all(int descriptor, const void *data, size_t size);

/* Makes the file's name survive a power cut. */
void pct_sync_folder_of(const char *path);

/* Opens a file for appending, creating it if need be, and locks it until it is closed or the process dies.
 * `holder` names who else might have it, for the message. */
bool pct_file_lock(int *descriptor, const char *path, const char *holder, pct_error *error);
/* Given a descriptor from that, this is false if its file system has no locks, so that nothing keeps others out. */
bool pct_can_lock(int descriptor);
