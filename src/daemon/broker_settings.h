/* The session's own copy of [mqtt], and the clients made from it. */
#ifndef WEARPLAN_DAEMON_BROKER_SETTINGS_H
#define WEARPLAN_DAEMON_BROKER_SETTINGS_H

#include <mosquitto.h>

#include "plant/line.h"

#define WP_STATUS_ONLINE "{\"schema\":1,\"state\":\"online\"}"
#define WP_STATUS_OFFLINE "{\"schema\":1,\"state\":\"offline\"}"

/* Owns all its text. */
typedef struct {
    wp_mqtt_config config;
    char *address; /* HOST:PORT */
    char *status_topic;
} wp_broker_settings;

wp_broker_settings wp_broker_settings_copy(const wp_mqtt_config *config);
void wp_broker_settings_free(wp_broker_settings *settings);
bool wp_broker_settings_match(const wp_broker_settings *settings, const wp_mqtt_config *config);

/* A client with a kept session, the will and the login, that only queues what it would send. The
 * files are read each time, so a renewed password or certificate needs no reload. */
struct mosquitto *wp_broker_settings_client(const wp_mqtt_config *config, wp_error *error);

/* Whether such a client can be made. */
bool wp_broker_settings_check(const wp_mqtt_config *config, wp_error *error);

#endif
