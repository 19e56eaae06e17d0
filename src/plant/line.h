/* The line as wearplan.conf and parts.csv describe it. Immutable once loaded, so threads may share
 * it. It owns all that it points to. Arrays are in the order of first mention in the parts list,
 * and refer to each other by index. Paths are resolved against the configuration's folder. */
#ifndef WEARPLAN_PLANT_LINE_H
#define WEARPLAN_PLANT_LINE_H

#include <stddef.h>

#include "base/ini.h"
#include "base/time.h"

#define WP_NOT_FOUND ((size_t)-1)

enum {
    WP_LONGEST_NAME = 128, /* bytes, of any name */
    WP_MOST_TYPE_SIGNALS = 64,
    WP_MOST_PART_GROUPS = 8,
};

typedef struct {
    const char *name;
    size_t machine;
    size_t type;
    const size_t *groups;
    size_t group_count;
    double price;
    double change_cost; /* default 0 */
    bool repairable;
    double repair_cost;      /* 0 unless repairable */
    double repair_restores;  /* share of the life, compounding; default: the line's */
    double failure_cost;     /* default: the plan's downtime_cost */
    double expected_life;    /* hours of operation, above 0 */
    double work_hours;       /* default 0 */
    wp_duration lead_time;   /* calendar time; default 0 */
    wp_time last_maintained; /* WP_NO_TIME: new when first seen */
} wp_part;

typedef enum {
    WP_ABOVE,
    WP_AT_LEAST,
    WP_BELOW,
    WP_AT_MOST,
    WP_EQUAL_TO,
    WP_OTHER_THAN,
} wp_comparison;

/* When a machine counts as running. */
typedef struct {
    const char *signal; /* NULL: always */
    wp_comparison comparison;
    double level;
} wp_running_rule;

/* Whether that value of the rule's signal means running. */
bool wp_running_rule_holds(const wp_running_rule *rule, double value);

typedef struct {
    const char *name;
    double stop_cost;
    double usage; /* share of the time that it is taken to run until observed; above 0 */
    wp_running_rule running;
    const size_t *parts;
    size_t part_count;
    size_t quality_part;       /* index among the line's parts; WP_NOT_FOUND without [quality] */
    const char *quality_model; /* NULL: the default parameters */
} wp_machine;

/* One for the line; its set-up is paid once per machine and period. */
typedef struct {
    const char *name;
    double setup_cost;
} wp_group;

typedef struct {
    const char *name;
    double limit; /* the part is spent at this level; NAN: none */
    bool falling; /* spent at or below the limit, rather than at or above */
    bool regime;  /* a setting, such as the feed rate, rather than a symptom */
} wp_type_signal;

typedef struct {
    const char *name;
    const wp_type_signal *signals; /* those of `signals`, then any more of `limit` and `regime` */
    size_t signal_count;
    bool signals_given; /* false: they start with temperature, vibration, energy */
    double rul_cap;     /* hours; 0: not set */
    const char *model;  /* or NULL */
    const size_t *parts;
    size_t part_count; /* at least 1 */
} wp_type;

/* Text that is not set is NULL. */
typedef struct {
    const char *host;
    int port;              /* default 1883, or 8883 with TLS */
    const char *client_id; /* the daemon's; default "PREFIX-LINE" */
    int keepalive;         /* seconds, at least 5 */
    const char *prefix;
    const char *root; /* "PREFIX/LINE", without a last slash */
    const char *username;
    const char *password_file;
    const char *password_credential; /* a name below $CREDENTIALS_DIRECTORY */
    bool tls;                        /* without ca_file, the system's authorities are trusted */
    const char *ca_file;
    const char *cert_file; /* both or neither */
    const char *key_file;
} wp_mqtt_config;

typedef struct {
    bool enabled;
    bool given;       /* false: this is the default address */
    const char *host; /* a numeric IPv4 or IPv6 address, without brackets */
    int port;         /* 0: any free one */
} wp_http_config;

