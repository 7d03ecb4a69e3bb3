#include "common/wire/codec.h"

#include "common/base/text.h"

static void *take_raw(void *context, size_t size) {
    pct_arena *arena = context;
    size = (size + 15) / 16 * 16;
    if (arena->blocks.count == 0 || size > (size_t)(PCT_LAST(arena->blocks).capacity - PCT_LAST(arena->blocks).count)) {
        if (!PCT_PUSH(arena->blocks, (pct_bytes){0}) ||
            !PCT_RESERVE(PCT_LAST(arena->blocks), PCT_MAX(size, arena->used / 2 + 4096)))
            return NULL;
    }
    pct_bytes *block = &PCT_LAST(arena->blocks);
    block->count += (int)size;
    arena->used += size;
    return block->at + block->count - size;
}

static void give_nothing_back(void *context, void *memory) {
}

void *pct_arena_take(pct_arena *arena, size_t size) {
    void *memory = take_raw(arena, size);
    return memory ? memset(memory, 0, size) : NULL;
}

static void clear_arena(pct_arena *arena) {
    /* Several blocks become one that would have held it all, so the next message allocates nothing. */
    while (arena->blocks.count > 1) {
        PCT_FREE(PCT_LAST(arena->blocks));
        arena->blocks.count--;
    }
    if (arena->blocks.count) {
        arena->blocks.at[0].count = 0;
        (void)PCT_RESERVE(arena->blocks.at[0], arena->used);
    }
    arena->used = 0;
}

void pct_arena_free(pct_arena *arena) {
    for (int i = 0; i < arena->blocks.count; i++)
        PCT_FREE(arena->blocks.at[i]);
    PCT_FREE(arena->blocks);
    arena->used = 0;
}

bool pct_encode(pct_bytes *bytes, const ProtobufCMessage *message) {
    PCT_TRY(PCT_RESIZE(*bytes, protobuf_c_message_get_packed_size(message)));
    protobuf_c_message_pack(message, bytes->at);
    return true;
}

void *pct_decode(pct_arena *arena, const ProtobufCMessageDescriptor *type, const pct_bytes *bytes) {
    ProtobufCAllocator allocator = {take_raw, give_nothing_back, arena};
    clear_arena(arena);
    return protobuf_c_message_unpack(type, &allocator, bytes->count, bytes->at);
}

Pct__Setting **pct_settings_of(pct_arena *arena, const pct_schema *schema, const void *record) {
    Pct__Setting **list = pct_arena_take(arena, schema->count * sizeof(Pct__Setting *));
    Pct__Setting *settings = pct_arena_take(arena, schema->count * sizeof *settings);
    pct_field_value *values = pct_arena_take(arena, schema->count * sizeof *values);
    if (!list || !settings || !values)
        return NULL;
    for (int i = 0; i < schema->count; i++) {
        values[i] = pct_field_format(&schema->fields[i], record);
        pct__setting__init(list[i] = &settings[i]);
        settings[i].name = (char *)schema->fields[i].name;
        settings[i].value = values[i].text;
    }
    return list;
}

bool pct_settings_read(void *record, const pct_schema *schema, Pct__Setting *const *settings, size_t count,
                       pct_error *error) {
    if (count != (size_t)schema->count)
        return PCT_FAIL(error, "the %s has %zu settings, not %d", schema->name, count, schema->count);
    for (int i = 0; i < schema->count; i++) {
        if (!pct_same(settings[i]->name, schema->fields[i].name))
            return PCT_FAIL(error, "the %s lacks %s", schema->name, schema->fields[i].name);
        PCT_TRY(pct_field_parse(&schema->fields[i], record, settings[i]->value, error));
    }
    return true;
}
