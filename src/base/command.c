#include "base/command.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/number.h"
#include "base/text.h"

typedef struct {
    const wp_flag *flag;
    const char *value;
} given_flag;

struct wp_command {
    const wp_program *program;
    const wp_verb *verb;
    given_flag *flags;
    size_t flag_count;
    const char **operands;
    size_t operand_count;
};

static const wp_flag standard_flags[] = {
    {"help", 'h', NULL, "show this help"}, {"version", 0, NULL, "show the version"}, {0}};

static void print_flags(const wp_flag *flags)
{
    for (const wp_flag *flag = flags; flag && flag->name; flag++) {
        int width = flag->letter ? printf("  -%c, ", flag->letter) : printf("      ");
        width += printf("--%s %s", flag->name, flag->value ? flag->value : "");
        if (width > 28)
            printf("\n%29s%s\n", "", flag->help);
        else
            printf("%*s%s\n", 29 - width, "", flag->help);
    }
}

static void print_help(const wp_program *program, const wp_verb *verb)
{
    if (verb) {
        printf("Usage: %s%s%s [OPTIONS]%s%s\n\n%s\n", program->name, verb->name ? " " : "",
               verb->name ? verb->name : "", verb->operands ? " " : "",
               verb->operands ? verb->operands : "", verb->summary);
        if (verb->details)
            printf("\n%s\n", verb->details);
    } else {
        printf("Usage: %s [OPTIONS] VERB ...\n\n%s\n\nVerbs:\n", program->name, program->summary);
        for (const wp_verb *const *each = program->verbs; *each; each++)
            printf("  %-10s %s\n", (*each)->name, (*each)->summary);
    }
    puts("\nOptions:");
    print_flags(verb ? verb->flags : NULL);
    print_flags(program->flags);
    print_flags(standard_flags);
    if (!verb)
        printf("\n`%s VERB --help` tells more.\n", program->name);
}

static bool choose_verb(wp_command *command, const char *word, wp_error *error)
{
    wp_suggestion suggestion = {.word = word};
    for (const wp_verb *const *verb = command->program->verbs; *verb; verb++) {
        if (strcmp((*verb)->name, word) == 0) {
            command->verb = *verb;
            return true;
        }
        wp_suggestion_offer(&suggestion, (*verb)->name);
    }
    if (suggestion.best)
        return wp_fail(error, WP_BAD_INPUT, "unknown verb \"%s\"; did you mean \"%s\"?", word,
                       suggestion.best);
    return wp_fail(error, WP_BAD_INPUT, "unknown verb \"%s\"; --help lists them", word);
}

static const wp_flag *find_flag(const wp_command *command, const char *word, wp_error *error)
{
    const wp_flag *lists[] = {command->verb ? command->verb->flags : NULL, command->program->flags,
                              standard_flags};
    bool is_long = word[1] == '-';
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word + 2, "="), word + 2);
    wp_suggestion suggestion = {.word = name};
    for (size_t i = 0; i < WP_COUNT(lists); i++) {
        for (const wp_flag *flag = lists[i]; flag && flag->name; flag++) {
            if (is_long ? strcmp(flag->name, name) == 0 : flag->letter == word[1] && !word[2])
                return flag;
            wp_suggestion_offer(&suggestion, flag->name);
        }
    }
    if (is_long && suggestion.best)
        wp_error_set(error, WP_BAD_INPUT, "unknown option --%s; did you mean --%s?", name,
                     suggestion.best);
    else
        wp_error_set(error, WP_BAD_INPUT, "unknown option %s; %s", word,
                     command->verb ? "--help lists them" : "a verb's options come after the verb");
    return NULL;
}

/* Takes the flag at `*words`, and moves past its value if that is the next word. */
static bool take_flag(wp_command *command, char ***words, wp_error *error)
{
    const char *word = **words;
    const wp_flag *flag = find_flag(command, word, error);
    if (!flag)
        return false;
    const char *equals = strchr(word, '=');
    const char *value = equals ? equals + 1 : NULL;
    if (value && !flag->value)
        return wp_fail(error, WP_BAD_INPUT, "--%s takes no value", flag->name);
    if (flag->value && !value) {
        value = *++*words;
        if (!value)
            return wp_fail(error, WP_BAD_INPUT, "--%s needs a value: --%s %s", flag->name,
                           flag->name, flag->value);
    }
    command->flags[command->flag_count++] = (given_flag){flag, value ? value : ""};
    return true;
}

