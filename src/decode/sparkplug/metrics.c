#include "decode/sparkplug/metrics.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/json.h"
#include "decode/scalar.h"

enum {
    MOST_UNPACKED_BYTES = 16 << 20, /* two bytes on the wire can ask for a hundred */
    DEEPEST_TEMPLATE = 8,
    LONGEST_NAME = 512,
    VALUES_A_METRIC = 4,
    GOOD_QUALITY = 192, /* OPC's good codes run from here to 255 */
};

enum datatype {
    UNKNOWN,
    INT8,
    INT16,
    INT32,
    INT64,
};

/* What a metric inherits from its payload or template. */
typedef struct {
    const char *name; /* NULL in the payload */
    uint64_t timestamp;
    bool historical;
    int depth;
} holder;

static void *allocate(void *context, size_t size)
{
    wp_metrics_reader *reader = context;
    reader->unpacked_bytes += size + 2 * sizeof(void *);
    return reader->unpacked_bytes > MOST_UNPACKED_BYTES ? NULL : malloc(size ? size : 1);
}

static void release(void *context, void *memory)
{
    (void)context;
    free(memory);
}

static ProtobufCAllocator allocator_of(wp_metrics_reader *reader)
{
    return (ProtobufCAllocator){allocate, release, reader};
}

static bool is_too_large(const wp_metrics_reader *reader)
{
    return reader->unpacked_bytes > MOST_UNPACKED_BYTES || reader->values > WP_MESSAGE_MAX_VALUES;
}

static void reject_size(wp_batch_draft *draft)
{
    wp_batch_reject(draft, "the payload has too many metrics; send at most %d in a message",
                    WP_MESSAGE_MAX_VALUES / VALUES_A_METRIC);
}

bool wp_metrics_unpack(wp_metrics_reader *reader)
{
    const wp_message *message = reader->draft->message;
    ProtobufCAllocator allocator = allocator_of(reader);
    if (message->size)
        reader->payload = wp_spb__payload__unpack(&allocator, message->size, message->payload);
    if (is_too_large(reader))
        reject_size(reader->draft);
    else if (!reader->payload)
        wp_batch_reject(reader->draft, "the payload is not Sparkplug B");
    else if (reader->payload->uuid && strcmp(reader->payload->uuid, "SPBV1.0_COMPRESSED") == 0)
        wp_batch_reject(reader->draft, "the payload is compressed; turn that off in the node");
    else
        return true;
    return false;
}

void wp_metrics_close(wp_metrics_reader *reader)
{
    ProtobufCAllocator allocator = allocator_of(reader);
    if (reader->payload)
        wp_spb__payload__free_unpacked(reader->payload, &allocator);
    reader->payload = NULL;
}

static bool is_integer(const WpSpb__Metric *metric)
{
    return metric->value_case == WP_SPB__METRIC__VALUE_INT_VALUE ||
           metric->value_case == WP_SPB__METRIC__VALUE_LONG_VALUE;
}

static uint64_t integer_bits(const WpSpb__Metric *metric)
{
    return metric->value_case == WP_SPB__METRIC__VALUE_INT_VALUE ? metric->int_value
                                                                 : metric->long_value;
}

/* Encoders extend a negative number's sign to its own width, or to 32 or 64 bits. */
static json_t *integer_value(const WpSpb__Metric *metric, uint32_t datatype)
{
    uint64_t bits = integer_bits(metric);
    bool is_short = metric->value_case == WP_SPB__METRIC__VALUE_INT_VALUE;
    if (datatype == INT8)
        return json_integer((int8_t)bits);
    if (datatype == INT16)
        return json_integer((int16_t)bits);
    if (datatype == INT32 || (datatype == INT64 && is_short))
        return json_integer((int32_t)bits);
    return datatype == INT64 || bits <= INT64_MAX ? json_integer((int64_t)bits)
                                                  : json_real((double)bits);
}

/* NULL for what is no single value, such as a data set or an array. */
static json_t *value_of(const WpSpb__Metric *metric, uint32_t datatype)
{
    switch (metric->value_case) {
    case WP_SPB__METRIC__VALUE_INT_VALUE:
    case WP_SPB__METRIC__VALUE_LONG_VALUE:
        return integer_value(metric, datatype);
    case WP_SPB__METRIC__VALUE_FLOAT_VALUE:
        return wp_json_number(wp_scalar_widen(metric->float_value));
    case WP_SPB__METRIC__VALUE_DOUBLE_VALUE:
        return wp_json_number(metric->double_value);
    case WP_SPB__METRIC__VALUE_BOOLEAN_VALUE:
        return json_boolean(metric->boolean_value);
    case WP_SPB__METRIC__VALUE_STRING_VALUE:
        return wp_json_text(metric->string_value);
    default:
        return NULL;
    }
}

static uint64_t quality_of(const WpSpb__Properties *properties)
{
    for (size_t i = 0; properties && i < properties->n_keys && i < properties->n_values; i++) {
        const WpSpb__Property *value = properties->values[i];
        if (strcasecmp(properties->keys[i], "quality") == 0 &&
            (value->has_int_value || value->has_long_value))
            return value->has_int_value ? value->int_value : value->long_value;
    }
    return GOOD_QUALITY;
}

static bool is_housekeeping(const char *name)
{
    return strcmp(name, "bdSeq") == 0 ||
           strncmp(name, "Node Control/", strlen("Node Control/")) == 0 ||
           strncmp(name, "Device Control/", strlen("Device Control/")) == 0;
}

