#include "base/csv.h"

#include <math.h>
#include <string.h>

#include "base/number.h"

static void start_cell(wp_csv *csv)
{
    if (csv->in_row)
        fputc(',', csv->out);
    csv->in_row = true;
}

bool wp_csv_is_formula(const char *text)
{
    /* Looking past apostrophes keeps '=1 and =1 apart when they are read back. */
    text += strspn(text, "' \t\r\n");
    return *text && strchr("=+-@", *text);
}

void wp_csv_text(wp_csv *csv, const char *text)
{
    start_cell(csv);
    if (!text)
        return;
    /* Where a spreadsheet splits at semicolons, what follows one would be a cell of its own. */
    bool quoted = text[0] == '#' || text[strcspn(text, ",;\t|\"\r\n")];
    if (quoted)
        fputc('"', csv->out);
    if (wp_csv_is_formula(text))
        fputc('\'', csv->out);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', csv->out);
        fputc(*text, csv->out);
    }
    if (quoted)
        fputc('"', csv->out);
}

void wp_csv_number(wp_csv *csv, double value)
{
    start_cell(csv);
    if (isfinite(value))
        fputs(wp_number_format(value).text, csv->out);
}

void wp_csv_time(wp_csv *csv, wp_time time)
{
    start_cell(csv);
    if (time != WP_NO_TIME)
        fputs(wp_time_format(time).text, csv->out);
}

void wp_csv_end_row(wp_csv *csv)
{
    fputc('\n', csv->out);
    csv->in_row = false;
}
