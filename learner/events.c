#include "learner/events.h"

#include "common/base/file.h"
#include "proto/events.pb-c.h"

#include <endian.h>
#include <fcntl.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

static uint32_t masked_crc32c(const uint8_t *bytes, size_t size) {
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0x82F63B78 : 0);
    }
    crc = ~crc;
    return htole32((crc >> 15 | crc << 17) + 0xA282EAD8);
}

/* A record is the length, its checksum, the event and its checksum. */
static void write_event(int descriptor, Board__Event *event) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    event->wall_time = (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
    uint8_t record[1024];
    const size_t size = board__event__pack(event, record + 12);
    const uint64_t length = htole64(size);
    memcpy(record, &length, 8);
    const uint32_t checksums[] = {masked_crc32c(record, 8), masked_crc32c(record + 12, size)};
    memcpy(record + 8, &checksums[0], 4);
    memcpy(record + 12 + size, &checksums[1], 4);
    const off_t whole = lseek(descriptor, 0, SEEK_END);
    if (!pct_write_all(descriptor, record, size + 16)) /* Half a record would hide all that follow it. */
        (void)!ftruncate(descriptor, whole);
}

int pct_events_open(const char *folder, int64_t first_step) {
    /* TensorBoard reads a folder's files in order of name, so the step breaks a tie between starts in one second. */
    char name[80];
    snprintf(name, sizeof name, "events.out.tfevents.%010lld.%016lld", (long long)time(NULL), (long long)first_step);
    pct_path path;
    if (!pct_path_join(&path, folder, name, &(pct_error){0}))
        return -1;
    const int descriptor = open(path.text, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    Board__Event version = BOARD__EVENT__INIT, start = BOARD__EVENT__INIT;
    Board__SessionLog log = BOARD__SESSION_LOG__INIT;
    version.file_version = (char *)"brain.Event:2";
    log.status = 1;
    start.session_log = &log;
    start.step = first_step + 1;
    write_event(descriptor, &version);
    write_event(descriptor, &start);
    return descriptor;
}

void pct_events_add(int descriptor, const double point[PCT_CURVE_COLUMNS]) {
    Board__Value values[PCT_CURVE_COLUMNS], *list[PCT_CURVE_COLUMNS];
    Board__Summary summary = BOARD__SUMMARY__INIT;
    for (int column = PCT_CURVE_UTILIZATION; column < PCT_CURVE_COLUMNS; column++) {
        Board__Value *value = list[summary.n_value++] = &values[column];
        board__value__init(value);
        value->tag = (char *)pct_curve_columns[column].path;
        value->kind_case = BOARD__VALUE__KIND_SIMPLE_VALUE;
        value->simple_value = (float)point[column];
    }
    summary.value = list;
    Board__Event event = BOARD__EVENT__INIT;
    event.step = (int64_t)point[PCT_CURVE_STEPS];
    event.summary = &summary;
    write_event(descriptor, &event);
}
