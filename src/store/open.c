/* Opening the database: the lock, the checks and the migrations. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/embedded.h"
#include "store/sql.h"

extern const wp_embedded_file wp_migrations[];

#define RESTORE "To restore, move wearplan.db* aside and copy a backup to wearplan.db"

enum {
    APPLICATION_ID = 0x5750504c, /* "WPPL" */
    SMALL_DATABASE = 8 << 20,    /* bytes that can be checked whole without a felt delay */
    OPENING_WAIT_MS = 5000,
    RUNNING_WAIT_MS = 50,
};

static bool make_folder(const char *folder, wp_error *error)
{
    char *path = wp_format("%s/", folder);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        bool exists = access(path, F_OK) == 0 || mkdir(path, 0750) == 0 || errno == EEXIST;
        if (!exists) {
            wp_error_set(error, WP_FAILED,
                         "cannot create %s: %s; set state_dir to a folder that this user may write",
                         path, strerror(errno));
            free(path);
            return false;
        }
        *slash = '/';
    }
    free(path);
    return true;
}

static bool take_lock(wp_store *store, const char *folder, wp_error *error)
{
    char *path = wp_format("%s/wearplan.lock", folder);
    store->lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0640);
    free(path);
    if (store->lock >= 0 && flock(store->lock, LOCK_EX | LOCK_NB) == 0)
        return true;
    if (errno == EWOULDBLOCK)
        return wp_fail(error, WP_FAILED,
                       "another wearpland is already running on %s; stop it, or give this line a "
                       "state_dir of its own",
                       folder);
    return wp_fail(error, WP_FAILED,
                   "cannot lock %s: %s; set state_dir to a folder that this user may write", folder,
                   strerror(errno));
}

/* A clean stop leaves this in the lock file. If it still fits, nobody has touched the database. */
typedef struct {
    char text[96];
} file_stamp;

static file_stamp stamp_of(const char *path)
{
    file_stamp stamp = {""};
    struct stat file;
    if (stat(path, &file) == 0)
        snprintf(stamp.text, sizeof stamp.text, "%lld %lld.%ld %llu\n", (long long)file.st_size,
                 (long long)file.st_mtim.tv_sec, file.st_mtim.tv_nsec,
                 (unsigned long long)file.st_ino);
    return stamp;
}

static void leave_stamp(const wp_store *store, const char *text)
{
    /* A stamp that is lost only costs a full check. */
    if (ftruncate(store->lock, 0) == 0 && pwrite(store->lock, text, strlen(text), 0) < 0)
        return;
}

static off_t size_of(const char *path, const char *suffix)
{
    char *whole = wp_format("%s%s", path, suffix);
    struct stat file;
    off_t size = stat(whole, &file) == 0 ? file.st_size : -1;
    free(whole);
    return size;
}

/* A backup is not in WAL mode, so a log beside one is another database's, and would ruin it. */
static bool is_backup(const char *path)
{
    char header[20] = "";
    FILE *file = fopen(path, "rbe");
    bool whole = file && fread(header, 1, sizeof header, file) == sizeof header;
    if (file)
        fclose(file);
    return whole && strcmp(header, "SQLite format 3") == 0 && header[18] == 1;
}

/* What the files tell before SQLite opens them. */
static bool look_at_files(const wp_store *store, bool *check_all, wp_error *error)
{
    file_stamp left = {""};
    bool stamped = pread(store->lock, left.text, sizeof left.text - 1, 0) > 0;
    off_t size = size_of(store->path, "");
    bool crashed = size_of(store->path, "-wal") > 0;
    if (size == 0 && (stamped || crashed))
        return wp_fail(error, WP_FAILED, "%s is damaged: it is empty. " RESTORE, store->path);
    if (crashed && is_backup(store->path))
        return wp_fail(error, WP_FAILED,
                       "%s is a restored backup, but the old database's wearplan.db-wal lies "
                       "beside it; move that and wearplan.db-shm aside",
                       store->path);
    if (size < 0)
        leave_stamp(store, "");
    *check_all =
        crashed ? size < SMALL_DATABASE : strcmp(left.text, stamp_of(store->path).text) != 0;
    return true;
}

static bool passes(wp_store *store, const char *check, wp_error *error)
{
    sqlite3_stmt *row = wp_sql_read(store, check, "");
    if (!wp_sql_next(store, row))
        return false;
    bool sound = strcmp(wp_sql_text(row, 0), "ok") == 0;
    if (!sound)
        wp_error_set(error, WP_FAILED, "%s is damaged, and was left as it is. " RESTORE,
                     store->path);
    sqlite3_reset(row);
    return sound;
}