static bool parse(wp_command *command, char **words, wp_error *error)
{
    bool only_operands = false;
    for (; *words; words++) {
        const char *word = *words;
        bool is_flag = !only_operands && word[0] == '-' && word[1] && !isdigit(word[1] & 0x7F);
        if (is_flag && strcmp(word, "--") == 0)
            only_operands = true;
        else if (!is_flag && command->verb)
            command->operands[command->operand_count++] = word;
        else if (!(is_flag ? take_flag(command, &words, error) : choose_verb(command, word, error)))
            return false;
    }
    return true;
}

static bool run(const wp_command *command, wp_error *error)
{
    const wp_verb *verb = command->verb;
    if (wp_command_has(command, "help")) {
        print_help(command->program, verb);
        return true;
    }
    if (wp_command_has(command, "version")) {
        printf("%s %s\n", command->program->name, WEARPLAN_VERSION);
        return true;
    }
    if (!verb)
        return wp_fail(error, WP_BAD_INPUT, "a verb is missing; --help lists them");
    if (command->operand_count < verb->min_operands)
        return wp_fail(error, WP_BAD_INPUT, "%s needs %s", verb->name ? verb->name : "it",
                       verb->operands);
    if (command->operand_count > verb->max_operands)
        return wp_fail(error, WP_BAD_INPUT, "unexpected \"%s\"; --help shows the usage",
                       command->operands[verb->max_operands]);
    return verb->run(command, error);
}

int wp_program_run(const wp_program *program, int argc, char **argv)
{
    const wp_verb *first = program->verbs[0];
    wp_command command = {.program = program,
                          .verb = first && !first->name ? first : NULL,
                          .flags = WP_NEW(given_flag, (size_t)argc),
                          .operands = WP_NEW(const char *, (size_t)argc)};
    wp_error error = {.code = WP_FAILED};
    bool done = argc > 0 && parse(&command, argv + 1, &error) && run(&command, &error);
    if (done && (fflush(stdout) != 0 || ferror(stdout)))
        done = wp_fail(&error, WP_FAILED, "cannot write the output: %s", strerror(errno));
    if (!done && error.message[0])
        fprintf(stderr, "%s: %s\n", program->name, error.message);
    free(command.flags);
    free(command.operands);
    return done ? 0 : (int)error.code;
}

const char *wp_command_operand(const wp_command *command, size_t index)
{
    return index < command->operand_count ? command->operands[index] : NULL;
}

const char *wp_command_nth(const wp_command *command, const char *flag, size_t index)
{
    for (size_t i = 0; i < command->flag_count; i++)
        if (strcmp(command->flags[i].flag->name, flag) == 0 && index-- == 0)
            return command->flags[i].value;
    return NULL;
}

const char *wp_command_text(const wp_command *command, const char *flag)
{
    for (size_t i = command->flag_count; i > 0; i--)
        if (strcmp(command->flags[i - 1].flag->name, flag) == 0)
            return command->flags[i - 1].value;
    return NULL;
}

bool wp_command_has(const wp_command *command, const char *flag)
{
    return wp_command_text(command, flag) != NULL;
}

bool wp_command_require(const wp_command *command, const char *flag, wp_error *error)
{
    return wp_command_has(command, flag) ||
           wp_fail(error, WP_BAD_INPUT, "--%s is missing; --help explains it", flag);
}

bool wp_command_number(const wp_command *command, const char *flag, double min, double max,
                       double *value, wp_error *error)
{
    const char *text = wp_command_text(command, flag);
    double number;
    if (!text)
        return true;
    if (!wp_number_parse(text, &number))
        return wp_fail(error, WP_BAD_INPUT, "--%s \"%s\" is not a number; write it like 12 or 0.5",
                       flag, text);
    if (number < min || number > max)
        return wp_fail(error, WP_BAD_INPUT, "--%s %s is out of range; give %g to %g", flag, text,
                       min, max);
    *value = number;
    return true;
}

bool wp_command_integer(const wp_command *command, const char *flag, long min, long max,
                        long *value, wp_error *error)
{
    const double exact = 9007199254740992.0; /* 2^53 */
    double number = 0;
    if (!wp_command_has(command, flag))
        return true;
    if (!wp_command_number(command, flag, fmax((double)min, -exact), fmin((double)max, exact),
                           &number, error))
        return false;
    if (number != floor(number))
        return wp_fail(error, WP_BAD_INPUT, "--%s %g must be a whole number", flag, number);
    *value = (long)number;
    return true;
}
