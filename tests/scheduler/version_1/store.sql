BEGIN TRANSACTION;
CREATE TABLE attempts (
	id INTEGER NOT NULL,
	job_id INTEGER NOT NULL,
	step TEXT NOT NULL,
	part INTEGER NOT NULL,
	number INTEGER NOT NULL,
	worker TEXT,
	started_at DATETIME NOT NULL,
	ended_at DATETIME NOT NULL,
	fault TEXT,
	error TEXT,
	CONSTRAINT pk_attempts PRIMARY KEY (id),
	CONSTRAINT fk_attempts_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
INSERT INTO "attempts" VALUES(1,1,'partition:numbers',0,1,'host:28562','2026-12-21 06:18:00.524053','2026-12-21 06:18:00.576839',NULL,NULL);
INSERT INTO "attempts" VALUES(2,1,'square',0,1,'host:28562','2026-12-21 06:18:00.614160','2026-12-21 06:18:00.630479',NULL,NULL);
INSERT INTO "attempts" VALUES(3,1,'square',1,1,'host:28562','2026-12-21 06:18:00.632149','2026-12-21 06:18:00.660001',NULL,NULL);
INSERT INTO "attempts" VALUES(4,1,'total',0,1,'host:28562','2026-12-21 06:18:00.743571','2026-12-21 06:18:00.755050',NULL,NULL);
INSERT INTO "attempts" VALUES(5,1,'report',0,1,'host:28562','2026-12-21 06:18:00.760209','2026-12-21 06:18:00.900925',NULL,NULL);
CREATE TABLE coordinators (
	name TEXT NOT NULL,
	version TEXT NOT NULL,
	seen_at DATETIME NOT NULL,
	engine TEXT NOT NULL,
	CONSTRAINT pk_coordinators PRIMARY KEY (name)
);
CREATE TABLE datasets (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
	name TEXT NOT NULL,
	sha256 TEXT NOT NULL,
	size BIGINT NOT NULL,
	search_text TEXT NOT NULL,
	uploaded_by TEXT,
	uploaded_at DATETIME NOT NULL,
	CONSTRAINT uq_datasets_sha256_name UNIQUE (sha256, name)
);
INSERT INTO "datasets" VALUES(1,'numbers.csv','398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb',12,'numbers.csv',NULL,'2026-12-21 06:18:01.074372');
CREATE TABLE events (
	id INTEGER NOT NULL,
	job_id INTEGER NOT NULL,
	at DATETIME NOT NULL,
	kind TEXT NOT NULL,
	text TEXT NOT NULL,
	CONSTRAINT pk_events PRIMARY KEY (id),
	CONSTRAINT fk_events_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
INSERT INTO "events" VALUES(1,1,'2026-12-21 06:18:00.422408','submitted','Submitted by analyst.');
INSERT INTO "events" VALUES(2,1,'2026-12-21 06:18:00.666826','started','Started.');
INSERT INTO "events" VALUES(3,1,'2026-12-21 06:18:00.919506','succeeded','Succeeded.');
INSERT INTO "events" VALUES(4,2,'2026-12-21 06:18:01.057622','submitted','Submitted.');
INSERT INTO "events" VALUES(5,2,'2026-12-21 06:18:01.066583','cancelled','Cancelled.');
INSERT INTO "events" VALUES(6,3,'2026-12-21 06:18:01.120134','submitted','Submitted.');
CREATE TABLE holdings (
	job_id INTEGER NOT NULL,
	"key" TEXT NOT NULL,
	CONSTRAINT pk_holdings PRIMARY KEY (job_id, "key"),
	CONSTRAINT fk_holdings_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
INSERT INTO "holdings" VALUES(1,'outputs/6277c83044f1e55983f844eedc929775');
INSERT INTO "holdings" VALUES(1,'datasets/398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb');
INSERT INTO "holdings" VALUES(1,'outputs/dc971fcd8553b329991379fdbf6dbde7');
INSERT INTO "holdings" VALUES(1,'jobs/407fa33308f3eed327ccc27e4fa529cd.json');
INSERT INTO "holdings" VALUES(1,'outputs/a044e7c47a1efb1709c52f7a318042b5');
INSERT INTO "holdings" VALUES(1,'outputs/0961af4e28a2fabaab9fd5977cec4115');
INSERT INTO "holdings" VALUES(2,'jobs/b7c71830820c14b2bef14923c86a1ad8.json');
INSERT INTO "holdings" VALUES(2,'outputs/6277c83044f1e55983f844eedc929775');
INSERT INTO "holdings" VALUES(2,'datasets/398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb');
INSERT INTO "holdings" VALUES(2,'outputs/34446cba27c2d5a1a8250e0d9d329332');
INSERT INTO "holdings" VALUES(2,'outputs/1307b471922d7bceefe34d1c9096582e');
INSERT INTO "holdings" VALUES(2,'outputs/0961af4e28a2fabaab9fd5977cec4115');
INSERT INTO "holdings" VALUES(3,'jobs/0ac9dc8f2d0319251002b9407e79fbac.json');
INSERT INTO "holdings" VALUES(3,'outputs/c9fce9b34526c984322dc3750d8deeae');
INSERT INTO "holdings" VALUES(3,'outputs/6277c83044f1e55983f844eedc929775');
INSERT INTO "holdings" VALUES(3,'datasets/398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb');
INSERT INTO "holdings" VALUES(3,'outputs/8645ea734b4ec82a5231a1368e479ec3');
INSERT INTO "holdings" VALUES(3,'outputs/0961af4e28a2fabaab9fd5977cec4115');
CREATE TABLE identity (
	name TEXT NOT NULL,
	CONSTRAINT pk_identity PRIMARY KEY (name)
);
INSERT INTO "identity" VALUES('62a03c41fc91428f944b46ec25c59089');
CREATE TABLE jobs (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
	name TEXT NOT NULL,
	study TEXT NOT NULL,
	state TEXT NOT NULL,
	priority INTEGER NOT NULL,
	submitted_by TEXT,
	schedule_id INTEGER,
	coordinator TEXT,
	idempotency_key TEXT,
	fingerprint TEXT,
	search_text TEXT NOT NULL,
	submitted_at DATETIME NOT NULL,
	queued_at DATETIME NOT NULL,
	started_at DATETIME,
	ended_at DATETIME,
	waiting TEXT,
	seconds_left FLOAT,
	fault TEXT,
	error TEXT,
	error_field TEXT,
	result_key TEXT,
	job TEXT NOT NULL,
	CONSTRAINT ck_jobs_result CHECK ((state = 'succeeded') = (result_key IS NOT NULL)),
	CONSTRAINT ck_jobs_state CHECK (state IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
	CONSTRAINT fk_jobs_coordinator FOREIGN KEY(coordinator) REFERENCES coordinators (name) ON DELETE SET NULL,
	CONSTRAINT fk_jobs_schedule_id FOREIGN KEY(schedule_id) REFERENCES schedules (id) ON DELETE SET NULL,
	CONSTRAINT uq_jobs_idempotency_key UNIQUE (idempotency_key)
);
INSERT INTO "jobs" VALUES(1,'Finished','drill','succeeded',0,'analyst',NULL,NULL,'55c30e8661a83d3e048c3c35aa3afd6a','897461b7783ae11ac427858f27655f9e','finished drill analyst numbers.csv','2026-12-21 06:18:00.409321','2026-12-21 06:18:00.409321','2026-12-21 06:18:00.524053','2026-12-21 06:18:00.904358',NULL,NULL,NULL,NULL,NULL,'dc971fcd8553b329991379fdbf6dbde7','{"study":"drill","name":"Finished","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"sheet":null,"encoding":null,"date_format":null}}},"options":{"stand":"","tasks":2,"seconds":0.0,"factor":1.0},"partitions":4}');
INSERT INTO "jobs" VALUES(2,'Cancelled','drill','cancelled',0,NULL,NULL,NULL,NULL,'c1864c7fd1891ea16b3421318f4ef71b','cancelled drill  numbers.csv','2026-12-21 06:18:01.050549','2026-12-21 06:18:01.050549',NULL,'2026-12-21 06:18:01.064844',NULL,NULL,NULL,NULL,NULL,NULL,'{"study":"drill","name":"Cancelled","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"sheet":null,"encoding":null,"date_format":null}}},"options":{"stand":"","tasks":2,"seconds":0.0,"factor":2.0},"partitions":4}');
INSERT INTO "jobs" VALUES(3,'Weekly','drill','queued',0,NULL,1,NULL,NULL,NULL,'weekly drill  numbers.csv','2026-12-21 06:18:01.103883','2026-12-21 06:18:01.103883',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'{"study":"drill","name":"Weekly","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"sheet":null,"encoding":null,"date_format":null}}},"options":{"stand":"","tasks":2,"seconds":0.0,"factor":3.0},"partitions":4}');
CREATE TABLE obligor_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT obligor_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "obligor_version" VALUES('1');
CREATE TABLE schedule_runs (
	id INTEGER NOT NULL,
	schedule_id INTEGER NOT NULL,
	due_at DATETIME NOT NULL,
	fired_at DATETIME NOT NULL,
	manual BOOLEAN NOT NULL,
	outcome TEXT NOT NULL,
	note TEXT,
	job_id INTEGER,
	CONSTRAINT pk_schedule_runs PRIMARY KEY (id),
	CONSTRAINT fk_schedule_runs_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE SET NULL,
	CONSTRAINT fk_schedule_runs_schedule_id FOREIGN KEY(schedule_id) REFERENCES schedules (id) ON DELETE CASCADE,
	CONSTRAINT uq_schedule_runs_schedule_id_due_at_manual UNIQUE (schedule_id, due_at, manual)
);
INSERT INTO "schedule_runs" VALUES(1,1,'2026-12-21 06:18:01.120266','2026-12-21 06:18:01.120279',1,'submitted',NULL,3);
CREATE TABLE schedules (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
	name TEXT NOT NULL,
	cron TEXT NOT NULL,
	timezone TEXT NOT NULL,
	priority INTEGER NOT NULL,
	created_by TEXT,
	created_at DATETIME NOT NULL,
	next_at DATETIME,
	request TEXT NOT NULL
);
INSERT INTO "schedules" VALUES(1,'Weekly','0 6 * * 1','Europe/Helsinki',0,NULL,'2026-12-21 06:18:01.080967',NULL,'{"study":"drill","name":null,"inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"sheet":null,"encoding":null,"date_format":null}}},"options":{"tasks":2,"factor":3},"partitions":null}');
CREATE TABLE stages (
	job_id INTEGER NOT NULL,
	position INTEGER NOT NULL,
	name TEXT NOT NULL,
	done INTEGER NOT NULL,
	total INTEGER,
	running INTEGER NOT NULL,
	reused INTEGER NOT NULL,
	CONSTRAINT pk_stages PRIMARY KEY (job_id, position),
	CONSTRAINT fk_stages_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
INSERT INTO "stages" VALUES(1,0,'partition',1,1,0,0);
INSERT INTO "stages" VALUES(1,1,'square',2,2,0,0);
INSERT INTO "stages" VALUES(1,2,'total',1,1,0,0);
INSERT INTO "stages" VALUES(1,3,'report',1,1,0,0);
INSERT INTO "stages" VALUES(2,0,'partition',0,NULL,0,0);
INSERT INTO "stages" VALUES(2,1,'square',0,NULL,0,0);
INSERT INTO "stages" VALUES(2,2,'total',0,NULL,0,0);
INSERT INTO "stages" VALUES(2,3,'report',0,NULL,0,0);
INSERT INTO "stages" VALUES(3,0,'partition',0,NULL,0,0);
INSERT INTO "stages" VALUES(3,1,'square',0,NULL,0,0);
INSERT INTO "stages" VALUES(3,2,'total',0,NULL,0,0);
INSERT INTO "stages" VALUES(3,3,'report',0,NULL,0,0);
CREATE TABLE tasks (
	job_id INTEGER NOT NULL,
	step TEXT NOT NULL,
	part INTEGER NOT NULL,
	attempts INTEGER NOT NULL,
	faults INTEGER NOT NULL,
	CONSTRAINT pk_tasks PRIMARY KEY (job_id, step, part),
	CONSTRAINT fk_tasks_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
CREATE TABLE tokens (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
	name TEXT NOT NULL,
	sha256 TEXT NOT NULL,
	created_at DATETIME NOT NULL,
	revoked_at DATETIME,
	CONSTRAINT uq_tokens_sha256 UNIQUE (sha256)
);
INSERT INTO "tokens" VALUES(1,'analyst','8ef277a1b25d23a3730e26497ced3c8ba462530863352642a5419b1b5c5f3986','2026-12-21 06:18:01.137405',NULL);
CREATE INDEX ix_jobs_coordinator ON jobs (coordinator);
CREATE INDEX ix_jobs_schedule_id ON jobs (schedule_id);
CREATE INDEX ix_jobs_state_id ON jobs (state, id);
CREATE INDEX ix_jobs_study_id ON jobs (study, id);
CREATE INDEX ix_attempts_fault ON attempts (fault);
CREATE INDEX ix_attempts_job_id ON attempts (job_id);
CREATE INDEX ix_events_job_id ON events (job_id);
CREATE INDEX ix_holdings_key ON holdings ("key");
CREATE INDEX ix_schedule_runs_job_id ON schedule_runs (job_id);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('datasets',1);
INSERT INTO "sqlite_sequence" VALUES('jobs',3);
INSERT INTO "sqlite_sequence" VALUES('schedules',1);
INSERT INTO "sqlite_sequence" VALUES('tokens',1);
COMMIT;
