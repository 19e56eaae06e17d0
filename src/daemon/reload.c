/* Putting a configuration into effect, at the start and on SIGHUP. */
#include <string.h>
#include <systemd/sd-daemon.h>

#include "daemon/daemon.h"

void wp_claim_topics(wp_daemon *daemon)
{
    wp_topic_list retained = {0}, filters = {0};
    wp_open_outlets(daemon, &retained);
    for (size_t i = 0; i < wp_decoder_filter_count(daemon->setup->decoder); i++)
        wp_topic_list_add(&filters, wp_strdup(wp_decoder_filter(daemon->setup->decoder, i)));
    wp_topic_list_free(&daemon->stale_retained);
    wp_topic_list_free(&daemon->stale_filters);
    daemon->stale_retained = wp_store_claim_topics(daemon->store, WP_HELD_RETAINED, &retained);
    daemon->stale_filters = wp_store_claim_topics(daemon->store, WP_HELD_SUBSCRIPTION, &filters);
    daemon->is_ready = false;
    wp_broker_set_subscriptions(daemon->broker, (const char *const *)filters.topics, filters.count,
                                (const char *const *)daemon->stale_filters.topics,
                                daemon->stale_filters.count);
    wp_topic_list_free(&retained);
    wp_topic_list_free(&filters);
}

void wp_on_ready(void *context)
{
    wp_daemon *daemon = context;
    daemon->is_ready = true;
    for (size_t i = 0; i < daemon->stale_retained.count; i++)
        wp_broker_publish(daemon->broker, daemon->stale_retained.topics[i], "", 1, true);
    wp_turn(daemon, true);
    if (!daemon->engine_lost)
        wp_publish(daemon, WP_PUBLISH_ALL);
}

void wp_forget_stale_topics(wp_daemon *daemon)
{
    wp_broker_status broker = wp_broker_get_status(daemon->broker);
    if (daemon->failing || !daemon->is_ready || !broker.connected || broker.waiting > 0)
        return;
    wp_store_forget_topics(daemon->store, WP_HELD_RETAINED, &daemon->stale_retained);
    wp_store_forget_topics(daemon->store, WP_HELD_SUBSCRIPTION, &daemon->stale_filters);
    wp_topic_list_free(&daemon->stale_retained);
    wp_topic_list_free(&daemon->stale_filters);
}

bool wp_start_web(wp_daemon *daemon, wp_error *error)
{
    const wp_http_config *http = &daemon->line->http;
    if (!http->enabled)
        return true;
    daemon->web = wp_web_start(daemon->loop, http, wp_on_query, daemon, error);
    if (daemon->web)
        wp_log_info(&daemon->log, "the page is at %s", wp_web_url(daemon->web));
    else if (!http->given)
        /* A second line on this host must not fail for a port that nobody asked for. */
        wp_log_warning(&daemon->log, "running without the page: %s", error->message);
    return daemon->web || !http->given;
}

static bool check_fixed(const wp_line *old, const wp_line *new, wp_error *error)
{
    const char *changed = NULL;
    if (strcmp(old->state_dir, new->state_dir) != 0)
        changed = "state_dir";
    else if (strcmp(old->control_socket, new->control_socket) != 0)
        changed = "control_socket";
    else if (old->clock != new->clock)
        changed = "clock";
    return !changed || wp_fail(error, WP_BAD_INPUT,
                               "%s: [line] %s cannot change while the daemon runs; restart it",
                               new->config_path, changed);
}

static bool same_http(const wp_http_config *a, const wp_http_config *b)
{
    return a->enabled == b->enabled &&
           (!a->enabled || (a->port == b->port && strcmp(a->host, b->host) == 0));
}

static void switch_to(wp_daemon *daemon, wp_setup *setup)
{
    wp_setup *old = daemon->setup;
    daemon->setup = setup;
    daemon->line = setup->line;
    wp_decoder_inherit(setup->decoder, old->decoder);
    wp_claim_topics(daemon);
    if (!daemon->web || !same_http(&old->line->http, &setup->line->http)) {
        wp_error error;
        wp_web_stop(daemon->web);
        daemon->web = NULL;
        if (!wp_start_web(daemon, &error))
            wp_log_error(&daemon->log, "running without the page: %s", error.message);
    }
    wp_setup_free(old);
}

static bool try_reload(wp_daemon *daemon, wp_error *error)
{
    wp_setup *setup = wp_setup_load(daemon->line->config_path, error);
    if (!setup || !check_fixed(daemon->line, setup->line, error))
        goto refused;
    if (!daemon->failing)
        wp_save_engine(daemon, true);
    if (!wp_commit(daemon)) {
        *error = daemon->failure;
        goto refused;
    }
    if (!wp_broker_reconfigure(daemon->broker, &setup->line->mqtt, error))
        goto refused;
    if (!wp_restore(daemon, setup, error)) {
        wp_error ignored;
        wp_broker_reconfigure(daemon->broker, &daemon->line->mqtt, &ignored);
        goto refused;
    }
    switch_to(daemon, setup);
    return true;
refused:
    wp_setup_free(setup);
    return false;
}

bool wp_reload(wp_daemon *daemon, wp_error *error)
{
    sd_notify(0, "RELOADING=1");
    bool reloaded = try_reload(daemon, error);
    if (reloaded) {
        for (size_t i = 0; i < daemon->line->warning_count; i++)
            wp_log_warning(&daemon->log, "%s", daemon->line->warnings[i]);
        wp_log_info(&daemon->log, "reloaded %s: %zu parts", daemon->line->config_path,
                    daemon->line->part_count);
        wp_start_chores(daemon);
        wp_turn(daemon, true);
    } else {
        wp_log_error(&daemon->log, "not reloaded, the old configuration stays: %s", error->message);
    }
    sd_notify(0, "READY=1");
    return reloaded;
}
