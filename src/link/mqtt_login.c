#include "link/mqtt_login.h"

#include <mqtt_protocol.h>
#include <string.h>

#include "base/file.h"

enum {
    LONGEST_PASSWORD = 65535,
    LARGEST_PEM_FILE = 16 << 20
};

/* Editors add a byte-order mark and a line end, and neither is part of the password. */
static const char *first_line(char *text)
{
    if (strncmp(text, "\xEF\xBB\xBF", 3) == 0)
        text += 3;
    text[strcspn(text, "\r\n")] = '\0';
    return text;
}

static bool use_password(struct mosquitto *client, const char *user, const char *path,
                         wp_error *error)
{
    wp_buffer file = {0};
    bool ok = wp_file_read(path, LONGEST_PASSWORD, &file, error);
    if (ok && memchr(file.data, '\0', file.size))
        ok = wp_fail(error, WP_BAD_INPUT, "%s is not plain text; save it as UTF-8", path);
    const char *password = ok ? first_line(file.data) : "";
    if (ok && !*password)
        ok = wp_fail(error, WP_BAD_INPUT, "%s has no password on its first line", path);
    if (ok && mosquitto_username_pw_set(client, user, password) != MOSQ_ERR_SUCCESS)
        ok = wp_fail(error, WP_BAD_INPUT, "it needs a username, in UTF-8");
    if (file.data)
        explicit_bzero(file.data, file.size);
    wp_buffer_free(&file);
    return ok;
}

static bool use_credential(struct mosquitto *client, const wp_mqtt_config *config, wp_error *error)
{
    const char *folder = getenv("CREDENTIALS_DIRECTORY");
    if (!folder || !*folder)
        return wp_fail(error, WP_BAD_INPUT,
                       "systemd passed no credentials; add LoadCredential=%s:FILE to the unit, or "
                       "use password_file",
                       config->password_credential);
    char *path = wp_format("%s/%s", folder, config->password_credential);
    bool ok = use_password(client, config->username, path, error);
    free(path);
    return ok;
}

static bool under_key(bool ok, const char *key, wp_error *error)
{
    if (!ok)
        wp_error_prefix(error, "[mqtt] %s: ", key);
    return ok;
}

static bool set_user(struct mosquitto *client, const wp_mqtt_config *config, wp_error *error)
{
    if (config->password_credential)
        return under_key(use_credential(client, config, error), "password_credential", error);
    if (config->password_file)
        return under_key(use_password(client, config->username, config->password_file, error),
                         "password_file", error);
    if (mosquitto_username_pw_set(client, config->username, NULL) != MOSQ_ERR_SUCCESS)
        return wp_fail(error, WP_BAD_INPUT, "[mqtt] username is not UTF-8");
    return true;
}

/* The library would find these faults only on connecting, and call each "a TLS error". */
static bool check_pem(const char *key, const char *path, const char *kind, wp_error *error)
{
    if (!path)
        return true;
    wp_buffer file = {0};
    bool ok = wp_file_read(path, LARGEST_PEM_FILE, &file, error);
    if (ok && !(strstr(file.data, "-----BEGIN ") && strstr(file.data, kind)))
        ok = wp_fail(error, WP_BAD_INPUT, "%s holds no %s in PEM form; convert it with openssl",
                     path, kind);
    if (ok && strcmp(key, "key_file") == 0 &&
        (strstr(file.data, "BEGIN ENCRYPTED") || strstr(file.data, ",ENCRYPTED")))
        ok = wp_fail(error, WP_BAD_INPUT,
                     "%s needs a passphrase; write it without one with `openssl pkey`", path);
    if (file.data)
        explicit_bzero(file.data, file.size);
    wp_buffer_free(&file);
    return under_key(ok, key, error);
}

static bool set_tls(struct mosquitto *client, const wp_mqtt_config *config, wp_error *error)
{
    if (!check_pem("ca_file", config->ca_file, "CERTIFICATE", error) ||
        !check_pem("cert_file", config->cert_file, "CERTIFICATE", error) ||
        !check_pem("key_file", config->key_file, "PRIVATE KEY", error))
        return false;
    /* The library takes a client certificate only together with a file or folder to trust. */
    const char *folder = config->ca_file ? NULL : "/etc/ssl/certs";
    int result = mosquitto_tls_set(client, config->ca_file, folder, config->cert_file,
                                   config->key_file, NULL);
    if (result == MOSQ_ERR_SUCCESS && !config->ca_file)
        result = mosquitto_int_option(client, MOSQ_OPT_TLS_USE_OS_CERTS, 1);
    if (result != MOSQ_ERR_SUCCESS)
        return wp_fail(error, WP_BAD_INPUT, "[mqtt] cannot set up TLS: %s",
                       mosquitto_strerror(result));
    return true;
}

bool wp_mqtt_login(struct mosquitto *client, const wp_mqtt_config *config, wp_error *error)
{
    bool tls = config->tls || config->ca_file || config->cert_file;
    return set_user(client, config, error) && (!tls || set_tls(client, config, error));
}

const char *wp_mqtt_refusal(int code)
{
    switch (code) {
    case CONNACK_REFUSED_BAD_USERNAME_PASSWORD:
    case CONNACK_REFUSED_NOT_AUTHORIZED:
    case MQTT_RC_BAD_USERNAME_OR_PASSWORD:
    case MQTT_RC_NOT_AUTHORIZED:
        return "the broker refused the login; check username, the password and the client "
               "certificate in [mqtt]";
    case CONNACK_REFUSED_IDENTIFIER_REJECTED:
    case MQTT_RC_CLIENTID_NOT_VALID:
        return "the broker refused the client id; set another with client_id in [mqtt]";
    default:
        return code < MQTT_RC_UNSPECIFIED ? mosquitto_connack_string(code)
                                          : mosquitto_reason_string(code);
    }
}
