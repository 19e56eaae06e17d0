-- Times are microseconds since 1970-01-01 UTC. Hours are hours of operation. Machines, parts and
-- types are stored by name, so that history outlives any change to the parts list.

CREATE TABLE channels (
    id INTEGER PRIMARY KEY,
    machine TEXT NOT NULL,
    signal TEXT NOT NULL,
    UNIQUE (machine, signal)
);

-- Time comes first in the key, so that a commit appends to one page instead of one a channel.
CREATE TABLE readings (
    time INTEGER NOT NULL,
    channel INTEGER NOT NULL,
    value REAL NOT NULL,
    PRIMARY KEY (time, channel)
) WITHOUT ROWID;

CREATE TABLE rollups (
    span_hours INTEGER NOT NULL,
    time INTEGER NOT NULL,
    channel INTEGER NOT NULL,
    count INTEGER NOT NULL,
    mean REAL NOT NULL,
    min REAL NOT NULL,
    max REAL NOT NULL,
    PRIMARY KEY (span_hours, time, channel)
) WITHOUT ROWID;

CREATE TABLE events (
    number INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    machine TEXT NOT NULL,
    part TEXT NOT NULL,
    event TEXT NOT NULL,
    condition TEXT,
    id TEXT
);
CREATE INDEX events_by_time ON events (time);
CREATE UNIQUE INDEX events_by_id ON events (id, machine, part, event) WHERE id IS NOT NULL;

CREATE TABLE inspections (
    time INTEGER NOT NULL,
    machine TEXT NOT NULL,
    produced INTEGER NOT NULL,
    rejected INTEGER NOT NULL,
    id TEXT,
    PRIMARY KEY (time, machine)
) WITHOUT ROWID;
CREATE UNIQUE INDEX inspections_by_id ON inspections (id, machine) WHERE id IS NOT NULL;

CREATE TABLE lives (
    number INTEGER PRIMARY KEY,
    id INTEGER NOT NULL UNIQUE,
    machine TEXT NOT NULL,
    part TEXT NOT NULL,
    type TEXT NOT NULL,
    started INTEGER NOT NULL,
    ended INTEGER NOT NULL,
    hours REAL NOT NULL,
    failed INTEGER NOT NULL,
    readings INTEGER NOT NULL,
    outcome INTEGER NOT NULL, -- wp_outcome
    unused_hours REAL,
    -- For the life fit: it would have failed between these ages, and was watched from the third.
    span_from REAL NOT NULL,
    span_to REAL,
    span_entry REAL NOT NULL
);
CREATE INDEX lives_by_part ON lives (machine, part, ended);
CREATE INDEX lives_by_end ON lives (ended);

-- What learning keeps of a life's readings.
CREATE TABLE traces (
    life INTEGER PRIMARY KEY,
    trace BLOB NOT NULL
);

-- The recent course of each part's RUL.
CREATE TABLE estimates (
    machine TEXT NOT NULL,
    part TEXT NOT NULL,
    time INTEGER NOT NULL,
    low REAL NOT NULL,
    median REAL NOT NULL,
    high REAL NOT NULL,
    PRIMARY KEY (machine, part, time)
) WITHOUT ROWID;

CREATE TABLE revisions (
    revision INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    reason TEXT NOT NULL,
    summary TEXT NOT NULL -- JSON, as `wearplan history` shows it
);

-- Versioned pieces of the engine's state, and the published schedule.
CREATE TABLE state (
    key TEXT PRIMARY KEY,
    value BLOB NOT NULL
);

-- How far each background task has come.
CREATE TABLE marks (
    name TEXT PRIMARY KEY,
    value INTEGER NOT NULL
) WITHOUT ROWID;

-- What the broker holds for us, so that it can be taken back: retained topics and subscriptions.
CREATE TABLE topics (
    kind TEXT NOT NULL,
    topic TEXT NOT NULL,
    PRIMARY KEY (kind, topic)
) WITHOUT ROWID;

-- An import waits here until all of it has arrived, and is then stored a chunk at a time.
CREATE TABLE import_chunks (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    events INTEGER NOT NULL,
    row_count INTEGER NOT NULL,
    rows TEXT NOT NULL -- JSON
);
