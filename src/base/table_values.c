/* Cells as numbers, durations and times. A cell that reads two ways is settled by the others in
 * its column, then by the rest of the file, and is refused if they do not tell. */
#include "base/table_private.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/number.h"
#include "base/number_loose.h"
#include "base/time_fields.h"

static bool require_value(const wp_table *table, size_t column, const char *what, wp_error *error)
{
    if (!wp_table_missing(table, column))
        return true;
    if (*wp_table_text(table, column))
        return wp_table_fail(table, column, error, "is no value; give %s", what);
    return wp_table_fail(table, WP_NO_COLUMN, error, "%.60s is empty; give %s",
                         wp_table_heading(table, column), what);
}

/* Numbers. */

static size_t size_without_unit(const char *cell)
{
    size_t size = strlen(cell);
    while (size && isalpha((unsigned char)cell[size - 1]))
        size--;
    return wp_duration_unit(cell + size, strlen(cell + size)) ? size : strlen(cell);
}

typedef enum {
    NOT_PLAIN,
    PLAIN_WHOLE,
    PLAIN_POINT,
    PLAIN_TWO_WAYS, /* 1.234 */
} plain_form;

/* Most cells are a sign, digits and perhaps a point, and need not be tried in every spelling. */
static plain_form plain_form_of(const char *cell)
{
    cell += *cell == '-';
    size_t whole = strspn(cell, "0123456789");
    if (whole == 0 || cell[whole] != '.')
        return whole && !cell[whole] ? PLAIN_WHOLE : NOT_PLAIN;
    size_t decimals = strspn(cell + whole + 1, "0123456789");
    if (cell[whole + 1 + decimals])
        return NOT_PLAIN;
    return decimals == 3 && whole <= 3 && cell[0] != '0' ? PLAIN_TWO_WAYS : PLAIN_POINT;
}

/* The only decimal mark under which the cell is a number, or 0. */
static char decimal_shown(const char *cell)
{
    plain_form form = plain_form_of(cell);
    if (form != NOT_PLAIN || !strpbrk(cell, ".,"))
        return form == PLAIN_POINT ? '.' : 0;
    double value;
    size_t size = size_without_unit(cell);
    bool point = wp_number_parse_loose(cell, size, '.', &value);
    return (char)(point == wp_number_parse_loose(cell, size, ',', &value) ? 0 : point ? '.' : ',');
}

static char decimal_of_other_columns(const wp_table *table)
{
    char agreed = 0;
    for (size_t i = 0; i < table->column_count; i++) {
        char decimal = table->columns[i].decimal;
        if (decimal && agreed && decimal != agreed)
            return 0;
        if (decimal)
            agreed = decimal;
    }
    return agreed;
}

/* The decimal mark of a cell such as 1.234 or 1,234; 0 if nothing tells. */
static char decimal_of(wp_table *table, size_t column)
{
    wp_table_column *own = &table->columns[column];
    while (!own->decimal && wp_table_advance(table, &table->scout))
        for (size_t i = 0; i < table->column_count; i++)
            if (!table->columns[i].decimal)
                table->columns[i].decimal = decimal_shown(wp_rows_cell(&table->scout, i));
    if (own->decimal)
        return own->decimal;
    char decimal = decimal_of_other_columns(table);
    /* Where commas part the cells, or there is one column, a point is the decimal mark. */
    bool plain = table->body.delimiter == ',' || table->width == 1;
    if (plain && !strchr(wp_table_text(table, column), ','))
        return decimal == ',' ? 0 : '.';
    return decimal;
}

static bool read_plain(wp_table *table, size_t column, double *value)
{
    const char *cell = wp_table_text(table, column);
    plain_form form = plain_form_of(cell);
    char given = table->options.decimal;
    if (form == NOT_PLAIN || (form != PLAIN_WHOLE && given == ',') ||
        (form == PLAIN_TWO_WAYS && !given && decimal_of(table, column) != '.'))
        return false;
    *value = strtod(cell, NULL);
    return isfinite(*value);
}

