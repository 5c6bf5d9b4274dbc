BEGIN TRANSACTION;
CREATE TABLE alerts (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	at DATETIME NOT NULL, 
	kind TEXT NOT NULL, 
	title TEXT NOT NULL, 
	text TEXT NOT NULL, 
	schedule_id INTEGER, 
	job_id INTEGER
);
INSERT INTO "alerts" VALUES(1,'2026-12-25 16:43:34.907067','limit_crossed','Paused (schedule 2): mean_pd is above its limit','Job 5: Mean PD (mean_pd) is 1.06%: 0.0105997 is above 0.',2,5);
INSERT INTO "alerts" VALUES(2,'2026-12-25 16:43:35.558771','stale','Drill (schedule 3): its data are stale','Job 7 succeeded. Its data have no date, so they cannot be shown to be under 3d old.',3,7);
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
INSERT INTO "attempts" VALUES(1,1,'inspect:numbers',0,1,'server:13966','2026-12-25 16:43:29.930765','2026-12-25 16:43:29.990394',NULL,NULL);
INSERT INTO "attempts" VALUES(2,2,'inspect:fundamentals',0,1,'server:13966','2026-12-25 16:43:28.661194','2026-12-25 16:43:29.946102',NULL,NULL);
INSERT INTO "attempts" VALUES(3,2,'partition:fundamentals',0,1,'server:13966','2026-12-25 16:43:30.102023','2026-12-25 16:43:30.220463',NULL,NULL);
INSERT INTO "attempts" VALUES(4,3,'inspect:fundamentals',0,1,'server:13966','2026-12-25 16:43:30.162118','2026-12-25 16:43:30.271827','input','x.csv: no column ''firm'' among ''x''. Add it, or say which it is: columns = { firm = "its header" }. If all rows have the same, set `constants = { firm = "…" }`.
x.csv: no column ''date'' among ''x''. Add it, or say which it is: columns = { date = "its header" }. If all rows have the same, set `constants = { date = "…" }`.
x.csv: no column ''liabilities'' or ''debt_long'' among ''x''. Add it, or say which it is: columns = { liabilities = "its header" }.');
INSERT INTO "attempts" VALUES(5,2,'measure',0,1,'server:13966','2026-12-25 16:43:30.326384','2026-12-25 16:43:30.510321',NULL,NULL);
INSERT INTO "attempts" VALUES(6,2,'measure',1,1,'server:13966','2026-12-25 16:43:30.497787','2026-12-25 16:43:30.692018',NULL,NULL);
INSERT INTO "attempts" VALUES(7,2,'measure',2,1,'server:13966','2026-12-25 16:43:30.708152','2026-12-25 16:43:30.794861',NULL,NULL);
INSERT INTO "attempts" VALUES(8,2,'measure',3,1,'server:13966','2026-12-25 16:43:30.800444','2026-12-25 16:43:30.877192',NULL,NULL);
INSERT INTO "attempts" VALUES(9,2,'screen:panel',0,1,'server:13966','2026-12-25 16:43:30.930676','2026-12-25 16:43:30.980718',NULL,NULL);
INSERT INTO "attempts" VALUES(10,2,'estimate',0,1,'server:13966','2026-12-25 16:43:31.004904','2026-12-25 16:43:31.034875',NULL,NULL);
INSERT INTO "attempts" VALUES(11,4,'partition:numbers',0,1,'server:13966','2026-12-25 16:43:30.882933','2026-12-25 16:43:30.916978',NULL,NULL);
INSERT INTO "attempts" VALUES(12,1,'square',0,1,'server:13966','2026-12-25 16:43:31.206864','2026-12-25 16:43:31.226521',NULL,NULL);
INSERT INTO "attempts" VALUES(13,2,'estimate',1,1,'server:13966','2026-12-25 16:43:31.040452','2026-12-25 16:43:31.071285',NULL,NULL);
INSERT INTO "attempts" VALUES(14,2,'estimate',2,1,'server:13966','2026-12-25 16:43:31.124203','2026-12-25 16:43:31.147921',NULL,NULL);
INSERT INTO "attempts" VALUES(15,2,'estimate',3,1,'server:13966','2026-12-25 16:43:31.137925','2026-12-25 16:43:31.197447',NULL,NULL);
INSERT INTO "attempts" VALUES(16,2,'sample',0,1,'server:13966','2026-12-25 16:43:31.246379','2026-12-25 16:43:31.287057',NULL,NULL);
INSERT INTO "attempts" VALUES(17,2,'regress:paper',0,1,'server:13966','2026-12-25 16:43:31.388035','2026-12-25 16:43:31.411518',NULL,NULL);
INSERT INTO "attempts" VALUES(18,2,'regress:paper',1,1,'server:13966','2026-12-25 16:43:31.432220','2026-12-25 16:43:31.463341',NULL,NULL);
INSERT INTO "attempts" VALUES(19,2,'describe',0,1,'server:13966','2026-12-25 16:43:31.468532','2026-12-25 16:43:31.542714',NULL,NULL);
INSERT INTO "attempts" VALUES(20,4,'square',1,1,'server:13966','2026-12-25 16:43:31.330782','2026-12-25 16:43:31.349335',NULL,NULL);
INSERT INTO "attempts" VALUES(21,2,'describe',1,1,'server:13966','2026-12-25 16:43:31.553650','2026-12-25 16:43:31.612600',NULL,NULL);
INSERT INTO "attempts" VALUES(22,2,'describe',2,1,'server:13966','2026-12-25 16:43:31.640818','2026-12-25 16:43:31.668688',NULL,NULL);
INSERT INTO "attempts" VALUES(23,1,'total',0,1,'server:13966','2026-12-25 16:43:31.810243','2026-12-25 16:43:31.844358',NULL,NULL);
INSERT INTO "attempts" VALUES(24,2,'capital',0,1,'server:13966','2026-12-25 16:43:31.730713','2026-12-25 16:43:31.832257',NULL,NULL);
INSERT INTO "attempts" VALUES(25,2,'report',0,1,'server:13966','2026-12-25 16:43:31.874037','2026-12-25 16:43:33.608726',NULL,NULL);
INSERT INTO "attempts" VALUES(26,4,'report',0,1,'server:13966','2026-12-25 16:43:33.631092','2026-12-25 16:43:33.676611',NULL,NULL);
INSERT INTO "attempts" VALUES(27,1,'report',0,1,'server:13966','2026-12-25 16:43:33.771381','2026-12-25 16:43:33.807166',NULL,NULL);
INSERT INTO "attempts" VALUES(28,5,'report',0,1,'server:13966','2026-12-25 16:43:34.194016','2026-12-25 16:43:34.828834',NULL,NULL);
INSERT INTO "attempts" VALUES(29,6,'inspect:numbers',0,1,'server:13966','2026-12-25 16:43:34.890259','2026-12-25 16:43:34.919872',NULL,NULL);
INSERT INTO "attempts" VALUES(30,6,'partition:numbers',0,1,'server:13966','2026-12-25 16:43:34.981021','2026-12-25 16:43:35.004528',NULL,NULL);
INSERT INTO "attempts" VALUES(31,6,'square',0,1,'server:13966','2026-12-25 16:43:35.032042','2026-12-25 16:43:35.049238',NULL,NULL);
INSERT INTO "attempts" VALUES(32,6,'square',1,1,'server:13966','2026-12-25 16:43:35.062271','2026-12-25 16:43:35.079432',NULL,NULL);
INSERT INTO "attempts" VALUES(33,6,'total',0,1,'server:13966','2026-12-25 16:43:35.102112','2026-12-25 16:43:35.120136',NULL,NULL);
INSERT INTO "attempts" VALUES(34,6,'report',0,1,'server:13966','2026-12-25 16:43:35.136272','2026-12-25 16:43:35.242240',NULL,NULL);
CREATE TABLE audit_log (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	at DATETIME NOT NULL, 
	actor TEXT, 
	action TEXT NOT NULL, 
	subject TEXT NOT NULL, 
	subject_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	detail TEXT
);
INSERT INTO "audit_log" VALUES(1,'2026-12-25 16:43:13.839607','shell:operator','created','token',1,'ada','As admin.');
INSERT INTO "audit_log" VALUES(2,'2026-12-25 16:43:16.195745','shell:operator','created','token',2,'gone','As admin.');
INSERT INTO "audit_log" VALUES(3,'2026-12-25 16:43:18.380423','shell:operator','revoked','token',2,'gone',NULL);
INSERT INTO "audit_log" VALUES(4,'2026-12-25 16:43:20.827245','shell:operator','created','token',3,'bo','As analyst, until 2999-01-01 00:00 UTC.');
INSERT INTO "audit_log" VALUES(5,'2026-12-25 16:43:24.736838','ada','uploaded','dataset',1,'numbers.csv','SHA-256 398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb.');
INSERT INTO "audit_log" VALUES(6,'2026-12-25 16:43:24.786697','ada','uploaded','dataset',2,'firms.csv','SHA-256 b1b70b81af5ba59c7222c817e6ebfab53ffc7a8803f2656c0e78084ed697b863.');
INSERT INTO "audit_log" VALUES(7,'2026-12-25 16:43:24.839222','ada','uploaded','dataset',3,'x.csv','SHA-256 daff832f802000e645771a60983c76c963f6ee602a6230e45237bd360e91cc1a.');
INSERT INTO "audit_log" VALUES(8,'2026-12-25 16:43:25.050949','ada','submitted','job',1,'Keyed ä',NULL);
INSERT INTO "audit_log" VALUES(9,'2026-12-25 16:43:25.274481','ada','submitted','job',2,'Equity-implied asset correlation',NULL);
INSERT INTO "audit_log" VALUES(10,'2026-12-25 16:43:25.365921','ada','submitted','job',3,'Equity-implied asset correlation',NULL);
INSERT INTO "audit_log" VALUES(11,'2026-12-25 16:43:25.458544','ada','created','schedule',1,'Drill','It starts at ''30 6 29 2 *'' in Europe/Helsinki. It expects coverage of 90%. Limits: none.');
INSERT INTO "audit_log" VALUES(12,'2026-12-25 16:43:25.504039','ada','created','schedule',2,'Paused','It starts at ''@daily'' in UTC. It expects coverage of 90%. Limits: none.');
INSERT INTO "audit_log" VALUES(13,'2026-12-25 16:43:25.548658','ada','paused','schedule',2,'Paused',NULL);
INSERT INTO "audit_log" VALUES(14,'2026-12-25 16:43:25.727594','ada','submitted','job',4,'Drill','Schedule 1, by hand.');
INSERT INTO "audit_log" VALUES(15,'2026-12-25 16:43:33.902672','ada','changed','schedule',2,'Paused','Limits: mean_pd above 0.');
INSERT INTO "audit_log" VALUES(16,'2026-12-25 16:43:33.976850','ada','submitted','job',5,'Paused','Schedule 2, by hand.');
INSERT INTO "audit_log" VALUES(17,'2026-12-25 16:43:33.997695','ada','locked','job',1,'Keyed ä','Filed.');
INSERT INTO "audit_log" VALUES(18,'2026-12-25 16:43:34.127728','ada','submitted','job',6,'Keyed ä','A rerun of job 1.');
INSERT INTO "audit_log" VALUES(19,'2026-12-25 16:43:35.322440',NULL,'compared','job',6,'Keyed ä','Computed afresh, all 2 tables came out the same as job 1''s, to the last bit.');
INSERT INTO "audit_log" VALUES(20,'2026-12-25 16:43:35.383290','ada','created','schedule',3,'Drill','It starts after schedule 2. It expects a good run by ''0 9 29 2 *'' in UTC, data under 3d old, coverage of 90%. Limits: none.');
INSERT INTO "audit_log" VALUES(21,'2026-12-25 16:43:35.416173','ada','submitted','job',7,'Drill','Schedule 3, by hand.');
INSERT INTO "audit_log" VALUES(22,'2026-12-25 16:43:40.826873','ada','submitted','job',8,'Drill',NULL);
INSERT INTO "audit_log" VALUES(23,'2026-12-25 16:43:40.867650','ada','submitted','job',9,'Drill',NULL);
INSERT INTO "audit_log" VALUES(24,'2026-12-25 16:43:40.914351','ada','cancelled','job',8,'Drill',NULL);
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
INSERT INTO "datasets" VALUES(1,'numbers.csv','398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb',12,'numbers.csv','ada','2026-12-25 16:43:24.719511');
INSERT INTO "datasets" VALUES(2,'firms.csv','b1b70b81af5ba59c7222c817e6ebfab53ffc7a8803f2656c0e78084ed697b863',7637,'firms.csv','ada','2026-12-25 16:43:24.785524');
INSERT INTO "datasets" VALUES(3,'x.csv','daff832f802000e645771a60983c76c963f6ee602a6230e45237bd360e91cc1a',4,'x.csv','ada','2026-12-25 16:43:24.832756');
CREATE TABLE deliveries (
	id INTEGER NOT NULL, 
	job_id INTEGER NOT NULL, 
	number INTEGER NOT NULL, 
	target TEXT NOT NULL, 
	place TEXT NOT NULL, 
	identifier TEXT NOT NULL, 
	state TEXT NOT NULL, 
	alerts TEXT DEFAULT '[]' NOT NULL, 
	reached TEXT DEFAULT '[]' NOT NULL, 
	failures INTEGER DEFAULT '0' NOT NULL, 
	error TEXT, 
	holder TEXT, 
	due_at DATETIME, 
	next_attempt_at DATETIME, 
	delivered_at DATETIME, 
	CONSTRAINT pk_deliveries PRIMARY KEY (id), 
	CONSTRAINT fk_deliveries_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
INSERT INTO "deliveries" VALUES(1,7,1,'{"table": "totals", "connection": "out", "into": "totals", "mode": null, "folder": null, "formats": null, "notify": null, "attach": null}','the table totals of out','20261225T164335Z-7-7aa79af4b162466f','delivered','["Its data have no date, so they cannot be shown to be under 3d old."]','[]',0,NULL,NULL,'2026-12-25 16:43:35.560651',NULL,'2026-12-25 16:43:35.870122');
CREATE TABLE dependencies (
	job_id INTEGER NOT NULL, 
	needed_id INTEGER NOT NULL, 
	CONSTRAINT pk_dependencies PRIMARY KEY (job_id, needed_id), 
	CONSTRAINT fk_dependencies_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE, 
	CONSTRAINT fk_dependencies_needed_id FOREIGN KEY(needed_id) REFERENCES jobs (id)
);
CREATE TABLE destinations (
	"key" TEXT NOT NULL, 
	label TEXT NOT NULL, 
	seen_at DATETIME NOT NULL, 
	last_alert_id INTEGER NOT NULL, 
	not_before DATETIME NOT NULL, 
	failures INTEGER NOT NULL, 
	error TEXT, 
	CONSTRAINT pk_destinations PRIMARY KEY ("key")
);
CREATE TABLE events (
	id INTEGER NOT NULL, 
	job_id INTEGER NOT NULL, 
	at DATETIME NOT NULL, 
	kind TEXT NOT NULL, 
	text TEXT NOT NULL, 
	CONSTRAINT pk_events PRIMARY KEY (id), 
	CONSTRAINT fk_events_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
INSERT INTO "events" VALUES(1,1,'2026-12-25 16:43:25.048876','submitted','Submitted by ada.');
INSERT INTO "events" VALUES(2,2,'2026-12-25 16:43:25.273856','submitted','Submitted by ada.');
INSERT INTO "events" VALUES(3,3,'2026-12-25 16:43:25.356430','submitted','Submitted by ada.');
INSERT INTO "events" VALUES(4,4,'2026-12-25 16:43:25.724202','submitted','Submitted by ada. Schedule 1, by hand.');
INSERT INTO "events" VALUES(5,1,'2026-12-25 16:43:28.276290','started','Started.');
INSERT INTO "events" VALUES(6,2,'2026-12-25 16:43:28.287645','started','Started.');
INSERT INTO "events" VALUES(7,3,'2026-12-25 16:43:30.205494','started','Started.');
INSERT INTO "events" VALUES(8,3,'2026-12-25 16:43:30.307009','failed','Failed. x.csv: no column ''firm'' among ''x''. Add it, or say which it is: columns = { firm = "its header" }. If all rows have the same, set `constants = { firm = "…" }`.
x.csv: no column ''date'' among ''x''. Add it, or say which it is: columns = { date = "its header" }. If all rows have the same, set `constants = { date = "…" }`.
x.csv: no column ''liabilities'' or ''debt_long'' among ''x''. Add it, or say which it is: columns = { liabilities = "its header" }.');
INSERT INTO "events" VALUES(9,4,'2026-12-25 16:43:31.050941','started','Started.');
INSERT INTO "events" VALUES(10,2,'2026-12-25 16:43:33.641605','succeeded','Succeeded.');
INSERT INTO "events" VALUES(11,4,'2026-12-25 16:43:33.790113','succeeded','Succeeded.');
INSERT INTO "events" VALUES(12,1,'2026-12-25 16:43:33.828153','succeeded','Succeeded.');
INSERT INTO "events" VALUES(13,5,'2026-12-25 16:43:33.973459','submitted','Submitted by ada. Schedule 2, by hand.');
INSERT INTO "events" VALUES(14,1,'2026-12-25 16:43:33.996956','locked','Locked by ada. Filed.');
INSERT INTO "events" VALUES(15,6,'2026-12-25 16:43:34.126972','submitted','Submitted by ada. A rerun of job 1.');
INSERT INTO "events" VALUES(16,5,'2026-12-25 16:43:34.271655','started','Started.');
INSERT INTO "events" VALUES(17,6,'2026-12-25 16:43:34.560190','started','Started.');
INSERT INTO "events" VALUES(18,5,'2026-12-25 16:43:34.911653','succeeded','Succeeded.');
INSERT INTO "events" VALUES(19,6,'2026-12-25 16:43:35.256722','succeeded','Succeeded.');
INSERT INTO "events" VALUES(20,6,'2026-12-25 16:43:35.319578','compared','Compared. Computed afresh, all 2 tables came out the same as job 1''s, to the last bit.');
INSERT INTO "events" VALUES(21,7,'2026-12-25 16:43:35.415730','submitted','Submitted by ada. Schedule 3, by hand.');
INSERT INTO "events" VALUES(22,7,'2026-12-25 16:43:35.546696','started','Started.');
INSERT INTO "events" VALUES(23,7,'2026-12-25 16:43:35.561665','succeeded','Succeeded.');
INSERT INTO "events" VALUES(24,7,'2026-12-25 16:43:35.871763','delivered','The delivery to the table totals of out is made.');
INSERT INTO "events" VALUES(25,8,'2026-12-25 16:43:40.825166','submitted','Submitted by ada.');
INSERT INTO "events" VALUES(26,9,'2026-12-25 16:43:40.866793','submitted','Submitted by ada.');
INSERT INTO "events" VALUES(27,8,'2026-12-25 16:43:40.904263','cancelled','Cancelled by ada.');
CREATE TABLE holdings (
	job_id INTEGER NOT NULL, 
	"key" TEXT NOT NULL, 
	CONSTRAINT pk_holdings PRIMARY KEY (job_id, "key"), 
	CONSTRAINT fk_holdings_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
INSERT INTO "holdings" VALUES(1,'outputs/2d473cd17dddbafe79b0dc4103eff00f');
INSERT INTO "holdings" VALUES(1,'outputs/a4f29af7cb12e588f7dea91925953486');
INSERT INTO "holdings" VALUES(1,'outputs/5d814cc46774fb510dc2dc01a1c8564c');
INSERT INTO "holdings" VALUES(1,'outputs/9f93242c8804a9742980d79094669c27');
INSERT INTO "holdings" VALUES(1,'outputs/4df193a2b0046ce801f51c45ce417988');
INSERT INTO "holdings" VALUES(1,'outputs/3ec185b44ee77607b8d26c4fa58ab8e4');
INSERT INTO "holdings" VALUES(1,'datasets/398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb');
INSERT INTO "holdings" VALUES(1,'jobs/48aae8f6191da740120d87344925be37.json');
INSERT INTO "holdings" VALUES(2,'outputs/08d59ae15fce5b56a4a622b28b5fe975');
INSERT INTO "holdings" VALUES(2,'outputs/09b53ad3875623c7d037ff8bba714091');
INSERT INTO "holdings" VALUES(2,'outputs/4fc8f2baf687d177980219869dfd96c0');
INSERT INTO "holdings" VALUES(2,'outputs/f476f9664f0e854faeda89f0da01949f');
INSERT INTO "holdings" VALUES(2,'outputs/2a9dd532c281840775fdae9cc4a460dc');
INSERT INTO "holdings" VALUES(2,'outputs/18847698031ab81e40192bd76c8b6af3');
INSERT INTO "holdings" VALUES(2,'outputs/2cfd57b61046129e98ff5bc2f0f67bf5');
INSERT INTO "holdings" VALUES(2,'jobs/bd9d2691f3dbd900a95135c5b9f32d95.json');
INSERT INTO "holdings" VALUES(2,'outputs/47e5b685cff10903aaf574539ed9520a');
INSERT INTO "holdings" VALUES(2,'outputs/4a6e9d8a372312af9afdd9a942c3feff');
INSERT INTO "holdings" VALUES(2,'outputs/594914dc64a94edf1e21bf93fd168889');
INSERT INTO "holdings" VALUES(2,'outputs/5f3bbd842745626e9eb21656bd95a5a6');
INSERT INTO "holdings" VALUES(2,'outputs/f50ec28e1bea570b5a6042677c9f57ea');
INSERT INTO "holdings" VALUES(2,'datasets/b1b70b81af5ba59c7222c817e6ebfab53ffc7a8803f2656c0e78084ed697b863');
INSERT INTO "holdings" VALUES(2,'outputs/330343e38dc65ee607769308e26d4aac');
INSERT INTO "holdings" VALUES(3,'outputs/bc21d2c10eafe9bce87a57b11131f90c');
INSERT INTO "holdings" VALUES(3,'jobs/eaefd7e9db0de286c00877db8380b7f8.json');
INSERT INTO "holdings" VALUES(3,'outputs/8e6a2073d22501b71b14f654bac4f9c2');
INSERT INTO "holdings" VALUES(3,'outputs/81648f6d5bf63185417cbf5cf27dc1b3');
INSERT INTO "holdings" VALUES(3,'datasets/daff832f802000e645771a60983c76c963f6ee602a6230e45237bd360e91cc1a');
INSERT INTO "holdings" VALUES(3,'outputs/7a038169cf1f86dc8da0fdce5a5428d8');
INSERT INTO "holdings" VALUES(3,'outputs/3f470dbdf9ec2bda32678606b71d02a9');
INSERT INTO "holdings" VALUES(3,'outputs/eb1450a6436399bf8b09ec17f597110f');
INSERT INTO "holdings" VALUES(3,'outputs/96b47eca3d502cb10083cb64dfd27a66');
INSERT INTO "holdings" VALUES(3,'outputs/93a7301bb08a3c7a2ddc09f0a76e3fc3');
INSERT INTO "holdings" VALUES(3,'outputs/f4ba505422255ff7c2e3845ce17e5897');
INSERT INTO "holdings" VALUES(3,'outputs/e9ac71566082e3d94312988ede2e0b23');
INSERT INTO "holdings" VALUES(3,'outputs/d6b1571d2d7955a931b947dfffb846f8');
INSERT INTO "holdings" VALUES(3,'outputs/79e5ccf08f840d70e6b4ff1e2139924e');
INSERT INTO "holdings" VALUES(3,'outputs/ffb014c01f26a437e74ca837f49accc3');
INSERT INTO "holdings" VALUES(4,'outputs/4264b99af75f2b634ff93e4ca1188c3e');
INSERT INTO "holdings" VALUES(4,'outputs/2d473cd17dddbafe79b0dc4103eff00f');
INSERT INTO "holdings" VALUES(4,'outputs/5d814cc46774fb510dc2dc01a1c8564c');
INSERT INTO "holdings" VALUES(4,'outputs/9f93242c8804a9742980d79094669c27');
INSERT INTO "holdings" VALUES(4,'outputs/4df193a2b0046ce801f51c45ce417988');
INSERT INTO "holdings" VALUES(4,'outputs/3ec185b44ee77607b8d26c4fa58ab8e4');
INSERT INTO "holdings" VALUES(4,'datasets/398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb');
INSERT INTO "holdings" VALUES(4,'jobs/4cd146fbcc5647e0c99e67331c40bd5c.json');
INSERT INTO "holdings" VALUES(5,'outputs/08d59ae15fce5b56a4a622b28b5fe975');
INSERT INTO "holdings" VALUES(5,'outputs/09b53ad3875623c7d037ff8bba714091');
INSERT INTO "holdings" VALUES(5,'outputs/4b458a1a0e879804483c3b380a68a601');
INSERT INTO "holdings" VALUES(5,'outputs/f476f9664f0e854faeda89f0da01949f');
INSERT INTO "holdings" VALUES(5,'outputs/2a9dd532c281840775fdae9cc4a460dc');
INSERT INTO "holdings" VALUES(5,'outputs/18847698031ab81e40192bd76c8b6af3');
INSERT INTO "holdings" VALUES(5,'outputs/2cfd57b61046129e98ff5bc2f0f67bf5');
INSERT INTO "holdings" VALUES(5,'jobs/766c4adc935b09e19f1b96b9e1efcda0.json');
INSERT INTO "holdings" VALUES(5,'outputs/47e5b685cff10903aaf574539ed9520a');
INSERT INTO "holdings" VALUES(5,'outputs/4a6e9d8a372312af9afdd9a942c3feff');
INSERT INTO "holdings" VALUES(5,'outputs/594914dc64a94edf1e21bf93fd168889');
INSERT INTO "holdings" VALUES(5,'outputs/5f3bbd842745626e9eb21656bd95a5a6');
INSERT INTO "holdings" VALUES(5,'outputs/f50ec28e1bea570b5a6042677c9f57ea');
INSERT INTO "holdings" VALUES(5,'datasets/b1b70b81af5ba59c7222c817e6ebfab53ffc7a8803f2656c0e78084ed697b863');
INSERT INTO "holdings" VALUES(5,'outputs/330343e38dc65ee607769308e26d4aac');
INSERT INTO "holdings" VALUES(6,'outputs/8ad594d438d0f1cae86ab09575616edd');
INSERT INTO "holdings" VALUES(6,'outputs/0937b3d0208fbd335d99cae39fb2bab3');
INSERT INTO "holdings" VALUES(6,'outputs/76e9b68ceea1017c25ac7c6a63516f80');
INSERT INTO "holdings" VALUES(6,'outputs/02bde81e5c907d8310bcd6a740ab6898');
INSERT INTO "holdings" VALUES(6,'outputs/546b149c32039a215bb334dc4e7a72e2');
INSERT INTO "holdings" VALUES(6,'jobs/0a844e05f129a76cb4b7299aad5815ef.json');
INSERT INTO "holdings" VALUES(6,'outputs/b5cf28ff057c7f32c86747214e072eed');
INSERT INTO "holdings" VALUES(6,'datasets/398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb');
INSERT INTO "holdings" VALUES(7,'outputs/4264b99af75f2b634ff93e4ca1188c3e');
INSERT INTO "holdings" VALUES(7,'outputs/2d473cd17dddbafe79b0dc4103eff00f');
INSERT INTO "holdings" VALUES(7,'outputs/5d814cc46774fb510dc2dc01a1c8564c');
INSERT INTO "holdings" VALUES(7,'outputs/9f93242c8804a9742980d79094669c27');
INSERT INTO "holdings" VALUES(7,'outputs/4df193a2b0046ce801f51c45ce417988');
INSERT INTO "holdings" VALUES(7,'outputs/3ec185b44ee77607b8d26c4fa58ab8e4');
INSERT INTO "holdings" VALUES(7,'datasets/398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb');
INSERT INTO "holdings" VALUES(7,'jobs/4cd146fbcc5647e0c99e67331c40bd5c.json');
INSERT INTO "holdings" VALUES(8,'datasets/398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb');
INSERT INTO "holdings" VALUES(8,'outputs/670e4aac47dbde0e00233018dedace94');
INSERT INTO "holdings" VALUES(8,'jobs/1a2f503375bef9e4387e2e592e7ce1e5.json');
INSERT INTO "holdings" VALUES(8,'outputs/e17d840a49dd4bd2afefdfe3d14ee916');
INSERT INTO "holdings" VALUES(8,'outputs/4df193a2b0046ce801f51c45ce417988');
INSERT INTO "holdings" VALUES(8,'outputs/60f5b9d4c210a2210695b6733781b387');
INSERT INTO "holdings" VALUES(8,'outputs/5d814cc46774fb510dc2dc01a1c8564c');
INSERT INTO "holdings" VALUES(8,'outputs/9f93242c8804a9742980d79094669c27');
INSERT INTO "holdings" VALUES(9,'datasets/398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb');
INSERT INTO "holdings" VALUES(9,'outputs/07407719f227d73bd4b6324f76da74e6');
INSERT INTO "holdings" VALUES(9,'outputs/4df193a2b0046ce801f51c45ce417988');
INSERT INTO "holdings" VALUES(9,'outputs/bbae3c322fc3c69f09d2b6ade5a11aca');
INSERT INTO "holdings" VALUES(9,'outputs/5d814cc46774fb510dc2dc01a1c8564c');
INSERT INTO "holdings" VALUES(9,'outputs/6f3330d921fa728b3266d7d29050bdd6');
INSERT INTO "holdings" VALUES(9,'jobs/6b09f512f9d6b2c07267790f63a110f0.json');
INSERT INTO "holdings" VALUES(9,'outputs/9f93242c8804a9742980d79094669c27');
CREATE TABLE identity (
	name TEXT NOT NULL, 
	CONSTRAINT pk_identity PRIMARY KEY (name)
);
INSERT INTO "identity" VALUES('5068a426fd3b41709e284fc4a2f52c5f');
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
	job TEXT NOT NULL, headline TEXT DEFAULT '{}' NOT NULL, problems TEXT DEFAULT '[]' NOT NULL, locked_at DATETIME, locked_by TEXT, rerun_of INTEGER, reproduction TEXT, request TEXT, copy_of INTEGER, awaiting BOOLEAN DEFAULT 0 NOT NULL, feeds_schedule BOOLEAN DEFAULT 0 NOT NULL, 
	CONSTRAINT ck_jobs_result CHECK ((state = 'succeeded') = (result_key IS NOT NULL)), 
	CONSTRAINT ck_jobs_state CHECK (state IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')), 
	CONSTRAINT fk_jobs_coordinator FOREIGN KEY(coordinator) REFERENCES coordinators (name) ON DELETE SET NULL, 
	CONSTRAINT fk_jobs_schedule_id FOREIGN KEY(schedule_id) REFERENCES schedules (id) ON DELETE SET NULL, 
	CONSTRAINT uq_jobs_idempotency_key UNIQUE (idempotency_key)
);
INSERT INTO "jobs" VALUES(1,'Keyed ä','drill','succeeded',0,'ada',NULL,NULL,'bb3f123ad81df9a542766c4dc0997fa2','3d2770f680671a8870c5e3f5a9c07ab2','keyed ä drill ada numbers.csv drill tasks: 2','2026-12-25 16:43:25.026691','2026-12-25 16:43:25.026691','2026-12-25 16:43:28.267001','2026-12-25 16:43:33.815844',NULL,NULL,NULL,NULL,NULL,'a4f29af7cb12e588f7dea91925953486','{"study":"drill","name":"Keyed ä","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"stand":"","tasks":2,"seconds":0.0,"factor":1.0},"partitions":4,"sweep":{},"salt":""}','{}','[]','2026-12-25 16:43:33.992000','ada',NULL,NULL,'{"study":"drill","name":"Keyed ä","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"tasks":2},"sweep":{},"partitions":null,"deliver":[],"by_admin":true}',NULL,0,0);
INSERT INTO "jobs" VALUES(2,'Equity-implied asset correlation','merton','succeeded',5,'ada',NULL,NULL,NULL,'18e144d7305c9393c233e9abb940df89','equity-implied asset correlation merton ada firms.csv equity-implied asset correlation','2026-12-25 16:43:25.258332','2026-12-25 16:43:25.258332','2026-12-25 16:43:28.286925','2026-12-25 16:43:33.625864',NULL,NULL,NULL,NULL,NULL,'4fc8f2baf687d177980219869dfd96c0','{"study":"merton","name":"Equity-implied asset correlation","inputs":{"fundamentals":{"files":[{"name":"firms.csv","sha256":"b1b70b81af5ba59c7222c817e6ebfab53ffc7a8803f2656c0e78084ed697b863","size":7637,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"method":"two_equation","default_point":"liabilities","horizon":1.0,"drift":"capm","equity_premium":0.06,"risk_free":null,"min_returns":100,"trading_days":252.0,"exclude_industries":["Financials","Financial","Finance","Financial Services","Banks","Banking","Insurance","Real Estate","REITs"],"min_consecutive_years":5,"trim":0.0,"winsorise":0.0,"models":[],"lgd":0.45,"amounts_in":"","maturity":2.5,"regime":"basel2"},"partitions":4,"sweep":{},"salt":""}','{"book_to_market_slope": {"value": null, "lower": null, "upper": null, "status": "no_model_5", "label": "Slope of correlation on ln(book-to-market)", "style": "number"}, "top_quintile_ratio": {"value": null, "lower": null, "upper": null, "status": "no_model_5", "label": "Adjusted over Basel risk weight, top book-to-market fifth", "style": "number"}, "mean_asset_correlation": {"value": 0.11543457854033917, "lower": null, "upper": null, "status": "ok", "label": "Mean asset correlation", "style": "percent"}, "median_distance_to_default": {"value": 2.5075330997949026, "lower": null, "upper": null, "status": "ok", "label": "Median distance to default", "style": "number"}, "mean_pd": {"value": 0.010599694689608734, "lower": null, "upper": null, "status": "ok", "label": "Mean PD", "style": "probability"}, "share_at_floor": {"value": 0.11666666666666667, "lower": null, "upper": null, "status": "ok", "label": "PDs at Basel''s floor", "style": "percent"}}','[]',NULL,NULL,NULL,NULL,'{"study":"merton","name":null,"inputs":{"fundamentals":{"files":[{"name":"firms.csv","sha256":"b1b70b81af5ba59c7222c817e6ebfab53ffc7a8803f2656c0e78084ed697b863","size":7637,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{},"sweep":{},"partitions":null,"deliver":[],"by_admin":true}',NULL,0,0);
INSERT INTO "jobs" VALUES(3,'Equity-implied asset correlation','merton','failed',0,'ada',NULL,NULL,NULL,'234d8d38b24b7b4bc5de85cee71596b7','equity-implied asset correlation merton ada x.csv equity-implied asset correlation','2026-12-25 16:43:25.337921','2026-12-25 16:43:25.337921','2026-12-25 16:43:30.199092','2026-12-25 16:43:30.301777',NULL,NULL,'input','x.csv: no column ''firm'' among ''x''. Add it, or say which it is: columns = { firm = "its header" }. If all rows have the same, set `constants = { firm = "…" }`.
x.csv: no column ''date'' among ''x''. Add it, or say which it is: columns = { date = "its header" }. If all rows have the same, set `constants = { date = "…" }`.
x.csv: no column ''liabilities'' or ''debt_long'' among ''x''. Add it, or say which it is: columns = { liabilities = "its header" }.','inputs.fundamentals',NULL,'{"study":"merton","name":"Equity-implied asset correlation","inputs":{"fundamentals":{"files":[{"name":"x.csv","sha256":"daff832f802000e645771a60983c76c963f6ee602a6230e45237bd360e91cc1a","size":4,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"method":"two_equation","default_point":"liabilities","horizon":1.0,"drift":"capm","equity_premium":0.06,"risk_free":null,"min_returns":100,"trading_days":252.0,"exclude_industries":["Financials","Financial","Finance","Financial Services","Banks","Banking","Insurance","Real Estate","REITs"],"min_consecutive_years":5,"trim":0.0,"winsorise":0.0,"models":[],"lgd":0.45,"amounts_in":"","maturity":2.5,"regime":"basel2"},"partitions":4,"sweep":{},"salt":""}','{}','[{"message": "x.csv: no column ''firm'' among ''x''. Add it, or say which it is: columns = { firm = \"its header\" }. If all rows have the same, set `constants = { firm = \"\u2026\" }`.", "field": "inputs.fundamentals", "remedies": []}, {"message": "x.csv: no column ''date'' among ''x''. Add it, or say which it is: columns = { date = \"its header\" }. If all rows have the same, set `constants = { date = \"\u2026\" }`.", "field": "inputs.fundamentals", "remedies": []}, {"message": "x.csv: no column ''liabilities'' or ''debt_long'' among ''x''. Add it, or say which it is: columns = { liabilities = \"its header\" }.", "field": "inputs.fundamentals", "remedies": []}]',NULL,NULL,NULL,NULL,'{"study":"merton","name":null,"inputs":{"fundamentals":{"files":[{"name":"x.csv","sha256":"daff832f802000e645771a60983c76c963f6ee602a6230e45237bd360e91cc1a","size":4,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{},"sweep":{},"partitions":null,"deliver":[],"by_admin":true}',NULL,0,0);
INSERT INTO "jobs" VALUES(4,'Drill','drill','succeeded',0,'ada',1,NULL,NULL,NULL,'drill drill ada numbers.csv drill tasks: 2','2026-12-25 16:43:25.703948','2026-12-25 16:43:25.703948','2026-12-25 16:43:30.882933','2026-12-25 16:43:33.707509',NULL,NULL,NULL,NULL,NULL,'4264b99af75f2b634ff93e4ca1188c3e','{"study":"drill","name":"Drill","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"stand":"","tasks":2,"seconds":0.0,"factor":1.0},"partitions":4,"sweep":{},"salt":""}','{}','[]',NULL,NULL,NULL,NULL,'{"study":"drill","name":"Drill","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"tasks":2},"sweep":{},"partitions":null,"deliver":[],"by_admin":true}',NULL,0,0);
INSERT INTO "jobs" VALUES(5,'Paused','merton','succeeded',0,'ada',2,NULL,NULL,NULL,'paused merton ada firms.csv equity-implied asset correlation','2026-12-25 16:43:33.958659','2026-12-25 16:43:33.958659','2026-12-25 16:43:34.270854','2026-12-25 16:43:34.845044',NULL,NULL,NULL,NULL,NULL,'4b458a1a0e879804483c3b380a68a601','{"study":"merton","name":"Paused","inputs":{"fundamentals":{"files":[{"name":"firms.csv","sha256":"b1b70b81af5ba59c7222c817e6ebfab53ffc7a8803f2656c0e78084ed697b863","size":7637,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"method":"two_equation","default_point":"liabilities","horizon":1.0,"drift":"capm","equity_premium":0.06,"risk_free":null,"min_returns":100,"trading_days":252.0,"exclude_industries":["Financials","Financial","Finance","Financial Services","Banks","Banking","Insurance","Real Estate","REITs"],"min_consecutive_years":5,"trim":0.0,"winsorise":0.0,"models":[],"lgd":0.45,"amounts_in":"","maturity":2.5,"regime":"basel2"},"partitions":4,"sweep":{},"salt":""}','{"book_to_market_slope": {"value": null, "lower": null, "upper": null, "status": "no_model_5", "label": "Slope of correlation on ln(book-to-market)", "style": "number"}, "top_quintile_ratio": {"value": null, "lower": null, "upper": null, "status": "no_model_5", "label": "Adjusted over Basel risk weight, top book-to-market fifth", "style": "number"}, "mean_asset_correlation": {"value": 0.11543457854033917, "lower": null, "upper": null, "status": "ok", "label": "Mean asset correlation", "style": "percent"}, "median_distance_to_default": {"value": 2.5075330997949026, "lower": null, "upper": null, "status": "ok", "label": "Median distance to default", "style": "number"}, "mean_pd": {"value": 0.010599694689608734, "lower": null, "upper": null, "status": "ok", "label": "Mean PD", "style": "probability"}, "share_at_floor": {"value": 0.11666666666666667, "lower": null, "upper": null, "status": "ok", "label": "PDs at Basel''s floor", "style": "percent"}}','[]',NULL,NULL,NULL,NULL,'{"study":"merton","name":"Paused","inputs":{"fundamentals":{"files":[{"name":"firms.csv","sha256":"b1b70b81af5ba59c7222c817e6ebfab53ffc7a8803f2656c0e78084ed697b863","size":7637,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{},"sweep":{},"partitions":null,"deliver":[],"by_admin":true}',NULL,0,0);
INSERT INTO "jobs" VALUES(6,'Keyed ä','drill','succeeded',0,'ada',NULL,NULL,NULL,NULL,'keyed ä drill ada numbers.csv drill tasks: 2','2026-12-25 16:43:34.106297','2026-12-25 16:43:34.106297','2026-12-25 16:43:34.559365','2026-12-25 16:43:35.250879',NULL,NULL,NULL,NULL,NULL,'8ad594d438d0f1cae86ab09575616edd','{"study":"drill","name":"Keyed ä","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"stand":"","tasks":2,"seconds":0.0,"factor":1.0},"partitions":4,"sweep":{},"salt":"c3b6d3196aef4feda81810d68968adc9"}','{}','[]',NULL,NULL,1,'{"same": true, "statement": "Computed afresh, all 2 tables came out the same as job 1''s, to the last bit.", "differences": {}}',NULL,NULL,0,0);
INSERT INTO "jobs" VALUES(7,'Drill','drill','succeeded',0,'ada',3,NULL,NULL,NULL,'drill drill ada numbers.csv drill tasks: 2','2026-12-25 16:43:35.411237','2026-12-25 16:43:35.411237','2026-12-25 16:43:35.545844','2026-12-25 16:43:35.547600',NULL,NULL,NULL,NULL,NULL,'4264b99af75f2b634ff93e4ca1188c3e','{"study":"drill","name":"Drill","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"stand":"","tasks":2,"seconds":0.0,"factor":1.0},"partitions":4,"sweep":{},"salt":""}','{}','[]',NULL,NULL,NULL,NULL,'{"study":"drill","name":"Drill","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"tasks":2},"sweep":{},"partitions":null,"deliver":[{"table":"totals","connection":"out","into":"totals","mode":null,"folder":null,"formats":null,"notify":null,"attach":null}],"by_admin":true}',NULL,0,0);
INSERT INTO "jobs" VALUES(8,'Drill','drill','cancelled',0,'ada',NULL,NULL,NULL,'24449ae13b6198d4b6d08413c2579e96','drill drill ada numbers.csv drill tasks: 2 factor: 2','2026-12-25 16:43:40.816501','2026-12-25 16:43:40.816501',NULL,'2026-12-25 16:43:40.891867',NULL,NULL,NULL,NULL,NULL,NULL,'{"study":"drill","name":"Drill","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"stand":"","tasks":2,"seconds":0.0,"factor":2.0},"partitions":4,"sweep":{},"salt":""}','{}','[]',NULL,NULL,NULL,NULL,'{"study":"drill","name":null,"inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"tasks":2,"factor":2},"sweep":{},"partitions":null,"deliver":[],"by_admin":true}',NULL,0,0);
INSERT INTO "jobs" VALUES(9,'Drill','drill','queued',0,'ada',NULL,NULL,NULL,'1797a42f84291715a44834fe83fa15ef','drill drill ada numbers.csv drill tasks: 2 factor: 3','2026-12-25 16:43:40.860641','2026-12-25 16:43:40.860641',NULL,NULL,'No worker has joined. Start one with `obligor worker --engine redis://:***@127.0.0.1:49027`.',NULL,NULL,NULL,NULL,NULL,'{"study":"drill","name":"Drill","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"stand":"","tasks":2,"seconds":0.0,"factor":3.0},"partitions":4,"sweep":{},"salt":""}','{}','[]',NULL,NULL,NULL,NULL,'{"study":"drill","name":null,"inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"tasks":2,"factor":3},"sweep":{},"partitions":null,"deliver":[],"by_admin":true}',NULL,0,0);
CREATE TABLE obligor_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT obligor_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "obligor_version" VALUES('3');
CREATE TABLE removals (
	id INTEGER NOT NULL, 
	storage_keys TEXT NOT NULL, 
	ends_at DATETIME NOT NULL, 
	CONSTRAINT pk_removals PRIMARY KEY (id)
);
CREATE TABLE schedule_runs (
	id INTEGER NOT NULL, 
	schedule_id INTEGER NOT NULL, 
	due_at DATETIME NOT NULL, 
	fired_at DATETIME NOT NULL, 
	manual BOOLEAN NOT NULL, 
	outcome TEXT NOT NULL, 
	note TEXT, 
	job_id INTEGER, cause TEXT DEFAULT 'clock' NOT NULL, inputs TEXT, ended_at DATETIME, data_date DATE, troubles TEXT, result TEXT, 
	CONSTRAINT pk_schedule_runs PRIMARY KEY (id), 
	CONSTRAINT fk_schedule_runs_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE SET NULL, 
	CONSTRAINT fk_schedule_runs_schedule_id FOREIGN KEY(schedule_id) REFERENCES schedules (id) ON DELETE CASCADE, 
	CONSTRAINT uq_schedule_runs_schedule_id_due_at_manual UNIQUE (schedule_id, due_at, manual)
);
INSERT INTO "schedule_runs" VALUES(1,1,'2026-12-25 16:43:25.727860','2026-12-25 16:43:25.727860',1,'submitted',NULL,4,'hand','4779c960cd850ec63e9dc0869efc6b1d','2026-12-25 16:43:33.707509',NULL,NULL,'{"headline": {}, "data_date": null, "behind": {}, "dropped_out": [], "defaulted": [], "earlier_coverage": null}');
INSERT INTO "schedule_runs" VALUES(2,2,'2026-12-25 16:43:33.977120','2026-12-25 16:43:33.977120',1,'submitted',NULL,5,'hand','6984406a9bbe2d0f55fb70a947af0dc7','2026-12-25 16:43:34.845044','2020-12-31',NULL,'{"headline": {"book_to_market_slope": {"value": null, "lower": null, "upper": null, "status": "no_model_5", "label": "Slope of correlation on ln(book-to-market)", "style": "number"}, "top_quintile_ratio": {"value": null, "lower": null, "upper": null, "status": "no_model_5", "label": "Adjusted over Basel risk weight, top book-to-market fifth", "style": "number"}, "mean_asset_correlation": {"value": 0.11543457854033917, "lower": null, "upper": null, "status": "ok", "label": "Mean asset correlation", "style": "percent"}, "median_distance_to_default": {"value": 2.5075330997949026, "lower": null, "upper": null, "status": "ok", "label": "Median distance to default", "style": "number"}, "mean_pd": {"value": 0.010599694689608734, "lower": null, "upper": null, "status": "ok", "label": "Mean PD", "style": "probability"}, "share_at_floor": {"value": 0.11666666666666667, "lower": null, "upper": null, "status": "ok", "label": "PDs at Basel''s floor", "style": "percent"}}, "data_date": "2020-12-31", "behind": {}, "dropped_out": [], "defaulted": [], "earlier_coverage": null}');
INSERT INTO "schedule_runs" VALUES(3,3,'2026-12-25 16:43:35.416439','2026-12-25 16:43:35.416439',1,'submitted',NULL,7,'hand','4779c960cd850ec63e9dc0869efc6b1d','2026-12-25 16:43:35.547600',NULL,'{"stale": "Its data have no date, so they cannot be shown to be under 3d old."}','{"headline": {}, "data_date": null, "behind": {}, "dropped_out": [], "defaulted": [], "earlier_coverage": null}');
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
, limits TEXT DEFAULT '{}' NOT NULL, breaches TEXT DEFAULT '{}' NOT NULL, failing_since DATETIME, max_age TEXT, min_coverage FLOAT DEFAULT '0.9' NOT NULL, paused BOOLEAN DEFAULT 0 NOT NULL, on_change BOOLEAN DEFAULT 0 NOT NULL, rest TEXT DEFAULT '15s' NOT NULL, files_seen TEXT, "after" INTEGER, after_seen INTEGER, deadline TEXT, deadline_at DATETIME, deadline_since DATETIME, missed_deadline DATETIME, troubles TEXT DEFAULT '[]' NOT NULL, idempotency_key TEXT);
INSERT INTO "schedules" VALUES(1,'Drill','30 6 29 2 *','Europe/Helsinki',0,'ada','2026-12-25 16:43:25.444548','2028-02-29 04:30:00.000000','{"study":"drill","name":null,"inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"tasks":2},"sweep":{},"partitions":null,"deliver":[],"by_admin":true}','{"alert_above": {}, "alert_below": {}}','{}',NULL,NULL,0.9,0,0,'15s',NULL,NULL,NULL,NULL,NULL,'2026-12-25 16:43:25.443944',NULL,'[]',NULL);
INSERT INTO "schedules" VALUES(2,'Paused','@daily','UTC',0,'ada','2026-12-25 16:43:25.502229',NULL,'{"study":"merton","name":"Paused","inputs":{"fundamentals":{"files":[{"name":"firms.csv","sha256":"b1b70b81af5ba59c7222c817e6ebfab53ffc7a8803f2656c0e78084ed697b863","size":7637,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{},"sweep":{},"partitions":null,"deliver":[],"by_admin":true}','{"alert_above": {"mean_pd": 0.0}, "alert_below": {}}','{"mean_pd": {"side": "above", "value": 0.010599694689608734, "run_id": 2, "firms": [], "is_held": false}}',NULL,NULL,0.9,1,0,'15s',NULL,NULL,NULL,NULL,NULL,'2026-12-25 16:43:25.501973',NULL,'[]',NULL);
INSERT INTO "schedules" VALUES(3,'Drill','','UTC',0,'ada','2026-12-25 16:43:35.376669',NULL,'{"study":"drill","name":null,"inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"tasks":2},"sweep":{},"partitions":null,"deliver":[{"table":"totals","connection":"out","into":"totals","mode":null,"folder":null,"formats":null,"notify":null,"attach":null}],"by_admin":true}','{"alert_above": {}, "alert_below": {}}','{}','2026-12-25 16:43:35.547600','3d',0.9,0,0,'15s',NULL,2,2,'0 9 29 2 *','2028-02-29 09:00:00.000000','2026-12-25 16:43:35.375625',NULL,'[{"kind": "stale", "text": "Its data have no date, so they cannot be shown to be under 3d old.", "at": "2026-12-25T16:43:35.547600Z", "job_id": 7}]',NULL);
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
INSERT INTO "stages" VALUES(3,0,'inspect',0,1,0,0);
INSERT INTO "stages" VALUES(3,1,'partition',0,NULL,0,0);
INSERT INTO "stages" VALUES(3,2,'measure',0,NULL,0,0);
INSERT INTO "stages" VALUES(3,3,'screen',0,NULL,0,0);
INSERT INTO "stages" VALUES(3,4,'estimate',0,NULL,0,0);
INSERT INTO "stages" VALUES(3,5,'sample',0,NULL,0,0);
INSERT INTO "stages" VALUES(3,6,'regress',0,NULL,0,0);
INSERT INTO "stages" VALUES(3,7,'describe',0,NULL,0,0);
INSERT INTO "stages" VALUES(3,8,'capital',0,NULL,0,0);
INSERT INTO "stages" VALUES(3,9,'report',0,NULL,0,0);
INSERT INTO "stages" VALUES(2,0,'inspect',1,1,0,0);
INSERT INTO "stages" VALUES(2,1,'partition',1,1,0,0);
INSERT INTO "stages" VALUES(2,2,'measure',4,4,0,0);
INSERT INTO "stages" VALUES(2,3,'screen',1,1,0,0);
INSERT INTO "stages" VALUES(2,4,'estimate',4,4,0,0);
INSERT INTO "stages" VALUES(2,5,'sample',1,1,0,0);
INSERT INTO "stages" VALUES(2,6,'regress',2,2,0,0);
INSERT INTO "stages" VALUES(2,7,'describe',3,3,0,0);
INSERT INTO "stages" VALUES(2,8,'capital',1,1,0,0);
INSERT INTO "stages" VALUES(2,9,'report',1,1,0,0);
INSERT INTO "stages" VALUES(4,0,'inspect',1,1,0,0);
INSERT INTO "stages" VALUES(4,1,'partition',1,1,0,0);
INSERT INTO "stages" VALUES(4,2,'square',2,2,0,0);
INSERT INTO "stages" VALUES(4,3,'total',1,1,0,0);
INSERT INTO "stages" VALUES(4,4,'report',1,1,0,0);
INSERT INTO "stages" VALUES(1,0,'inspect',1,1,0,0);
INSERT INTO "stages" VALUES(1,1,'partition',1,1,0,0);
INSERT INTO "stages" VALUES(1,2,'square',2,2,0,0);
INSERT INTO "stages" VALUES(1,3,'total',1,1,0,0);
INSERT INTO "stages" VALUES(1,4,'report',1,1,0,0);
INSERT INTO "stages" VALUES(5,0,'inspect',1,1,0,1);
INSERT INTO "stages" VALUES(5,1,'partition',1,1,0,1);
INSERT INTO "stages" VALUES(5,2,'measure',4,4,0,4);
INSERT INTO "stages" VALUES(5,3,'screen',1,1,0,1);
INSERT INTO "stages" VALUES(5,4,'estimate',4,4,0,4);
INSERT INTO "stages" VALUES(5,5,'sample',1,1,0,1);
INSERT INTO "stages" VALUES(5,6,'regress',2,2,0,2);
INSERT INTO "stages" VALUES(5,7,'describe',3,3,0,3);
INSERT INTO "stages" VALUES(5,8,'capital',1,1,0,1);
INSERT INTO "stages" VALUES(5,9,'report',1,1,0,0);
INSERT INTO "stages" VALUES(6,0,'inspect',1,1,0,0);
INSERT INTO "stages" VALUES(6,1,'partition',1,1,0,0);
INSERT INTO "stages" VALUES(6,2,'square',2,2,0,0);
INSERT INTO "stages" VALUES(6,3,'total',1,1,0,0);
INSERT INTO "stages" VALUES(6,4,'report',1,1,0,0);
INSERT INTO "stages" VALUES(7,0,'inspect',1,1,0,1);
INSERT INTO "stages" VALUES(7,1,'partition',1,1,0,1);
INSERT INTO "stages" VALUES(7,2,'square',2,2,0,2);
INSERT INTO "stages" VALUES(7,3,'total',1,1,0,1);
INSERT INTO "stages" VALUES(7,4,'report',1,1,0,1);
INSERT INTO "stages" VALUES(8,0,'inspect',0,NULL,0,0);
INSERT INTO "stages" VALUES(8,1,'partition',0,NULL,0,0);
INSERT INTO "stages" VALUES(8,2,'square',0,NULL,0,0);
INSERT INTO "stages" VALUES(8,3,'total',0,NULL,0,0);
INSERT INTO "stages" VALUES(8,4,'report',0,NULL,0,0);
INSERT INTO "stages" VALUES(9,0,'inspect',1,1,0,1);
INSERT INTO "stages" VALUES(9,1,'partition',1,1,0,1);
INSERT INTO "stages" VALUES(9,2,'square',2,2,0,2);
INSERT INTO "stages" VALUES(9,3,'total',0,1,1,0);
INSERT INTO "stages" VALUES(9,4,'report',0,NULL,0,0);
CREATE TABLE stall (
	since DATETIME NOT NULL, 
	alerted BOOLEAN NOT NULL, 
	CONSTRAINT pk_stall PRIMARY KEY (since)
);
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
	revoked_at DATETIME, role TEXT DEFAULT 'admin' NOT NULL, expires_at DATETIME, 
	CONSTRAINT uq_tokens_sha256 UNIQUE (sha256)
);
INSERT INTO "tokens" VALUES(1,'ada','05e3d83f363f7b94b97478ecb8104a09bafb715248833478b6338d3de5692092','2026-12-25 16:43:13.831408',NULL,'admin',NULL);
INSERT INTO "tokens" VALUES(2,'gone','cf857ec1b205676b4ef6ce8a2fc9c200e5dc355ccae3a2523fb81f9dbfa9304f','2026-12-25 16:43:16.190486','2026-12-25 16:43:18.378028','admin',NULL);
INSERT INTO "tokens" VALUES(3,'bo','faf9cbd56430f7772f802c7e2c63c6e0f6f7cb6fa9f2577e4c6b722819c17aa8','2026-12-25 16:43:20.819307',NULL,'analyst','2999-01-01 00:00:00.000000');
CREATE INDEX ix_jobs_coordinator ON jobs (coordinator);
CREATE INDEX ix_jobs_schedule_id ON jobs (schedule_id);
CREATE INDEX ix_jobs_state_id ON jobs (state, id);
CREATE INDEX ix_jobs_study_id ON jobs (study, id);
CREATE INDEX ix_attempts_fault ON attempts (fault);
CREATE INDEX ix_attempts_job_id ON attempts (job_id);
CREATE INDEX ix_events_job_id ON events (job_id);
CREATE INDEX ix_holdings_key ON holdings ("key");
CREATE INDEX ix_schedule_runs_job_id ON schedule_runs (job_id);
CREATE INDEX ix_jobs_rerun_of ON jobs (rerun_of);
CREATE INDEX ix_audit_log_subject_subject_id ON audit_log (subject, subject_id);
CREATE TRIGGER audit_log_refuses_update BEFORE UPDATE ON audit_log BEGIN SELECT RAISE(ABORT, 'The audit log is only ever added to.'); END;
CREATE TRIGGER audit_log_refuses_delete BEFORE DELETE ON audit_log BEGIN SELECT RAISE(ABORT, 'The audit log is only ever added to.'); END;
CREATE INDEX ix_schedule_runs_schedule_id_id ON schedule_runs (schedule_id, id);
CREATE INDEX ix_dependencies_needed_id ON dependencies (needed_id);
CREATE INDEX ix_deliveries_job_id ON deliveries (job_id);
CREATE INDEX ix_deliveries_next_attempt_at ON deliveries (next_attempt_at);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('audit_log',24);
INSERT INTO "sqlite_sequence" VALUES('tokens',3);
INSERT INTO "sqlite_sequence" VALUES('datasets',3);
INSERT INTO "sqlite_sequence" VALUES('jobs',9);
INSERT INTO "sqlite_sequence" VALUES('schedules',3);
INSERT INTO "sqlite_sequence" VALUES('alerts',2);
COMMIT;
