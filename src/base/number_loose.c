#include "base/number_loose.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/file_text.h"
#include "base/number.h"

enum {
    LONGEST = 96
};

typedef struct {
    const char *text;
    size_t size;
} span;

static const char *const currencies[] = {"€",   "$",   "£",   "¥",   "₹",   "₩",   "US$", "R$",
                                         "EUR", "USD", "GBP", "CHF", "JPY", "CNY", "INR", "SEK",
                                         "NOK", "DKK", "PLN", "CZK", "CAD", "AUD", "kr",  "zł"};

bool wp_is_currency(const char *word, size_t size)
{
    for (size_t i = 0; i < WP_COUNT(currencies); i++)
        if (strlen(currencies[i]) == size && strncasecmp(currencies[i], word, size) == 0)
            return true;
    return false;
}

static bool cut_start(span *number, const char *piece)
{
    size_t size = strlen(piece);
    if (size > number->size || strncasecmp(number->text, piece, size) != 0)
        return false;
    *number = (span){number->text + size, number->size - size};
    wp_trim(&number->text, &number->size);
    return true;
}

static bool cut_end(span *number, const char *piece)
{
    size_t size = strlen(piece);
    if (size > number->size || strncasecmp(number->text + number->size - size, piece, size) != 0)
        return false;
    number->size -= size;
    wp_trim(&number->text, &number->size);
    return true;
}

static bool cut_minus(span *number)
{
    return cut_start(number, "-") || cut_start(number, "\u2212") || cut_start(number, "\u2013");
}

/* Takes off what surrounds the digits. Returns whether that makes them negative. */
static bool undress(span *number, char decimal)
{
    cut_start(number, "'");
    bool negative = cut_minus(number);
    if (!negative && number->size > 2 && number->text[0] == '(' && cut_end(number, ")"))
        negative = cut_start(number, "(");
    if (number->size && isdigit((unsigned char)number->text[0]) &&
        isdigit((unsigned char)number->text[number->size - 1]))
        return negative;
    for (size_t i = 0; i < WP_COUNT(currencies); i++)
        if (cut_start(number, currencies[i]) || cut_end(number, currencies[i]))
            break;
    cut_end(number, decimal == ',' ? ",-" : ".-"); /* a price without cents */
    if (negative || cut_start(number, "+"))
        return negative;
    return cut_minus(number) || cut_end(number, "-"); /* as ERP systems write it */
}

static size_t separator_length(span rest, char decimal)
{
    if (rest.size == 0)
        return 0;
    if (rest.text[0] == (decimal == '.' ? ',' : '.') || rest.text[0] == '\'')
        return 1;
    if (rest.size >= 3 && memcmp(rest.text, "\u2019", 3) == 0)
        return 3;
    return wp_space_length(rest.text, rest.size);
}

static size_t move_digits(span *from, char **to)
{
    size_t count = 0;
    for (; count < from->size && isdigit((unsigned char)from->text[count]); count++)
        *(*to)++ = from->text[count];
    *from = (span){from->text + count, from->size - count};
    return count;
}

/* Moves the digits before the decimal mark. They come in threes, or in India as 12,34,567. */
static bool move_whole_part(span *from, char decimal, char **to)
{
    bool zero_first = from->text[0] == '0';
    size_t group = move_digits(from, to), groups = 1;
    for (size_t length; (length = separator_length(*from, decimal)); groups++) {
        bool fits = groups == 1 ? group >= 1 && group <= 3 && !zero_first
                                : group == 3 || (group == 2 && from->text[0] == ',');
        if (!fits)
            return false;
        *from = (span){from->text + length, from->size - length};
        group = move_digits(from, to);
    }
    return groups == 1 || group == 3;
}

bool wp_number_parse_loose(const char *text, size_t size, char decimal, double *value)
{
    span number = {text, size};
    wp_trim(&number.text, &number.size);
    bool percent = cut_end(&number, "%"), negative = undress(&number, decimal);
    char plain[LONGEST + 1], *end = plain;
    if (number.size == 0 || number.size > LONGEST || !move_whole_part(&number, decimal, &end))
        return false;
    for (size_t i = 0; i < number.size; i++) {
        if (number.text[i] == '.' && decimal != '.')
            return false;
        *end++ = (char)(number.text[i] == decimal ? '.' : number.text[i]);
    }
    *end = '\0';
    double parsed;
    if (plain[0] == '-' || plain[0] == '+' || !wp_number_parse(plain, &parsed))
        return false;
    *value = (negative ? -parsed : parsed) / (percent ? 100 : 1);
    return true;
}