/* Reads the first `size` bytes of the cell. `fault` is the message where they are no number. */
static bool read_number(wp_table *table, size_t column, size_t size, const char *fault,
                        double *value, wp_error *error)
{
    const char *cell = wp_table_text(table, column);
    char decimal = table->options.decimal;
    if (!decimal)
        decimal = table->columns[column].decimal;
    if (read_plain(table, column, value) ||
        (decimal && wp_number_parse_loose(cell, size, decimal, value)))
        return true;
    double by_point = 0, by_comma = 0;
    bool point = wp_number_parse_loose(cell, size, '.', &by_point);
    bool comma = strpbrk(cell, ".,") && wp_number_parse_loose(cell, size, ',', &by_comma);
    if (!point && !comma)
        return wp_table_fail(table, column, error, "%s", fault);
    if (table->options.decimal)
        return wp_table_fail(table, column, error, "does not have a decimal %s, as --decimal says",
                             decimal == '.' ? "point" : "comma");
    decimal = (char)(point && comma ? decimal_of(table, column) : point ? '.' : ',');
    if (!decimal)
        return wp_table_fail(table, column, error, "may be %g or %g; %s", fmin(by_point, by_comma),
                             fmax(by_point, by_comma),
                             table->options.has_flags
                                 ? "give --decimal point or --decimal comma"
                                 : "drop the thousands separator, or add a fourth decimal");
    if (point != comma && strpbrk(cell, ".,") && !table->columns[column].decimal)
        table->columns[column].decimal = decimal;
    *value = decimal == '.' ? by_point : by_comma;
    return true;
}

bool wp_table_number(wp_table *table, size_t column, double *value, wp_error *error)
{
    return require_value(table, column, "a number", error) &&
           read_number(table, column, strlen(wp_table_text(table, column)),
                       "is not a number; write it like 1200 or 0.5", value, error);
}

/* Durations. */

/* 0 where the heading has a unit that is none of time, such as cycles. */
static wp_duration unit_of(const wp_heading *heading)
{
    const char *word = wp_heading_last_word(heading);
    wp_duration unit = wp_duration_unit(word, strlen(word));
    return unit || *heading->unit ? unit : WP_HOUR;
}

/* 1:30 and 36:15:00, as spreadsheets show hours. */
static bool scan_clock_duration(const char *cell, wp_duration *value)
{
    size_t digits = strspn(cell, "0123456789");
    if (digits == 0 || digits > 6)
        return false;
    wp_time_fields fields = {0};
    const char *rest = cell + digits - 1;
    if (!wp_time_scan_clock(&rest, &fields) || *rest || fields.minute > 59 || fields.second > 59)
        return false;
    *value = strtol(cell, NULL, 10) * WP_HOUR + fields.minute * WP_MINUTE +
             fields.second * WP_SECOND + fields.micros;
    return true;
}

bool wp_table_duration(wp_table *table, size_t column, wp_duration *value, wp_error *error)
{
    static const char fault[] = "is not a duration; write it as 500h, 21d or 3w";
    if (!require_value(table, column, "a duration such as 500h, 21d or 3w", error))
        return false;
    const char *cell = wp_table_text(table, column);
    size_t size = size_without_unit(cell);
    bool several_terms = cell[size] && strcspn(cell, "dhmswyDHSWY") < size;
    if (scan_clock_duration(cell, value) || (several_terms && wp_duration_scan(cell, 0, value)))
        return true;
    wp_duration unit = cell[size] ? wp_duration_unit(cell + size, strlen(cell + size))
                                  : unit_of(&table->columns[column].heading);
    double count;
    if (!strchr("0123456789.,+-'", cell[0]) ||
        !strchr("0123456789., \xA0\xAF", cell[size ? size - 1 : 0]))
        return wp_table_fail(table, column, error, fault); /* such as a price or a share */
    if (!read_number(table, column, size, fault, &count, error))
        return false;
    if (!unit)
        return wp_table_fail(table, column, error,
                             "is in no known unit of time; put (h) or (days) in the heading, or "
                             "write it as 500h, 21d or 3w");
    double micros = count * (double)unit;
    if (micros < 0 || micros > (double)wp_duration_from_hours(INFINITY))
        return wp_table_fail(table, column, error, "%s",
                             micros < 0 ? "is negative; give 0 or more" : fault);
    *value = llround(micros);
    return true;
}

/* Times. */

static wp_date_order date_order_of(wp_table *table, size_t column)
{
    wp_table_column *own = &table->columns[column];
    if (table->options.date_order != WP_ORDER_UNKNOWN || own->date_order_sought)
        return table->options.date_order ? table->options.date_order : own->date_order;
    wp_rows rows = {.place = table->body};
    wp_time_fields fields;
    while (own->date_order == WP_ORDER_UNKNOWN && wp_table_advance(table, &rows))
        if (wp_time_scan_loose(wp_rows_cell(&rows, column), &fields))
            own->date_order = wp_time_fields_order(&fields);
    own->date_order_line = rows.line;
    own->date_order_sought = true;
    wp_rows_free(&rows);
    return own->date_order;
}