/* Writes the metric's full name, and gives its type. False if a birth would be needed. */
static bool identify(wp_metrics_reader *reader, const WpSpb__Metric *metric, const holder *within,
                     char *name, uint32_t *datatype)
{
    const wp_declared_metric *declared = NULL;
    if (metric->name && *metric->name) {
        int size = snprintf(name, LONGEST_NAME, "%s%s%s", within->name ? within->name : "",
                            within->name ? "/" : "", metric->name);
        if (size >= LONGEST_NAME) {
            wp_batch_reject(reader->draft, "the metric \"%.40s...\" has too long a name", name);
            return false;
        }
        declared = wp_birth_find_name(reader->known, name);
    } else {
        declared = metric->has_alias ? wp_birth_find_alias(reader->known, metric->alias) : NULL;
        if (!declared) {
            reader->has_unknown = true;
            wp_batch_skip(reader->draft, "alias %" PRIu64 " is in no birth that was seen",
                          metric->alias);
            return false;
        }
        snprintf(name, LONGEST_NAME, "%s", declared->name);
    }
    *datatype = declared && declared->datatype ? declared->datatype : metric->datatype;
    if (reader->declared)
        wp_birth_declare(reader->declared, name, metric->has_alias ? &metric->alias : NULL,
                         *datatype);
    if (*datatype != UNKNOWN || !is_integer(metric) || integer_bits(metric) <= INT8_MAX)
        return true;
    reader->has_unknown = true;
    wp_batch_skip(reader->draft, "%s may be signed or not, and no birth tells", name);
    return false;
}

static void read_list(wp_metrics_reader *reader, WpSpb__Metric **metrics, size_t count,
                      const holder *within, json_t *list);

static void read_template(wp_metrics_reader *reader, ProtobufCBinaryData bytes, const holder *self,
                          json_t *list)
{
    ProtobufCAllocator allocator = allocator_of(reader);
    WpSpb__Template *members = self->depth <= DEEPEST_TEMPLATE
                                   ? wp_spb__template__unpack(&allocator, bytes.len, bytes.data)
                                   : NULL;
    if (!members) {
        if (!is_too_large(reader))
            wp_batch_reject(reader->draft, "the template %s is broken, or deeper than %d levels",
                            self->name, DEEPEST_TEMPLATE);
        return;
    }
    if (!members->is_definition)
        read_list(reader, members->metrics, members->n_metrics, self, list);
    wp_spb__template__free_unpacked(members, &allocator);
}

static void add_value(wp_metrics_reader *reader, json_t *value, const holder *self, json_t *list)
{
    if (!value) {
        wp_batch_skip(reader->draft, "%s has no single value", self->name);
        return;
    }
    json_t *entry = json_pack("{s:o,s:o}", "name", wp_json_text(self->name), "value", value);
    if (self->timestamp)
        json_object_set_new(entry, "timestamp", json_integer((json_int_t)self->timestamp));
    if (self->historical)
        json_object_set_new(entry, "historical", json_true());
    json_array_append_new(list, entry);
}

static void read_metric(wp_metrics_reader *reader, const WpSpb__Metric *metric,
                        const holder *within, json_t *list)
{
    char name[LONGEST_NAME];
    uint32_t datatype;
    if (!identify(reader, metric, within, name, &datatype) || is_housekeeping(name))
        return;
    /* The payload's time is when it was sent, which says nothing of a stored value. */
    uint64_t inherited = metric->is_historical && !within->historical ? 0 : within->timestamp;
    const holder self = {name, metric->timestamp ? metric->timestamp : inherited,
                         within->historical || metric->is_historical, within->depth + 1};
    uint64_t quality = quality_of(metric->properties);
    if (metric->is_null)
        wp_batch_skip(reader->draft, "%s is null", name);
    else if (quality < GOOD_QUALITY || quality > UINT8_MAX)
        wp_batch_skip(reader->draft, "%s has quality %" PRIu64 ", which is not good", name,
                      quality);
    else if (metric->value_case == WP_SPB__METRIC__VALUE_TEMPLATE_VALUE)
        read_template(reader, metric->template_value, &self, list);
    else if (self.historical && !self.timestamp)
        wp_batch_skip(reader->draft, "%s is historical, and has no time", name);
    else
        add_value(reader, value_of(metric, datatype), &self, list);
}

static void read_list(wp_metrics_reader *reader, WpSpb__Metric **metrics, size_t count,
                      const holder *within, json_t *list)
{
    reader->values += count * VALUES_A_METRIC;
    for (size_t i = 0; i < count && !is_too_large(reader); i++)
        read_metric(reader, metrics[i], within, list);
}

json_t *wp_metrics_read(wp_metrics_reader *reader)
{
    json_t *list = json_array();
    const WpSpb__Payload *payload = reader->payload;
    read_list(reader, payload->metrics, payload->n_metrics,
              &(holder){.timestamp = payload->timestamp}, list);
    if (!is_too_large(reader))
        return list;
    reject_size(reader->draft);
    json_decref(list);
    return NULL;
}

int64_t wp_metrics_session(const WpSpb__Payload *payload)
{
    for (size_t i = 0; i < payload->n_metrics; i++) {
        const WpSpb__Metric *metric = payload->metrics[i];
        if (metric->name && strcmp(metric->name, "bdSeq") == 0 && is_integer(metric))
            return (int64_t)(integer_bits(metric) & INT64_MAX);
    }
    return -1;
}