static int64_t migration_count(void)
{
    int64_t count = 0;
    while (wp_migrations[count].name)
        count++;
    return count;
}

static bool check(wp_store *store, bool check_all, int64_t *version, wp_error *error)
{
    *version = wp_sql_integer(store, "PRAGMA user_version", "");
    int64_t owner = wp_sql_integer(store, "PRAGMA application_id", "");
    int64_t tables = wp_sql_integer(store, "SELECT count(*) FROM sqlite_master", "");
    if (store->failed)
        return false;
    if (*version > migration_count())
        return wp_fail(error, WP_FAILED,
                       "%s is from a newer release of wearplan (schema %lld; this one knows up to "
                       "%lld), and was left as it is. Install that release again, or restore a "
                       "backup from before it",
                       store->path, (long long)*version, (long long)migration_count());
    if (tables == 0 && *version == 0)
        return true;
    if (owner != APPLICATION_ID || *version <= 0)
        return wp_fail(error, WP_FAILED,
                       "%s is not a wearplan database, or is damaged, and was left as it is. "
                       "Choose another state_dir, or restore a backup",
                       store->path);
    if (check_all)
        return passes(store, "PRAGMA quick_check(1)", error);
    return passes(store, "PRAGMA quick_check(state)", error) &&
           passes(store, "PRAGMA quick_check(channels)", error);
}

static bool run(wp_store *store, const char *sql)
{
    if (!store->failed && sqlite3_exec(store->db, sql, NULL, NULL, NULL) != SQLITE_OK)
        wp_sql_fail(store);
    return !store->failed;
}

/* All in one transaction, so that an upgrade that fails leaves the old release's database. */
static bool migrate(wp_store *store, int64_t version)
{
    if (version == migration_count())
        return true;
    run(store, "BEGIN IMMEDIATE");
    for (; wp_migrations[version].name; version++)
        run(store, wp_migrations[version].data);
    char *finish = wp_format("PRAGMA application_id = %d; PRAGMA user_version = %lld; COMMIT",
                             APPLICATION_ID, (long long)version);
    run(store, finish);
    free(finish);
    return !store->failed;
}

static bool connect_to(wp_store *store, wp_error *error)
{
    bool check_all = true;
    if (!look_at_files(store, &check_all, error))
        return false;
    const int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    if (sqlite3_open_v2(store->path, &store->db, flags, NULL) != SQLITE_OK) {
        wp_sql_fail(store);
        return false;
    }
    sqlite3_busy_timeout(store->db, OPENING_WAIT_MS);
    /* Closing a database that we refuse must not write its log into it. */
    sqlite3_db_config(store->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    int64_t version = 0;
    return check(store, check_all, &version, error) &&
           run(store, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                      "PRAGMA secure_delete = OFF; PRAGMA journal_size_limit = 8388608;"
                      "PRAGMA temp_store = MEMORY") &&
           migrate(store, version);
}

static void release(wp_store *store, bool stamp)
{
    wp_channels_free(store->channels);
    wp_rollups_free(store->rollups);
    for (size_t i = 0; i < store->prepared_count; i++)
        sqlite3_finalize(store->prepared[i].statement);
    sqlite3_close(store->db);
    if (stamp)
        leave_stamp(store, stamp_of(store->path).text);
    if (store->lock >= 0)
        close(store->lock);
    free(store->prepared);
    free(store->path);
    free(store);
}

wp_store *wp_store_open(const char *state_dir, wp_error *error)
{
    wp_store *store = WP_NEW(wp_store, 1);
    store->lock = -1;
    store->path = wp_format("%s/wearplan.db", state_dir);
    if (!make_folder(state_dir, error) || !take_lock(store, state_dir, error) ||
        !connect_to(store, error)) {
        if (store->failed)
            wp_error_set(error, WP_FAILED, "%s", store->failure.message);
        release(store, false);
        return NULL;
    }
    sqlite3_db_config(store->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
    sqlite3_busy_timeout(store->db, RUNNING_WAIT_MS);
    return store;
}

void wp_store_close(wp_store *store)
{
    /* After any failure, the next start checks the whole file. */
    if (store)
        release(store, store->failure.code == WP_OK);
}