static bool settle_date(wp_table *table, size_t column, wp_time_fields *fields, wp_error *error)
{
    if (!fields->swappable)
        return true;
    wp_date_order order = date_order_of(table, column), shown = wp_time_fields_order(fields);
    const char *first = order == WP_DAY_FIRST ? "day" : "month";
    if (shown != WP_ORDER_UNKNOWN && shown != order && table->options.date_order)
        return wp_table_fail(table, column, error, "cannot have its %s first, as --%s-first says",
                             first, first);
    if (shown != WP_ORDER_UNKNOWN && shown != order)
        return wp_table_fail(table, column, error,
                             "cannot have its %s first, as line %zu has; write all dates one way",
                             first, table->columns[column].date_order_line);
    return wp_time_fields_settle(fields, order) ||
           wp_table_fail(table, column, error, "may have its day or its month first; %s",
                         table->options.has_flags ? "give --day-first or --month-first"
                                                  : "write it as 2026-12-14");
}

/* A spreadsheet's count of days, or an epoch number. */
static bool read_counted_time(wp_table *table, size_t column, const wp_zone *zone,
                              wp_table_moment *moment, wp_error *error)
{
    static const char fault[] = "is not a time; write it as 2026-12-14 or 2026-12-14 08:00";
    const double day_of_1970 = 25569, day_of_2100 = 73051, least_epoch = 1e8;
    const char *cell = wp_table_text(table, column);
    double count;
    if (!read_number(table, column, strlen(cell), fault, &count, error))
        return false;
    if (count > day_of_1970 && count < day_of_2100) {
        /* The digits that spreadsheets save give the time of day to about a second. */
        wp_time local = llround((count - day_of_1970) * 86400) * WP_SECOND;
        moment->time = wp_zone_from_local(zone, local);
        moment->again = wp_zone_repeat(zone, moment->time);
        return true;
    }
    const char *exponent = strpbrk(cell, "eE");
    if (count >= least_epoch && exponent && exponent - cell < 11)
        return wp_table_fail(table, column, error,
                             "has lost its last digits; save the column in full, or as dates");
    if (count < least_epoch ||
        !(wp_time_from_epoch_text(cell, &moment->time) || wp_time_from_epoch(count, &moment->time)))
        return wp_table_fail(table, column, error, "%s", fault);
    moment->again = moment->time;
    return true;
}

static bool scan_date_and_clock(const char *date, const char *clock, wp_time_fields *fields)
{
    char *both = wp_format("%s %s", date, clock);
    bool scanned = wp_time_scan_loose(both, fields);
    free(both);
    return scanned;
}

bool wp_table_moment_of(wp_table *table, size_t column, size_t clock, wp_table_moment *moment,
                        wp_error *error)
{
    if (!require_value(table, column, "a date such as 2026-12-14", error))
        return false;
    const char *cell = wp_table_text(table, column);
    bool utc = strcmp(wp_heading_last_word(&table->columns[column].heading), "utc") == 0 ||
               (clock < table->column_count &&
                strcmp(wp_heading_last_word(&table->columns[clock].heading), "utc") == 0);
    const wp_zone *zone = utc ? NULL : table->options.zone;
    wp_time_fields fields;
    if (wp_table_missing(table, clock)) {
        if (!wp_time_scan_loose(cell, &fields))
            return read_counted_time(table, column, zone, moment, error);
    } else if (!scan_date_and_clock(cell, wp_table_text(table, clock), &fields)) {
        return wp_table_fail(table, column, error,
                             "and \"%.40s\" make no time; write them as 2026-12-14 and 08:00",
                             wp_table_text(table, clock));
    }
    if (!settle_date(table, column, &fields, error))
        return false;
    if (!wp_time_from_fields(&fields, zone, &moment->time))
        return wp_table_fail(table, column, error,
                             "is not in the calendar; check its month, day and hour");
    moment->again = fields.has_offset ? moment->time : wp_zone_repeat(zone, moment->time);
    return true;
}

bool wp_table_time(wp_table *table, size_t column, wp_time *value, wp_error *error)
{
    wp_table_moment moment;
    if (!wp_table_moment_of(table, column, WP_NO_COLUMN, &moment, error))
        return false;
    *value = moment.time;
    return true;
}
