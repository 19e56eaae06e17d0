#include "daemon/broker_settings.h"

#include <string.h>

#include "base/text.h"
#include "link/mqtt_login.h"

enum {
    TEXT_COUNT = 10
};

typedef struct {
    const char **at[TEXT_COUNT];
} config_texts;

static config_texts texts_of(wp_mqtt_config *config)
{
    return (config_texts){{&config->host, &config->client_id, &config->prefix, &config->root,
                           &config->username, &config->password_file, &config->password_credential,
                           &config->ca_file, &config->cert_file, &config->key_file}};
}

static char *status_topic(const wp_mqtt_config *config)
{
    return wp_format("%s/status", config->root);
}

wp_broker_settings wp_broker_settings_copy(const wp_mqtt_config *config)
{
    bool ipv6 = strchr(config->host, ':');
    wp_broker_settings settings = {
        .config = *config,
        .address = wp_format(ipv6 ? "[%s]:%d" : "%s:%d", config->host, config->port),
        .status_topic = status_topic(config),
    };
    config_texts texts = texts_of(&settings.config);
    for (size_t i = 0; i < TEXT_COUNT; i++)
        if (*texts.at[i])
            *texts.at[i] = wp_strdup(*texts.at[i]);
    return settings;
}

void wp_broker_settings_free(wp_broker_settings *settings)
{
    config_texts texts = texts_of(&settings->config);
    for (size_t i = 0; i < TEXT_COUNT; i++)
        free((char *)*texts.at[i]);
    free(settings->address);
    free(settings->status_topic);
}

bool wp_broker_settings_match(const wp_broker_settings *settings, const wp_mqtt_config *config)
{
    wp_mqtt_config ours = settings->config, theirs = *config;
    config_texts our_texts = texts_of(&ours), their_texts = texts_of(&theirs);
    for (size_t i = 0; i < TEXT_COUNT; i++) {
        const char *one = *our_texts.at[i], *other = *their_texts.at[i];
        if (one && other ? strcmp(one, other) != 0 : one != other)
            return false;
    }
    return ours.port == theirs.port && ours.keepalive == theirs.keepalive && ours.tls == theirs.tls;
}

static bool set_will(struct mosquitto *client, const wp_mqtt_config *config, wp_error *error)
{
    char *topic = status_topic(config);
    bool ok = mosquitto_will_set(client, topic, sizeof WP_STATUS_OFFLINE - 1, WP_STATUS_OFFLINE, 1,
                                 true) == MOSQ_ERR_SUCCESS;
    if (!ok)
        wp_error_set(error, WP_BAD_INPUT, "%s is no MQTT topic; check prefix in [mqtt]", topic);
    free(topic);
    return ok;
}

struct mosquitto *wp_broker_settings_client(const wp_mqtt_config *config, wp_error *error)
{
    struct mosquitto *client = mosquitto_new(config->client_id, false, NULL);
    if (!client) {
        wp_error_set(error, WP_BAD_INPUT, "cannot make an MQTT client with the id \"%s\"",
                     config->client_id);
        return NULL;
    }
    mosquitto_threaded_set(client, true);
    mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1);
    if (set_will(client, config, error) && wp_mqtt_login(client, config, error))
        return client;
    mosquitto_destroy(client);
    return NULL;
}

bool wp_broker_settings_check(const wp_mqtt_config *config, wp_error *error)
{
    struct mosquitto *client = wp_broker_settings_client(config, error);
    bool ok = client != NULL;
    mosquitto_destroy(client);
    return ok;
}