typedef enum {
    WP_LINE_RISK,
    WP_LINE_CASH,
    WP_LINE_PAPER,
} wp_line_objective;

/* Local dates as days since 1970-01-01, both included. */
typedef struct {
    int64_t first;
    int64_t last;
} wp_day_range;

typedef struct {
    wp_duration period;
    int horizon; /* periods */
    wp_duration threshold;
    double threshold_share; /* threshold_percent / 100 */
    wp_line_objective objective;
    double downtime_cost; /* per period */
    double crew_hours;    /* per period; INFINITY: no limit */
    double move_cost;     /* a factor on the usual cost of moving a task; default 1; 0: off */
    wp_duration time_limit;
    bool closed_weekdays[7]; /* from Monday */
    const wp_day_range *closed_dates;
    size_t closed_date_count;
} wp_plan_config;

typedef enum {
    WP_CLOCK_WALL,
    WP_CLOCK_READINGS,
} wp_line_clock;

#define WP_FOREVER INT64_MAX

typedef struct wp_line_storage wp_line_storage;

typedef struct {
    const char *name;
    const char *config_path;
    const char *parts_path;
    const char *state_dir;
    const char *control_socket;
    const wp_zone *zone;
    wp_line_clock clock;
    wp_duration keep_readings; /* or WP_FOREVER: compare before subtracting it */
    bool keep_readings_given;
    double repair_restores;
    double service_level;
    wp_mqtt_config mqtt;
    wp_http_config http;
    wp_plan_config plan;
    const wp_ini_section *sources; /* the [source NAME] sections, which src/decode interprets */
    size_t source_count;

    /* The rest is empty after wp_line_load_settings. */
    const wp_machine *machines;
    size_t machine_count;
    const wp_group *groups;
    size_t group_count;
    const wp_type *types;
    size_t type_count;
    const wp_part *parts;
    size_t part_count;           /* at least 1 */
    const char *const *warnings; /* "FILE:LINE: ...", such as a section that matches no part */
    size_t warning_count;
    uint64_t fingerprint; /* changes with anything that affects the plan */

    wp_line_storage *storage;
} wp_line;

/* Which configuration to load: `given` (the -c flag) unless NULL, else $WEARPLAN_CONFIG, else
 * ./wearplan.conf or /etc/wearplan/wearplan.conf if it exists. Not to be freed. */
const char *wp_line_locate(const char *given, wp_error *error);

/* `path` goes through wp_line_locate, so it may be NULL. Files that the configuration names, other
 * than the parts list, are not opened. Errors are WP_BAD_INPUT. */
wp_line *wp_line_load(const char *path, wp_error *error);

/* Without the parts list: enough to reach the daemon or the broker. */
wp_line *wp_line_load_settings(const char *path, wp_error *error);

/* From the text of both files, which errors call wearplan.conf and parts.csv. The key `parts` is
 * not needed. */
wp_line *wp_line_parse(const char *config, const char *parts, wp_error *error);
void wp_line_free(wp_line *line);

/* An index, or WP_NOT_FOUND. Names match exactly. Machines and parts are found in O(log n). */
size_t wp_line_find_machine(const wp_line *line, const char *name);
size_t wp_line_find_part(const wp_line *line, size_t machine, const char *name);
size_t wp_line_find_type(const wp_line *line, const char *name);
size_t wp_line_find_group(const wp_line *line, const char *name);

/* The same for what a user typed; the error suggests a name. `address` is "MACHINE/PART". */
bool wp_line_require_machine(const wp_line *line, const char *name, size_t *machine,
                             wp_error *error);
bool wp_line_require_part(const wp_line *line, const char *address, size_t *part, wp_error *error);

/* Whether `time` falls on a closed day in the line's zone. */
bool wp_line_is_closed(const wp_line *line, wp_time time);

/* What unfits a name for a level of an MQTT topic, such as "holds a +"; NULL if nothing does. */
const char *wp_name_fault(const char *name);

#endif
