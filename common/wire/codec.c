#include "common/wire/codec.h"

#include "common/base/text.h"

static void *take(void *arena, size_t size) {
    return pct_arena_take_raw(arena, size);
}

static void give_nothing_back(void *arena, void *memory) {
}

bool pct_encode(pct_bytes *bytes, const ProtobufCMessage *message) {
    PCT_TRY(PCT_RESIZE(*bytes, protobuf_c_message_get_packed_size(message)));
    protobuf_c_message_pack(message, bytes->at);
    return true;
}

void *pct_decode(pct_arena *arena, const ProtobufCMessageDescriptor *type, const pct_bytes *bytes) {
    ProtobufCAllocator allocator = {take, give_nothing_back, arena};
    pct_arena_clear(arena);
    return protobuf_c_message_unpack(type, &allocator, bytes->count, bytes->at);
}

pct_snapshot pct_snapshot_in(const Pct__Snapshot *message) {
    return (pct_snapshot){message->episode, message->placements, (int)message->n_placements};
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
