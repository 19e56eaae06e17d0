/* Numbers as spreadsheets show them: 1,234.5 or 1.234,5 or 1 234; $12 or 12 EUR; 80%; (5). */
#ifndef WEARPLAN_BASE_NUMBER_LOOSE_H
#define WEARPLAN_BASE_NUMBER_LOOSE_H

#include <stdbool.h>
#include <stddef.h>

/* Whether the text is a finite number, given that its decimal mark is `decimal`: '.' or ','. */
bool wp_number_parse_loose(const char *text, size_t size, char decimal, double *value);

/* Whether the word is a currency's sign or code, in any case. */
bool wp_is_currency(const char *word, size_t size);

#endif
