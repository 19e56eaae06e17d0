/* The floor for ingest: takes messages at QoS 1, with the daemon's window, and does nothing.
 * Usage: bench-idle-subscriber PORT TOPIC COUNT. Prints "ready", and "done" after each COUNT. */
#include <mosquitto.h>
#include <mqtt_protocol.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    const char *topic;
    long count;
    long received;
} subscription;

static void on_connect(struct mosquitto *client, void *context, int code)
{
    const subscription *wanted = context;
    if (code == 0)
        mosquitto_subscribe(client, NULL, wanted->topic, 1);
}

static void on_subscribe(struct mosquitto *client, void *context, int id, int count, const int *qos)
{
    (void)client, (void)context, (void)id, (void)count, (void)qos;
    puts("ready");
}

static void on_message(struct mosquitto *client, void *context,
                       const struct mosquitto_message *message)
{
    (void)client, (void)message;
    subscription *wanted = context;
    if (++wanted->received % wanted->count == 0)
        puts("done");
}

int main(int argc, char **argv)
{
    if (argc != 4)
        return 2;
    subscription wanted = {.topic = argv[2], .count = strtol(argv[3], NULL, 10)};
    setlinebuf(stdout);
    mosquitto_lib_init();
    struct mosquitto *client = mosquitto_new(NULL, true, &wanted);
    mosquitto_int_option(client, MOSQ_OPT_PROTOCOL_VERSION, MQTT_PROTOCOL_V5);
    mosquitto_int_option(client, MOSQ_OPT_RECEIVE_MAXIMUM, 1000);
    mosquitto_connect_callback_set(client, on_connect);
    mosquitto_subscribe_callback_set(client, on_subscribe);
    mosquitto_message_callback_set(client, on_message);
    int port = (int)strtol(argv[1], NULL, 10);
    if (wanted.count < 1 || mosquitto_connect(client, "127.0.0.1", port, 600) != MOSQ_ERR_SUCCESS)
        return 1;
    return mosquitto_loop_forever(client, -1, 1) != MOSQ_ERR_SUCCESS;
}
