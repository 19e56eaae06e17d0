/* Logging in to the broker as [mqtt] says, for every program that talks to it. */
#ifndef WEARPLAN_LINK_MQTT_LOGIN_H
#define WEARPLAN_LINK_MQTT_LOGIN_H

#include <mosquitto.h>

#include "plant/line.h"

/* Gives a client that has not yet connected its user name, password and TLS settings. The broker's
 * certificate and name are always verified. Errors name the key and the file, never the
 * password. */
bool wp_mqtt_login(struct mosquitto *client, const wp_mqtt_config *config, wp_error *error);

/* Why a broker refused a connection, and the mend, from the code in its MQTT 3 or 5 CONNACK. */
const char *wp_mqtt_refusal(int code);

#endif
