-- A file of keys in format 1, as a crash left it, with an email and a message owed. It must never change.
PRAGMA application_id = 1181053515;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE commits (id INTEGER PRIMARY KEY CHECK (id = 1), stamp INTEGER NOT NULL);
INSERT INTO "commits" VALUES(1,9);
CREATE TABLE history (
    kind TEXT NOT NULL, key TEXT NOT NULL, turn INTEGER NOT NULL, at INTEGER NOT NULL, expires INTEGER NOT NULL, name TEXT NOT NULL, source TEXT,
    message_type TEXT, message_version INTEGER, message_json TEXT, version INTEGER NOT NULL, json TEXT NOT NULL, trace TEXT, UNIQUE (kind, key, turn));
INSERT INTO "history" VALUES('account','a',1,1893456000000,1896048000000,'Log',NULL,'Log',1,'{"Numbers":[1]}',1,'{"Key":"a","Numbers":[1],"Tags":[],"Counted":0,"Armed":{},"Fired":[],"Job":null,"IsFinished":false,"Junk":null}',NULL);
CREATE TABLE ids (
    kind TEXT NOT NULL, key TEXT NOT NULL, id TEXT NOT NULL, expires INTEGER NOT NULL, type TEXT, version INTEGER, json TEXT, UNIQUE (kind, key, id));
INSERT INTO "ids" VALUES('order','A-2','request-7',1893542400000,NULL,NULL,NULL);
INSERT INTO "ids" VALUES('order','A-2','request-8',1893542400000,'Boolean',1,'true');
CREATE TABLE keys (
    row INTEGER PRIMARY KEY, kind TEXT NOT NULL, key TEXT NOT NULL, stamp INTEGER NOT NULL, version INTEGER NOT NULL, json TEXT NOT NULL,
    checksum TEXT, tags TEXT, deadlines TEXT, due INTEGER, expires INTEGER, awake INTEGER NOT NULL,
    life INTEGER NOT NULL, changed INTEGER NOT NULL, UNIQUE (kind, key));
INSERT INTO "keys" VALUES(1,'account','a',3,1,'{"Key":"a","Numbers":[1],"Tags":[],"Counted":0,"Armed":{},"Fired":[],"Job":null,"IsFinished":false,"Junk":null}','59a040e52d0e3a06',NULL,NULL,NULL,NULL,0,77,1893456000000);
INSERT INTO "keys" VALUES(2,'order','A-1',4,1,'{"Number":"A-1","Status":"unpaid","Sku":"tea"}','037b54bfa33439e4','["unpaid"]','[{"child":"","name":"unpaid","time":"90.00:00:00","due":"2030-04-01T00:00:00+00:00","hasFired":false}]',1901232000000,NULL,0,77,1893456000000);
INSERT INTO "keys" VALUES(3,'order','A-2',9,1,'{"Number":"A-2","Status":"cancelled","Sku":"tea"}','e6d2e34045d7093a','["cancelled"]',NULL,NULL,NULL,0,77,1893456000000);
INSERT INTO "keys" VALUES(4,'stock','tea',8,1,'{"Held":2}','e0877748489a06e3',NULL,NULL,NULL,NULL,0,77,1893456000000);
CREATE TABLE outbox (
    row INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, key TEXT NOT NULL, to_kind TEXT NOT NULL, to_key TEXT NOT NULL,
    type TEXT NOT NULL, version INTEGER NOT NULL, json TEXT NOT NULL, trace TEXT, id TEXT,
    tries INTEGER NOT NULL, error TEXT, parked_at INTEGER, queue TEXT NOT NULL, state INTEGER NOT NULL, due INTEGER, life INTEGER NOT NULL DEFAULT 0);
INSERT INTO "outbox" VALUES(3,'order','A-2','stock','tea','Hold',1,'{"Units":-1}',NULL,NULL,0,NULL,NULL,'',1,1893456000000,0);
INSERT INTO "outbox" VALUES(4,'order','A-2','','','Email',1,'{"Order":"A-2","Text":"Cancelled"}',NULL,'1abae289c0ca4c7889ac11cf9896cd8e',0,NULL,NULL,'order',1,1893456000000,77);
CREATE TABLE replaced_keys (
    kind TEXT NOT NULL, key TEXT NOT NULL, version INTEGER NOT NULL, json TEXT NOT NULL, checksum TEXT, UNIQUE (kind, key, version));
CREATE TABLE tags (kind TEXT NOT NULL, key TEXT NOT NULL, tag TEXT NOT NULL, PRIMARY KEY (kind, key, tag)) WITHOUT ROWID;
INSERT INTO "tags" VALUES('order','A-2','cancelled');
INSERT INTO "tags" VALUES('order','A-1','unpaid');
CREATE TABLE unloadable (kind TEXT NOT NULL, key TEXT NOT NULL, error TEXT NOT NULL, tries INTEGER NOT NULL, since INTEGER NOT NULL, UNIQUE (kind, key));
CREATE INDEX keys_by_due ON keys (due) WHERE due IS NOT NULL;
CREATE INDEX keys_awake ON keys (awake) WHERE awake = 1;
CREATE INDEX tags_by_tag ON tags (kind, tag, key);
CREATE INDEX ids_by_expiry ON ids (expires);
CREATE INDEX outbox_by_lane ON outbox (kind, key, to_kind, to_key, state);
CREATE INDEX outbox_by_due ON outbox (queue, due) WHERE due IS NOT NULL;
CREATE INDEX outbox_parked ON outbox (state) WHERE state = 4;
CREATE INDEX history_by_expiry ON history (expires);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('outbox',4);
COMMIT;
