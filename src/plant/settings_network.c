/* [mqtt] and [http]. */
#include "plant/loading.h"

#include <arpa/inet.h>
#include <string.h>
#include <strings.h>

#include "base/time_fields.h"

static bool is_address(int family, const char *text)
{
    unsigned char address[sizeof(struct in6_addr)];
    return inet_pton(family, text, address) == 1;
}

static const char *without_brackets(wp_line *line, const char *host)
{
    size_t size = strlen(host);
    if (size < 2 || host[0] != '[' || host[size - 1] != ']')
        return host;
    return wp_line_keep(line, wp_format("%.*s", (int)size - 2, host + 1));
}

static bool read_broker(wp_line *line, const wp_ini_section *section, wp_error *error)
{
    wp_mqtt_config *mqtt = &line->mqtt;
    const wp_ini_entry *host = wp_ini_find(section, "host");
    mqtt->host = host ? without_brackets(line, host->value) : "localhost";
    const char *colon = strchr(mqtt->host, ':');
    /* The value is not quoted: a URL may hold a password. */
    if (host && (strpbrk(mqtt->host, "/@ \t") || !wp_is_printable(mqtt->host) ||
                 (colon && !strchr(colon + 1, ':'))))
        return wp_fail(error, WP_BAD_INPUT,
                       "%s:%d: host takes a name or an address alone; give the rest as port, tls "
                       "and username",
                       host->file, host->line);
    long port = mqtt->tls ? 8883 : 1883;
    if (!wp_ini_integer(wp_ini_find(section, "port"), 1, 65535, &port, error))
        return false;
    mqtt->port = (int)port;
    return true;
}

static bool read_tls(wp_line *line, const wp_ini_section *section, wp_error *error)
{
    wp_mqtt_config *mqtt = &line->mqtt;
    mqtt->ca_file = wp_section_path(line, section, "ca_file");
    mqtt->cert_file = wp_section_path(line, section, "cert_file");
    mqtt->key_file = wp_section_path(line, section, "key_file");
    if (!mqtt->cert_file != !mqtt->key_file)
        return wp_ini_fail(wp_ini_find(section, mqtt->cert_file ? "cert_file" : "key_file"), error,
                           "is half of a pair; add %s", mqtt->cert_file ? "key_file" : "cert_file");
    const wp_ini_entry *tls = wp_ini_find(section, "tls");
    bool implied = mqtt->ca_file || mqtt->cert_file;
    mqtt->tls = implied;
    return wp_ini_switch(tls, &mqtt->tls, error) &&
           (mqtt->tls || !implied ||
            wp_ini_fail(tls, error, "leaves the certificates unused; remove it, or them"));
}

static bool read_login(wp_line *line, const wp_ini_section *section, wp_error *error)
{
    wp_mqtt_config *mqtt = &line->mqtt;
    const wp_ini_entry *credential = wp_ini_find(section, "password_credential");
    mqtt->username = wp_section_text(section, "username");
    mqtt->password_file = wp_section_path(line, section, "password_file");
    mqtt->password_credential = wp_section_text(section, "password_credential");
    if (credential && mqtt->password_file)
        return wp_ini_fail(credential, error, "stands beside password_file; keep one of them");
    if (credential && strchr(credential->value, '/'))
        return wp_ini_fail(credential, error, "is a path; give that as password_file");
    return true;
}

static bool read_session(wp_line *line, const wp_ini_section *section, wp_error *error)
{
    wp_mqtt_config *mqtt = &line->mqtt;
    const wp_ini_entry *entry = wp_ini_find(section, "prefix");
    char *prefix = wp_line_keep(line, wp_strdup(entry ? entry->value : "wearplan"));
    for (size_t size = strlen(prefix); size && prefix[size - 1] == '/';)
        prefix[--size] = '\0';
    if (wp_label_fault(prefix) || strpbrk(prefix, "+#") || prefix[0] == '$')
        return wp_ini_fail(entry, error, "cannot start a topic; write it like plant/wearplan");
    mqtt->prefix = prefix;
    mqtt->root = wp_line_keep(line, wp_format("%s/%s", prefix, line->name));
    entry = wp_ini_find(section, "client_id");
    if (entry && wp_label_fault(entry->value))
        return wp_ini_fail(entry, error, "%s; choose another", wp_label_fault(entry->value));
    mqtt->client_id =
        entry ? entry->value : wp_line_keep(line, wp_format("%s-%s", prefix, line->name));
    /* As in every MQTT client, a bare number is seconds. */
    entry = wp_ini_find(section, "keepalive");
    wp_duration keepalive = 30 * WP_SECOND;
    if (entry && (!wp_duration_scan(entry->value, WP_SECOND, &keepalive) ||
                  keepalive < 5 * WP_SECOND || keepalive > 18 * WP_HOUR))
        return wp_ini_fail(entry, error, "is not from 5s to 18h; write it as 30s");
    mqtt->keepalive = (int)(keepalive / WP_SECOND);
    return true;
}

bool wp_line_read_mqtt(wp_line *line, wp_error *error)
{
    wp_ini_section section = wp_line_section(line, "mqtt", "");
    return read_tls(line, &section, error) && read_broker(line, &section, error) &&
           read_login(line, &section, error) && read_session(line, &section, error);
}

bool wp_line_read_http(wp_line *line, wp_error *error)
{
    wp_ini_section section = wp_line_section(line, "http", "");
    const wp_ini_entry *entry = wp_ini_find(&section, "listen");
    wp_http_config *http = &line->http;
    *http = (wp_http_config){!wp_entry_is_none(entry), entry != NULL, "127.0.0.1", 8480};
    if (!entry || !http->enabled)
        return true;
    char *host = wp_line_keep(line, wp_strdup(entry->value)), *colon = strrchr(host, ':');
    const char *port = colon ? colon + 1 : host;
    if (colon) {
        *colon = '\0';
        if (strcasecmp(host, "localhost") != 0)
            http->host = without_brackets(line, host);
    }
    size_t digits = strspn(port, "0123456789");
    long number = strtol(port, NULL, 10);
    if (digits == 0 || port[digits] || number > 65535 ||
        !is_address(host[0] == '[' ? AF_INET6 : AF_INET, http->host))
        return wp_ini_fail(entry, error,
                           "is not ADDRESS:PORT; write 127.0.0.1:8480, 0.0.0.0:8480 for every "
                           "network, or off");
    http->port = (int)number;
    return true;
}
