SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE FUNCTION public.obligor_refuse_change() RETURNS trigger
    LANGUAGE plpgsql
    AS $$ BEGIN RAISE EXCEPTION 'The audit log is only ever added to.' USING ERRCODE = 'restrict_violation'; END $$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.alerts (
    id integer NOT NULL,
    at timestamp with time zone NOT NULL,
    kind text NOT NULL,
    title text NOT NULL,
    text text NOT NULL,
    schedule_id integer,
    job_id integer
);
CREATE SEQUENCE public.alerts_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.alerts_id_seq OWNED BY public.alerts.id;
CREATE TABLE public.attempts (
    id bigint NOT NULL,
    job_id integer NOT NULL,
    step text NOT NULL,
    part integer NOT NULL,
    number integer NOT NULL,
    worker text,
    started_at timestamp with time zone NOT NULL,
    ended_at timestamp with time zone NOT NULL,
    fault text,
    error text
);
CREATE SEQUENCE public.attempts_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.attempts_id_seq OWNED BY public.attempts.id;
CREATE TABLE public.audit_log (
    id integer NOT NULL,
    at timestamp with time zone NOT NULL,
    actor text,
    action text NOT NULL,
    subject text NOT NULL,
    subject_id integer NOT NULL,
    name text NOT NULL,
    detail text
);
CREATE SEQUENCE public.audit_log_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.audit_log_id_seq OWNED BY public.audit_log.id;
CREATE TABLE public.coordinators (
    name text NOT NULL,
    version text NOT NULL,
    seen_at timestamp with time zone NOT NULL,
    engine text NOT NULL
);
CREATE TABLE public.datasets (
    id integer NOT NULL,
    name text NOT NULL,
    sha256 text NOT NULL,
    size bigint NOT NULL,
    search_text text NOT NULL,
    uploaded_by text,
    uploaded_at timestamp with time zone NOT NULL
);
CREATE SEQUENCE public.datasets_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.datasets_id_seq OWNED BY public.datasets.id;
CREATE TABLE public.deliveries (
    id integer NOT NULL,
    job_id integer NOT NULL,
    number integer NOT NULL,
    target text NOT NULL,
    place text NOT NULL,
    identifier text NOT NULL,
    state text NOT NULL,
    alerts text DEFAULT '[]'::text NOT NULL,
    reached text DEFAULT '[]'::text NOT NULL,
    failures integer DEFAULT 0 NOT NULL,
    error text,
    holder text,
    due_at timestamp with time zone,
    next_attempt_at timestamp with time zone,
    delivered_at timestamp with time zone
);
CREATE SEQUENCE public.deliveries_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.deliveries_id_seq OWNED BY public.deliveries.id;
CREATE TABLE public.dependencies (
    job_id integer NOT NULL,
    needed_id integer NOT NULL
);
CREATE TABLE public.destinations (
    key text NOT NULL,
    label text NOT NULL,
    seen_at timestamp with time zone NOT NULL,
    last_alert_id integer NOT NULL,
    not_before timestamp with time zone NOT NULL,
    failures integer NOT NULL,
    error text
);
CREATE TABLE public.events (
    id integer NOT NULL,
    job_id integer NOT NULL,
    at timestamp with time zone NOT NULL,
    kind text NOT NULL,
    text text NOT NULL
);
CREATE SEQUENCE public.events_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.events_id_seq OWNED BY public.events.id;
CREATE TABLE public.holdings (
    job_id integer NOT NULL,
    key text NOT NULL
);
CREATE TABLE public.identity (
    name text NOT NULL
);
CREATE TABLE public.jobs (
    id integer NOT NULL,
    name text NOT NULL,
    study text NOT NULL,
    state text NOT NULL,
    priority integer NOT NULL,
    submitted_by text,
    schedule_id integer,
    coordinator text,
    idempotency_key text,
    fingerprint text,
    search_text text NOT NULL,
    submitted_at timestamp with time zone NOT NULL,
    queued_at timestamp with time zone NOT NULL,
    started_at timestamp with time zone,
    ended_at timestamp with time zone,
    waiting text,
    seconds_left double precision,
    fault text,
    error text,
    error_field text,
    result_key text,
    job text NOT NULL,
    headline text DEFAULT '{}'::text NOT NULL,
    problems text DEFAULT '[]'::text NOT NULL,
    locked_at timestamp with time zone,
    locked_by text,
    rerun_of integer,
    reproduction text,
    request text,
    copy_of integer,
    awaiting boolean DEFAULT false NOT NULL,
    feeds_schedule boolean DEFAULT false NOT NULL,
    CONSTRAINT ck_jobs_result CHECK (((state = 'succeeded'::text) = (result_key IS NOT NULL))),
    CONSTRAINT ck_jobs_state CHECK ((state = ANY (ARRAY['queued'::text, 'running'::text, 'succeeded'::text, 'failed'::text, 'cancelled'::text])))
);
CREATE SEQUENCE public.jobs_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.jobs_id_seq OWNED BY public.jobs.id;
CREATE TABLE public.obligor_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.removals (
    id integer NOT NULL,
    storage_keys text NOT NULL,
    ends_at timestamp with time zone NOT NULL
);
CREATE SEQUENCE public.removals_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.removals_id_seq OWNED BY public.removals.id;
CREATE TABLE public.schedule_runs (
    id integer NOT NULL,
    schedule_id integer NOT NULL,
    due_at timestamp with time zone NOT NULL,
    fired_at timestamp with time zone NOT NULL,
    manual boolean NOT NULL,
    outcome text NOT NULL,
    note text,
    job_id integer,
    cause text DEFAULT 'clock'::text NOT NULL,
    inputs text,
    ended_at timestamp with time zone,
    data_date date,
    troubles text,
    result text
);
CREATE SEQUENCE public.schedule_runs_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.schedule_runs_id_seq OWNED BY public.schedule_runs.id;
CREATE TABLE public.schedules (
    id integer NOT NULL,
    name text NOT NULL,
    cron text NOT NULL,
    timezone text NOT NULL,
    priority integer NOT NULL,
    created_by text,
    created_at timestamp with time zone NOT NULL,
    next_at timestamp with time zone,
    request text NOT NULL,
    limits text DEFAULT '{}'::text NOT NULL,
    breaches text DEFAULT '{}'::text NOT NULL,
    failing_since timestamp with time zone,
    max_age text,
    min_coverage double precision DEFAULT '0.9'::double precision NOT NULL,
    paused boolean DEFAULT false NOT NULL,
    on_change boolean DEFAULT false NOT NULL,
    rest text DEFAULT '15s'::text NOT NULL,
    files_seen text,
    after integer,
    after_seen integer,
    deadline text,
    deadline_at timestamp with time zone,
    deadline_since timestamp with time zone,
    missed_deadline timestamp with time zone,
    troubles text DEFAULT '[]'::text NOT NULL,
    idempotency_key text
);
CREATE SEQUENCE public.schedules_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.schedules_id_seq OWNED BY public.schedules.id;
CREATE TABLE public.stages (
    job_id integer NOT NULL,
    "position" integer NOT NULL,
    name text NOT NULL,
    done integer NOT NULL,
    total integer,
    running integer NOT NULL,
    reused integer NOT NULL
);
CREATE TABLE public.stall (
    since timestamp with time zone NOT NULL,
    alerted boolean NOT NULL
);
CREATE TABLE public.tasks (
    job_id integer NOT NULL,
    step text NOT NULL,
    part integer NOT NULL,
    attempts integer NOT NULL,
    faults integer NOT NULL
);
CREATE TABLE public.tokens (
    id integer NOT NULL,
    name text NOT NULL,
    sha256 text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    revoked_at timestamp with time zone,
    role text DEFAULT 'admin'::text NOT NULL,
    expires_at timestamp with time zone
);
CREATE SEQUENCE public.tokens_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.tokens_id_seq OWNED BY public.tokens.id;
ALTER TABLE ONLY public.alerts ALTER COLUMN id SET DEFAULT nextval('public.alerts_id_seq'::regclass);
ALTER TABLE ONLY public.attempts ALTER COLUMN id SET DEFAULT nextval('public.attempts_id_seq'::regclass);
ALTER TABLE ONLY public.audit_log ALTER COLUMN id SET DEFAULT nextval('public.audit_log_id_seq'::regclass);
ALTER TABLE ONLY public.datasets ALTER COLUMN id SET DEFAULT nextval('public.datasets_id_seq'::regclass);
ALTER TABLE ONLY public.deliveries ALTER COLUMN id SET DEFAULT nextval('public.deliveries_id_seq'::regclass);
ALTER TABLE ONLY public.events ALTER COLUMN id SET DEFAULT nextval('public.events_id_seq'::regclass);
ALTER TABLE ONLY public.jobs ALTER COLUMN id SET DEFAULT nextval('public.jobs_id_seq'::regclass);
ALTER TABLE ONLY public.removals ALTER COLUMN id SET DEFAULT nextval('public.removals_id_seq'::regclass);
ALTER TABLE ONLY public.schedule_runs ALTER COLUMN id SET DEFAULT nextval('public.schedule_runs_id_seq'::regclass);
ALTER TABLE ONLY public.schedules ALTER COLUMN id SET DEFAULT nextval('public.schedules_id_seq'::regclass);
ALTER TABLE ONLY public.tokens ALTER COLUMN id SET DEFAULT nextval('public.tokens_id_seq'::regclass);
INSERT INTO public.alerts VALUES (1, '2026-12-26 01:44:09.638715+09', 'limit_crossed', 'Paused (schedule 2): mean_pd is above its limit', 'Job 5: Mean PD (mean_pd) is 1.06%: 0.0105997 is above 0.', 2, 5);
INSERT INTO public.alerts VALUES (2, '2026-12-26 01:44:11.380913+09', 'stale', 'Drill (schedule 3): its data are stale', 'Job 7 succeeded. Its data have no date, so they cannot be shown to be under 3d old.', 3, 7);
INSERT INTO public.attempts VALUES (1, 1, 'inspect:numbers', 0, 1, 'server:14294', '2026-12-26 01:44:03.599395+09', '2026-12-26 01:44:03.661371+09', NULL, NULL);
INSERT INTO public.attempts VALUES (2, 2, 'inspect:fundamentals', 0, 1, 'server:14294', '2026-12-26 01:44:01.335237+09', '2026-12-26 01:44:03.611653+09', NULL, NULL);
INSERT INTO public.attempts VALUES (3, 2, 'partition:fundamentals', 0, 1, 'server:14294', '2026-12-26 01:44:03.890523+09', '2026-12-26 01:44:04.118143+09', NULL, NULL);
INSERT INTO public.attempts VALUES (4, 3, 'inspect:fundamentals', 0, 1, 'server:14294', '2026-12-26 01:44:03.946706+09', '2026-12-26 01:44:04.290957+09', 'input', 'x.csv: no column ''firm'' among ''x''. Add it, or say which it is: columns = { firm = "its header" }. If all rows have the same, set `constants = { firm = "…" }`.
x.csv: no column ''date'' among ''x''. Add it, or say which it is: columns = { date = "its header" }. If all rows have the same, set `constants = { date = "…" }`.
x.csv: no column ''liabilities'' or ''debt_long'' among ''x''. Add it, or say which it is: columns = { liabilities = "its header" }.');
INSERT INTO public.attempts VALUES (5, 2, 'measure', 0, 1, 'server:14294', '2026-12-26 01:44:04.342227+09', '2026-12-26 01:44:04.460637+09', NULL, NULL);
INSERT INTO public.attempts VALUES (6, 2, 'measure', 1, 1, 'server:14294', '2026-12-26 01:44:04.551849+09', '2026-12-26 01:44:04.665503+09', NULL, NULL);
INSERT INTO public.attempts VALUES (7, 2, 'measure', 2, 1, 'server:14294', '2026-12-26 01:44:04.657876+09', '2026-12-26 01:44:04.733727+09', NULL, NULL);
INSERT INTO public.attempts VALUES (8, 2, 'measure', 3, 1, 'server:14294', '2026-12-26 01:44:04.759577+09', '2026-12-26 01:44:04.840367+09', NULL, NULL);
INSERT INTO public.attempts VALUES (9, 2, 'screen:panel', 0, 1, 'server:14294', '2026-12-26 01:44:04.9352+09', '2026-12-26 01:44:04.995471+09', NULL, NULL);
INSERT INTO public.attempts VALUES (10, 2, 'estimate', 0, 1, 'server:14294', '2026-12-26 01:44:05.022989+09', '2026-12-26 01:44:05.047412+09', NULL, NULL);
INSERT INTO public.attempts VALUES (11, 4, 'partition:numbers', 0, 1, 'server:14294', '2026-12-26 01:44:04.863608+09', '2026-12-26 01:44:04.915007+09', NULL, NULL);
INSERT INTO public.attempts VALUES (12, 1, 'square', 0, 1, 'server:14294', '2026-12-26 01:44:05.230998+09', '2026-12-26 01:44:05.25046+09', NULL, NULL);
INSERT INTO public.attempts VALUES (13, 2, 'estimate', 1, 1, 'server:14294', '2026-12-26 01:44:05.080649+09', '2026-12-26 01:44:05.114185+09', NULL, NULL);
INSERT INTO public.attempts VALUES (14, 2, 'estimate', 2, 1, 'server:14294', '2026-12-26 01:44:05.162404+09', '2026-12-26 01:44:05.178564+09', NULL, NULL);
INSERT INTO public.attempts VALUES (15, 2, 'estimate', 3, 1, 'server:14294', '2026-12-26 01:44:05.192346+09', '2026-12-26 01:44:05.21891+09', NULL, NULL);
INSERT INTO public.attempts VALUES (16, 2, 'sample', 0, 1, 'server:14294', '2026-12-26 01:44:05.262923+09', '2026-12-26 01:44:05.347533+09', NULL, NULL);
INSERT INTO public.attempts VALUES (17, 2, 'regress:paper', 0, 1, 'server:14294', '2026-12-26 01:44:05.416239+09', '2026-12-26 01:44:05.450085+09', NULL, NULL);
INSERT INTO public.attempts VALUES (18, 2, 'regress:paper', 1, 1, 'server:14294', '2026-12-26 01:44:05.466144+09', '2026-12-26 01:44:05.487503+09', NULL, NULL);
INSERT INTO public.attempts VALUES (19, 4, 'square', 1, 1, 'server:14294', '2026-12-26 01:44:05.406329+09', '2026-12-26 01:44:05.416697+09', NULL, NULL);
INSERT INTO public.attempts VALUES (20, 2, 'describe', 0, 1, 'server:14294', '2026-12-26 01:44:05.538254+09', '2026-12-26 01:44:05.651188+09', NULL, NULL);
INSERT INTO public.attempts VALUES (21, 2, 'describe', 1, 1, 'server:14294', '2026-12-26 01:44:05.690846+09', '2026-12-26 01:44:05.719288+09', NULL, NULL);
INSERT INTO public.attempts VALUES (22, 1, 'total', 0, 1, 'server:14294', '2026-12-26 01:44:05.895679+09', '2026-12-26 01:44:05.915389+09', NULL, NULL);
INSERT INTO public.attempts VALUES (23, 2, 'describe', 2, 1, 'server:14294', '2026-12-26 01:44:05.758454+09', '2026-12-26 01:44:05.802176+09', NULL, NULL);
INSERT INTO public.attempts VALUES (24, 2, 'capital', 0, 1, 'server:14294', '2026-12-26 01:44:05.845105+09', '2026-12-26 01:44:05.876432+09', NULL, NULL);
INSERT INTO public.attempts VALUES (25, 2, 'report', 0, 1, 'server:14294', '2026-12-26 01:44:05.927295+09', '2026-12-26 01:44:07.638402+09', NULL, NULL);
INSERT INTO public.attempts VALUES (26, 4, 'report', 0, 1, 'server:14294', '2026-12-26 01:44:07.673337+09', '2026-12-26 01:44:07.759576+09', NULL, NULL);
INSERT INTO public.attempts VALUES (27, 1, 'report', 0, 1, 'server:14294', '2026-12-26 01:44:07.881945+09', '2026-12-26 01:44:07.937705+09', NULL, NULL);
INSERT INTO public.attempts VALUES (28, 5, 'report', 0, 1, 'server:14294', '2026-12-26 01:44:08.43545+09', '2026-12-26 01:44:09.504675+09', NULL, NULL);
INSERT INTO public.attempts VALUES (29, 6, 'inspect:numbers', 0, 1, 'server:14294', '2026-12-26 01:44:09.661144+09', '2026-12-26 01:44:09.682591+09', NULL, NULL);
INSERT INTO public.attempts VALUES (30, 6, 'partition:numbers', 0, 1, 'server:14294', '2026-12-26 01:44:09.805907+09', '2026-12-26 01:44:09.863456+09', NULL, NULL);
INSERT INTO public.attempts VALUES (31, 6, 'square', 0, 1, 'server:14294', '2026-12-26 01:44:09.916944+09', '2026-12-26 01:44:09.943693+09', NULL, NULL);
INSERT INTO public.attempts VALUES (32, 6, 'square', 1, 1, 'server:14294', '2026-12-26 01:44:09.955524+09', '2026-12-26 01:44:09.983372+09', NULL, NULL);
INSERT INTO public.attempts VALUES (33, 6, 'total', 0, 1, 'server:14294', '2026-12-26 01:44:10.064002+09', '2026-12-26 01:44:10.188387+09', NULL, NULL);
INSERT INTO public.attempts VALUES (34, 6, 'report', 0, 1, 'server:14294', '2026-12-26 01:44:10.318719+09', '2026-12-26 01:44:10.406892+09', NULL, NULL);
INSERT INTO public.audit_log VALUES (1, '2026-12-26 01:43:45.173053+09', 'shell:operator', 'created', 'token', 1, 'ada', 'As admin.');
INSERT INTO public.audit_log VALUES (2, '2026-12-26 01:43:47.518443+09', 'shell:operator', 'created', 'token', 2, 'gone', 'As admin.');
INSERT INTO public.audit_log VALUES (3, '2026-12-26 01:43:50.048739+09', 'shell:operator', 'revoked', 'token', 2, 'gone', NULL);
INSERT INTO public.audit_log VALUES (4, '2026-12-26 01:43:52.579253+09', 'shell:operator', 'created', 'token', 3, 'bo', 'As analyst, until 2999-01-01 00:00 UTC.');
INSERT INTO public.audit_log VALUES (5, '2026-12-26 01:43:56.847663+09', 'ada', 'uploaded', 'dataset', 1, 'numbers.csv', 'SHA-256 398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb.');
INSERT INTO public.audit_log VALUES (6, '2026-12-26 01:43:56.952077+09', 'ada', 'uploaded', 'dataset', 2, 'firms.csv', 'SHA-256 b1b70b81af5ba59c7222c817e6ebfab53ffc7a8803f2656c0e78084ed697b863.');
INSERT INTO public.audit_log VALUES (7, '2026-12-26 01:43:57.04202+09', 'ada', 'uploaded', 'dataset', 3, 'x.csv', 'SHA-256 daff832f802000e645771a60983c76c963f6ee602a6230e45237bd360e91cc1a.');
INSERT INTO public.audit_log VALUES (8, '2026-12-26 01:43:57.404244+09', 'ada', 'submitted', 'job', 1, 'Keyed ä', NULL);
INSERT INTO public.audit_log VALUES (9, '2026-12-26 01:43:57.924587+09', 'ada', 'submitted', 'job', 2, 'Equity-implied asset correlation', NULL);
INSERT INTO public.audit_log VALUES (10, '2026-12-26 01:43:58.213599+09', 'ada', 'submitted', 'job', 3, 'Equity-implied asset correlation', NULL);
INSERT INTO public.audit_log VALUES (11, '2026-12-26 01:43:58.392225+09', 'ada', 'created', 'schedule', 1, 'Drill', 'It starts at ''30 6 29 2 *'' in Europe/Helsinki. It expects coverage of 90%. Limits: none.');
INSERT INTO public.audit_log VALUES (12, '2026-12-26 01:43:58.505378+09', 'ada', 'created', 'schedule', 2, 'Paused', 'It starts at ''@daily'' in UTC. It expects coverage of 90%. Limits: none.');
INSERT INTO public.audit_log VALUES (13, '2026-12-26 01:43:58.570225+09', 'ada', 'paused', 'schedule', 2, 'Paused', NULL);
INSERT INTO public.audit_log VALUES (14, '2026-12-26 01:43:58.772133+09', 'ada', 'submitted', 'job', 4, 'Drill', 'Schedule 1, by hand.');
INSERT INTO public.audit_log VALUES (15, '2026-12-26 01:44:08.042329+09', 'ada', 'changed', 'schedule', 2, 'Paused', 'Limits: mean_pd above 0.');
INSERT INTO public.audit_log VALUES (16, '2026-12-26 01:44:08.102626+09', 'ada', 'submitted', 'job', 5, 'Paused', 'Schedule 2, by hand.');
INSERT INTO public.audit_log VALUES (17, '2026-12-26 01:44:08.127059+09', 'ada', 'locked', 'job', 1, 'Keyed ä', 'Filed.');
INSERT INTO public.audit_log VALUES (18, '2026-12-26 01:44:08.183974+09', 'ada', 'submitted', 'job', 6, 'Keyed ä', 'A rerun of job 1.');
INSERT INTO public.audit_log VALUES (19, '2026-12-26 01:44:10.696903+09', NULL, 'compared', 'job', 6, 'Keyed ä', 'Computed afresh, all 2 tables came out the same as job 1''s, to the last bit.');
INSERT INTO public.audit_log VALUES (20, '2026-12-26 01:44:10.802792+09', 'ada', 'created', 'schedule', 3, 'Drill', 'It starts after schedule 2. It expects a good run by ''0 9 29 2 *'' in UTC, data under 3d old, coverage of 90%. Limits: none.');
INSERT INTO public.audit_log VALUES (21, '2026-12-26 01:44:10.937494+09', 'ada', 'submitted', 'job', 7, 'Drill', 'Schedule 3, by hand.');
INSERT INTO public.audit_log VALUES (22, '2026-12-26 01:44:17.102715+09', 'ada', 'submitted', 'job', 8, 'Drill', NULL);
INSERT INTO public.audit_log VALUES (23, '2026-12-26 01:44:17.195982+09', 'ada', 'submitted', 'job', 9, 'Drill', NULL);
INSERT INTO public.audit_log VALUES (24, '2026-12-26 01:44:17.243536+09', 'ada', 'cancelled', 'job', 8, 'Drill', NULL);
INSERT INTO public.datasets VALUES (1, 'numbers.csv', '398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb', 12, 'numbers.csv', 'ada', '2026-12-26 01:43:56.822107+09');
INSERT INTO public.datasets VALUES (2, 'firms.csv', 'b1b70b81af5ba59c7222c817e6ebfab53ffc7a8803f2656c0e78084ed697b863', 7637, 'firms.csv', 'ada', '2026-12-26 01:43:56.940788+09');
INSERT INTO public.datasets VALUES (3, 'x.csv', 'daff832f802000e645771a60983c76c963f6ee602a6230e45237bd360e91cc1a', 4, 'x.csv', 'ada', '2026-12-26 01:43:57.029673+09');
INSERT INTO public.deliveries VALUES (1, 7, 1, '{"table": "totals", "connection": "out", "into": "totals", "mode": null, "folder": null, "formats": null, "notify": null, "attach": null}', 'the table totals of out', '20261225T164410Z-7-0453a50981134ebd', 'delivered', '["Its data have no date, so they cannot be shown to be under 3d old."]', '[]', 0, NULL, NULL, '2026-12-26 01:44:11.394892+09', NULL, '2026-12-26 01:44:12.288547+09');
INSERT INTO public.events VALUES (1, 1, '2026-12-26 01:43:57.386555+09', 'submitted', 'Submitted by ada.');
INSERT INTO public.events VALUES (2, 2, '2026-12-26 01:43:57.907976+09', 'submitted', 'Submitted by ada.');
INSERT INTO public.events VALUES (3, 3, '2026-12-26 01:43:58.200083+09', 'submitted', 'Submitted by ada.');
INSERT INTO public.events VALUES (4, 4, '2026-12-26 01:43:58.761462+09', 'submitted', 'Submitted by ada. Schedule 1, by hand.');
INSERT INTO public.events VALUES (5, 1, '2026-12-26 01:44:00.784458+09', 'started', 'Started.');
INSERT INTO public.events VALUES (6, 2, '2026-12-26 01:44:00.877705+09', 'started', 'Started.');
INSERT INTO public.events VALUES (7, 3, '2026-12-26 01:44:03.958277+09', 'started', 'Started.');
INSERT INTO public.events VALUES (8, 3, '2026-12-26 01:44:04.430599+09', 'failed', 'Failed. x.csv: no column ''firm'' among ''x''. Add it, or say which it is: columns = { firm = "its header" }. If all rows have the same, set `constants = { firm = "…" }`.
x.csv: no column ''date'' among ''x''. Add it, or say which it is: columns = { date = "its header" }. If all rows have the same, set `constants = { date = "…" }`.
x.csv: no column ''liabilities'' or ''debt_long'' among ''x''. Add it, or say which it is: columns = { liabilities = "its header" }.');
INSERT INTO public.events VALUES (9, 4, '2026-12-26 01:44:04.901163+09', 'started', 'Started.');
INSERT INTO public.events VALUES (10, 2, '2026-12-26 01:44:07.74879+09', 'succeeded', 'Succeeded.');
INSERT INTO public.events VALUES (11, 4, '2026-12-26 01:44:07.922699+09', 'succeeded', 'Succeeded.');
INSERT INTO public.events VALUES (12, 1, '2026-12-26 01:44:07.983487+09', 'succeeded', 'Succeeded.');
INSERT INTO public.events VALUES (13, 5, '2026-12-26 01:44:08.100116+09', 'submitted', 'Submitted by ada. Schedule 2, by hand.');
INSERT INTO public.events VALUES (14, 1, '2026-12-26 01:44:08.124964+09', 'locked', 'Locked by ada. Filed.');
INSERT INTO public.events VALUES (15, 6, '2026-12-26 01:44:08.18108+09', 'submitted', 'Submitted by ada. A rerun of job 1.');
INSERT INTO public.events VALUES (16, 5, '2026-12-26 01:44:08.524545+09', 'started', 'Started.');
INSERT INTO public.events VALUES (17, 6, '2026-12-26 01:44:08.569285+09', 'started', 'Started.');
INSERT INTO public.events VALUES (18, 5, '2026-12-26 01:44:09.662433+09', 'succeeded', 'Succeeded.');
INSERT INTO public.events VALUES (19, 6, '2026-12-26 01:44:10.503659+09', 'succeeded', 'Succeeded.');
INSERT INTO public.events VALUES (20, 6, '2026-12-26 01:44:10.690494+09', 'compared', 'Compared. Computed afresh, all 2 tables came out the same as job 1''s, to the last bit.');
INSERT INTO public.events VALUES (21, 7, '2026-12-26 01:44:10.931167+09', 'submitted', 'Submitted by ada. Schedule 3, by hand.');
INSERT INTO public.events VALUES (22, 7, '2026-12-26 01:44:11.230432+09', 'started', 'Started.');
INSERT INTO public.events VALUES (23, 7, '2026-12-26 01:44:11.426092+09', 'succeeded', 'Succeeded.');
INSERT INTO public.events VALUES (24, 7, '2026-12-26 01:44:12.306464+09', 'delivered', 'The delivery to the table totals of out is made.');
INSERT INTO public.events VALUES (25, 8, '2026-12-26 01:44:17.086817+09', 'submitted', 'Submitted by ada.');
INSERT INTO public.events VALUES (26, 9, '2026-12-26 01:44:17.192346+09', 'submitted', 'Submitted by ada.');
INSERT INTO public.events VALUES (27, 8, '2026-12-26 01:44:17.23663+09', 'cancelled', 'Cancelled by ada.');
INSERT INTO public.holdings VALUES (1, 'outputs/4df193a2b0046ce801f51c45ce417988');
INSERT INTO public.holdings VALUES (1, 'outputs/3ec185b44ee77607b8d26c4fa58ab8e4');
INSERT INTO public.holdings VALUES (1, 'outputs/2d473cd17dddbafe79b0dc4103eff00f');
INSERT INTO public.holdings VALUES (1, 'jobs/48aae8f6191da740120d87344925be37.json');
INSERT INTO public.holdings VALUES (1, 'datasets/398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb');
INSERT INTO public.holdings VALUES (1, 'outputs/a4f29af7cb12e588f7dea91925953486');
INSERT INTO public.holdings VALUES (1, 'outputs/9f93242c8804a9742980d79094669c27');
INSERT INTO public.holdings VALUES (1, 'outputs/5d814cc46774fb510dc2dc01a1c8564c');
INSERT INTO public.holdings VALUES (2, 'outputs/18847698031ab81e40192bd76c8b6af3');
INSERT INTO public.holdings VALUES (2, 'outputs/2cfd57b61046129e98ff5bc2f0f67bf5');
INSERT INTO public.holdings VALUES (2, 'outputs/47e5b685cff10903aaf574539ed9520a');
INSERT INTO public.holdings VALUES (2, 'outputs/08d59ae15fce5b56a4a622b28b5fe975');
INSERT INTO public.holdings VALUES (2, 'datasets/b1b70b81af5ba59c7222c817e6ebfab53ffc7a8803f2656c0e78084ed697b863');
INSERT INTO public.holdings VALUES (2, 'outputs/330343e38dc65ee607769308e26d4aac');
INSERT INTO public.holdings VALUES (2, 'outputs/4fc8f2baf687d177980219869dfd96c0');
INSERT INTO public.holdings VALUES (2, 'outputs/09b53ad3875623c7d037ff8bba714091');
INSERT INTO public.holdings VALUES (2, 'outputs/f50ec28e1bea570b5a6042677c9f57ea');
INSERT INTO public.holdings VALUES (2, 'outputs/4a6e9d8a372312af9afdd9a942c3feff');
INSERT INTO public.holdings VALUES (2, 'outputs/594914dc64a94edf1e21bf93fd168889');
INSERT INTO public.holdings VALUES (2, 'jobs/bd9d2691f3dbd900a95135c5b9f32d95.json');
INSERT INTO public.holdings VALUES (2, 'outputs/2a9dd532c281840775fdae9cc4a460dc');
INSERT INTO public.holdings VALUES (2, 'outputs/5f3bbd842745626e9eb21656bd95a5a6');
INSERT INTO public.holdings VALUES (2, 'outputs/f476f9664f0e854faeda89f0da01949f');
INSERT INTO public.holdings VALUES (3, 'jobs/eaefd7e9db0de286c00877db8380b7f8.json');
INSERT INTO public.holdings VALUES (3, 'outputs/81648f6d5bf63185417cbf5cf27dc1b3');
INSERT INTO public.holdings VALUES (3, 'outputs/d6b1571d2d7955a931b947dfffb846f8');
INSERT INTO public.holdings VALUES (3, 'outputs/7a038169cf1f86dc8da0fdce5a5428d8');
INSERT INTO public.holdings VALUES (3, 'outputs/f4ba505422255ff7c2e3845ce17e5897');
INSERT INTO public.holdings VALUES (3, 'outputs/ffb014c01f26a437e74ca837f49accc3');
INSERT INTO public.holdings VALUES (3, 'outputs/e9ac71566082e3d94312988ede2e0b23');
INSERT INTO public.holdings VALUES (3, 'outputs/eb1450a6436399bf8b09ec17f597110f');
INSERT INTO public.holdings VALUES (3, 'outputs/3f470dbdf9ec2bda32678606b71d02a9');
INSERT INTO public.holdings VALUES (3, 'outputs/8e6a2073d22501b71b14f654bac4f9c2');
INSERT INTO public.holdings VALUES (3, 'outputs/96b47eca3d502cb10083cb64dfd27a66');
INSERT INTO public.holdings VALUES (3, 'outputs/bc21d2c10eafe9bce87a57b11131f90c');
INSERT INTO public.holdings VALUES (3, 'outputs/79e5ccf08f840d70e6b4ff1e2139924e');
INSERT INTO public.holdings VALUES (3, 'outputs/93a7301bb08a3c7a2ddc09f0a76e3fc3');
INSERT INTO public.holdings VALUES (3, 'datasets/daff832f802000e645771a60983c76c963f6ee602a6230e45237bd360e91cc1a');
INSERT INTO public.holdings VALUES (4, 'outputs/4df193a2b0046ce801f51c45ce417988');
INSERT INTO public.holdings VALUES (4, 'outputs/3ec185b44ee77607b8d26c4fa58ab8e4');
INSERT INTO public.holdings VALUES (4, 'outputs/4264b99af75f2b634ff93e4ca1188c3e');
INSERT INTO public.holdings VALUES (4, 'outputs/2d473cd17dddbafe79b0dc4103eff00f');
INSERT INTO public.holdings VALUES (4, 'datasets/398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb');
INSERT INTO public.holdings VALUES (4, 'jobs/4cd146fbcc5647e0c99e67331c40bd5c.json');
INSERT INTO public.holdings VALUES (4, 'outputs/9f93242c8804a9742980d79094669c27');
INSERT INTO public.holdings VALUES (4, 'outputs/5d814cc46774fb510dc2dc01a1c8564c');
INSERT INTO public.holdings VALUES (5, 'outputs/18847698031ab81e40192bd76c8b6af3');
INSERT INTO public.holdings VALUES (5, 'outputs/2cfd57b61046129e98ff5bc2f0f67bf5');
INSERT INTO public.holdings VALUES (5, 'jobs/766c4adc935b09e19f1b96b9e1efcda0.json');
INSERT INTO public.holdings VALUES (5, 'outputs/47e5b685cff10903aaf574539ed9520a');
INSERT INTO public.holdings VALUES (5, 'outputs/08d59ae15fce5b56a4a622b28b5fe975');
INSERT INTO public.holdings VALUES (5, 'datasets/b1b70b81af5ba59c7222c817e6ebfab53ffc7a8803f2656c0e78084ed697b863');
INSERT INTO public.holdings VALUES (5, 'outputs/330343e38dc65ee607769308e26d4aac');
INSERT INTO public.holdings VALUES (5, 'outputs/09b53ad3875623c7d037ff8bba714091');
INSERT INTO public.holdings VALUES (5, 'outputs/f50ec28e1bea570b5a6042677c9f57ea');
INSERT INTO public.holdings VALUES (5, 'outputs/4a6e9d8a372312af9afdd9a942c3feff');
INSERT INTO public.holdings VALUES (5, 'outputs/594914dc64a94edf1e21bf93fd168889');
INSERT INTO public.holdings VALUES (5, 'outputs/5f3bbd842745626e9eb21656bd95a5a6');
INSERT INTO public.holdings VALUES (5, 'outputs/2a9dd532c281840775fdae9cc4a460dc');
INSERT INTO public.holdings VALUES (5, 'outputs/4b458a1a0e879804483c3b380a68a601');
INSERT INTO public.holdings VALUES (5, 'outputs/f476f9664f0e854faeda89f0da01949f');
INSERT INTO public.holdings VALUES (6, 'outputs/d7b5b4160178d6eb272faed97d000acb');
INSERT INTO public.holdings VALUES (6, 'outputs/bef4afff04f079407b0a84fb6de787ac');
INSERT INTO public.holdings VALUES (6, 'outputs/210fd43dde625febaff673e272811cb0');
INSERT INTO public.holdings VALUES (6, 'jobs/b245590682b9544d4691a654ffeb56bf.json');
INSERT INTO public.holdings VALUES (6, 'outputs/5935328f12f061c189b44d47fce1454d');
INSERT INTO public.holdings VALUES (6, 'datasets/398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb');
INSERT INTO public.holdings VALUES (6, 'outputs/f0e5ceae6bafc14c5f5c2f654ecb97fb');
INSERT INTO public.holdings VALUES (6, 'outputs/90694f19b2e953f97cb91f466386f528');
INSERT INTO public.holdings VALUES (7, 'outputs/4df193a2b0046ce801f51c45ce417988');
INSERT INTO public.holdings VALUES (7, 'outputs/3ec185b44ee77607b8d26c4fa58ab8e4');
INSERT INTO public.holdings VALUES (7, 'outputs/4264b99af75f2b634ff93e4ca1188c3e');
INSERT INTO public.holdings VALUES (7, 'outputs/2d473cd17dddbafe79b0dc4103eff00f');
INSERT INTO public.holdings VALUES (7, 'datasets/398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb');
INSERT INTO public.holdings VALUES (7, 'jobs/4cd146fbcc5647e0c99e67331c40bd5c.json');
INSERT INTO public.holdings VALUES (7, 'outputs/9f93242c8804a9742980d79094669c27');
INSERT INTO public.holdings VALUES (7, 'outputs/5d814cc46774fb510dc2dc01a1c8564c');
INSERT INTO public.holdings VALUES (8, 'jobs/1a2f503375bef9e4387e2e592e7ce1e5.json');
INSERT INTO public.holdings VALUES (8, 'outputs/60f5b9d4c210a2210695b6733781b387');
INSERT INTO public.holdings VALUES (8, 'outputs/e17d840a49dd4bd2afefdfe3d14ee916');
INSERT INTO public.holdings VALUES (8, 'datasets/398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb');
INSERT INTO public.holdings VALUES (8, 'outputs/5d814cc46774fb510dc2dc01a1c8564c');
INSERT INTO public.holdings VALUES (8, 'outputs/9f93242c8804a9742980d79094669c27');
INSERT INTO public.holdings VALUES (8, 'outputs/4df193a2b0046ce801f51c45ce417988');
INSERT INTO public.holdings VALUES (8, 'outputs/670e4aac47dbde0e00233018dedace94');
INSERT INTO public.holdings VALUES (9, 'jobs/6b09f512f9d6b2c07267790f63a110f0.json');
INSERT INTO public.holdings VALUES (9, 'outputs/07407719f227d73bd4b6324f76da74e6');
INSERT INTO public.holdings VALUES (9, 'outputs/6f3330d921fa728b3266d7d29050bdd6');
INSERT INTO public.holdings VALUES (9, 'datasets/398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb');
INSERT INTO public.holdings VALUES (9, 'outputs/5d814cc46774fb510dc2dc01a1c8564c');
INSERT INTO public.holdings VALUES (9, 'outputs/bbae3c322fc3c69f09d2b6ade5a11aca');
INSERT INTO public.holdings VALUES (9, 'outputs/9f93242c8804a9742980d79094669c27');
INSERT INTO public.holdings VALUES (9, 'outputs/4df193a2b0046ce801f51c45ce417988');
INSERT INTO public.identity VALUES ('b3def20c49aa4f43802354032eb6e434');
INSERT INTO public.jobs VALUES (6, 'Keyed ä', 'drill', 'succeeded', 0, 'ada', NULL, NULL, NULL, NULL, 'keyed ä drill ada numbers.csv drill tasks: 2', '2026-12-26 01:44:08.167471+09', '2026-12-26 01:44:08.167471+09', '2026-12-26 01:44:08.554953+09', '2026-12-26 01:44:10.466738+09', NULL, NULL, NULL, NULL, NULL, 'f0e5ceae6bafc14c5f5c2f654ecb97fb', '{"study":"drill","name":"Keyed ä","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"stand":"","tasks":2,"seconds":0.0,"factor":1.0},"partitions":4,"sweep":{},"salt":"f0424a700339433d8d1b39d8cc050284"}', '{}', '[]', NULL, NULL, 1, '{"same": true, "statement": "Computed afresh, all 2 tables came out the same as job 1''s, to the last bit.", "differences": {}}', NULL, NULL, false, false);
INSERT INTO public.jobs VALUES (7, 'Drill', 'drill', 'succeeded', 0, 'ada', 3, NULL, NULL, NULL, 'drill drill ada numbers.csv drill tasks: 2', '2026-12-26 01:44:10.901385+09', '2026-12-26 01:44:10.901385+09', '2026-12-26 01:44:11.221787+09', '2026-12-26 01:44:11.261011+09', NULL, NULL, NULL, NULL, NULL, '4264b99af75f2b634ff93e4ca1188c3e', '{"study":"drill","name":"Drill","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"stand":"","tasks":2,"seconds":0.0,"factor":1.0},"partitions":4,"sweep":{},"salt":""}', '{}', '[]', NULL, NULL, NULL, NULL, '{"study":"drill","name":"Drill","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"tasks":2},"sweep":{},"partitions":null,"deliver":[{"table":"totals","connection":"out","into":"totals","mode":null,"folder":null,"formats":null,"notify":null,"attach":null}],"by_admin":true}', NULL, false, false);
INSERT INTO public.jobs VALUES (4, 'Drill', 'drill', 'succeeded', 0, 'ada', 1, NULL, NULL, NULL, 'drill drill ada numbers.csv drill tasks: 2', '2026-12-26 01:43:58.704871+09', '2026-12-26 01:43:58.704871+09', '2026-12-26 01:44:04.89832+09', '2026-12-26 01:44:07.830342+09', NULL, NULL, NULL, NULL, NULL, '4264b99af75f2b634ff93e4ca1188c3e', '{"study":"drill","name":"Drill","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"stand":"","tasks":2,"seconds":0.0,"factor":1.0},"partitions":4,"sweep":{},"salt":""}', '{}', '[]', NULL, NULL, NULL, NULL, '{"study":"drill","name":"Drill","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"tasks":2},"sweep":{},"partitions":null,"deliver":[],"by_admin":true}', NULL, false, false);
INSERT INTO public.jobs VALUES (1, 'Keyed ä', 'drill', 'succeeded', 0, 'ada', NULL, NULL, 'bb3f123ad81df9a542766c4dc0997fa2', '3d2770f680671a8870c5e3f5a9c07ab2', 'keyed ä drill ada numbers.csv drill tasks: 2', '2026-12-26 01:43:57.320057+09', '2026-12-26 01:43:57.320057+09', '2026-12-26 01:44:00.774201+09', '2026-12-26 01:44:07.963024+09', NULL, NULL, NULL, NULL, NULL, 'a4f29af7cb12e588f7dea91925953486', '{"study":"drill","name":"Keyed ä","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"stand":"","tasks":2,"seconds":0.0,"factor":1.0},"partitions":4,"sweep":{},"salt":""}', '{}', '[]', '2026-12-26 01:44:08.122757+09', 'ada', NULL, NULL, '{"study":"drill","name":"Keyed ä","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"tasks":2},"sweep":{},"partitions":null,"deliver":[],"by_admin":true}', NULL, false, false);
INSERT INTO public.jobs VALUES (2, 'Equity-implied asset correlation', 'merton', 'succeeded', 5, 'ada', NULL, NULL, NULL, '18e144d7305c9393c233e9abb940df89', 'equity-implied asset correlation merton ada firms.csv equity-implied asset correlation', '2026-12-26 01:43:57.838002+09', '2026-12-26 01:43:57.838002+09', '2026-12-26 01:44:00.856421+09', '2026-12-26 01:44:07.693106+09', NULL, NULL, NULL, NULL, NULL, '4fc8f2baf687d177980219869dfd96c0', '{"study":"merton","name":"Equity-implied asset correlation","inputs":{"fundamentals":{"files":[{"name":"firms.csv","sha256":"b1b70b81af5ba59c7222c817e6ebfab53ffc7a8803f2656c0e78084ed697b863","size":7637,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"method":"two_equation","default_point":"liabilities","horizon":1.0,"drift":"capm","equity_premium":0.06,"risk_free":null,"min_returns":100,"trading_days":252.0,"exclude_industries":["Financials","Financial","Finance","Financial Services","Banks","Banking","Insurance","Real Estate","REITs"],"min_consecutive_years":5,"trim":0.0,"winsorise":0.0,"models":[],"lgd":0.45,"amounts_in":"","maturity":2.5,"regime":"basel2"},"partitions":4,"sweep":{},"salt":""}', '{"book_to_market_slope": {"value": null, "lower": null, "upper": null, "status": "no_model_5", "label": "Slope of correlation on ln(book-to-market)", "style": "number"}, "top_quintile_ratio": {"value": null, "lower": null, "upper": null, "status": "no_model_5", "label": "Adjusted over Basel risk weight, top book-to-market fifth", "style": "number"}, "mean_asset_correlation": {"value": 0.11543457854033917, "lower": null, "upper": null, "status": "ok", "label": "Mean asset correlation", "style": "percent"}, "median_distance_to_default": {"value": 2.5075330997949026, "lower": null, "upper": null, "status": "ok", "label": "Median distance to default", "style": "number"}, "mean_pd": {"value": 0.010599694689608734, "lower": null, "upper": null, "status": "ok", "label": "Mean PD", "style": "probability"}, "share_at_floor": {"value": 0.11666666666666667, "lower": null, "upper": null, "status": "ok", "label": "PDs at Basel''s floor", "style": "percent"}}', '[]', NULL, NULL, NULL, NULL, '{"study":"merton","name":null,"inputs":{"fundamentals":{"files":[{"name":"firms.csv","sha256":"b1b70b81af5ba59c7222c817e6ebfab53ffc7a8803f2656c0e78084ed697b863","size":7637,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{},"sweep":{},"partitions":null,"deliver":[],"by_admin":true}', NULL, false, false);
INSERT INTO public.jobs VALUES (3, 'Equity-implied asset correlation', 'merton', 'failed', 0, 'ada', NULL, NULL, NULL, '234d8d38b24b7b4bc5de85cee71596b7', 'equity-implied asset correlation merton ada x.csv equity-implied asset correlation', '2026-12-26 01:43:58.082229+09', '2026-12-26 01:43:58.082229+09', '2026-12-26 01:44:03.943004+09', '2026-12-26 01:44:04.401677+09', NULL, NULL, 'input', 'x.csv: no column ''firm'' among ''x''. Add it, or say which it is: columns = { firm = "its header" }. If all rows have the same, set `constants = { firm = "…" }`.
x.csv: no column ''date'' among ''x''. Add it, or say which it is: columns = { date = "its header" }. If all rows have the same, set `constants = { date = "…" }`.
x.csv: no column ''liabilities'' or ''debt_long'' among ''x''. Add it, or say which it is: columns = { liabilities = "its header" }.', 'inputs.fundamentals', NULL, '{"study":"merton","name":"Equity-implied asset correlation","inputs":{"fundamentals":{"files":[{"name":"x.csv","sha256":"daff832f802000e645771a60983c76c963f6ee602a6230e45237bd360e91cc1a","size":4,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"method":"two_equation","default_point":"liabilities","horizon":1.0,"drift":"capm","equity_premium":0.06,"risk_free":null,"min_returns":100,"trading_days":252.0,"exclude_industries":["Financials","Financial","Finance","Financial Services","Banks","Banking","Insurance","Real Estate","REITs"],"min_consecutive_years":5,"trim":0.0,"winsorise":0.0,"models":[],"lgd":0.45,"amounts_in":"","maturity":2.5,"regime":"basel2"},"partitions":4,"sweep":{},"salt":""}', '{}', '[{"message": "x.csv: no column ''firm'' among ''x''. Add it, or say which it is: columns = { firm = \"its header\" }. If all rows have the same, set `constants = { firm = \"\u2026\" }`.", "field": "inputs.fundamentals", "remedies": []}, {"message": "x.csv: no column ''date'' among ''x''. Add it, or say which it is: columns = { date = \"its header\" }. If all rows have the same, set `constants = { date = \"\u2026\" }`.", "field": "inputs.fundamentals", "remedies": []}, {"message": "x.csv: no column ''liabilities'' or ''debt_long'' among ''x''. Add it, or say which it is: columns = { liabilities = \"its header\" }.", "field": "inputs.fundamentals", "remedies": []}]', NULL, NULL, NULL, NULL, '{"study":"merton","name":null,"inputs":{"fundamentals":{"files":[{"name":"x.csv","sha256":"daff832f802000e645771a60983c76c963f6ee602a6230e45237bd360e91cc1a","size":4,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{},"sweep":{},"partitions":null,"deliver":[],"by_admin":true}', NULL, false, false);
INSERT INTO public.jobs VALUES (8, 'Drill', 'drill', 'cancelled', 0, 'ada', NULL, NULL, NULL, '24449ae13b6198d4b6d08413c2579e96', 'drill drill ada numbers.csv drill tasks: 2 factor: 2', '2026-12-26 01:44:17.040787+09', '2026-12-26 01:44:17.040787+09', NULL, '2026-12-26 01:44:17.223288+09', NULL, NULL, NULL, NULL, NULL, NULL, '{"study":"drill","name":"Drill","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"stand":"","tasks":2,"seconds":0.0,"factor":2.0},"partitions":4,"sweep":{},"salt":""}', '{}', '[]', NULL, NULL, NULL, NULL, '{"study":"drill","name":null,"inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"tasks":2,"factor":2},"sweep":{},"partitions":null,"deliver":[],"by_admin":true}', NULL, false, false);
INSERT INTO public.jobs VALUES (5, 'Paused', 'merton', 'succeeded', 0, 'ada', 2, NULL, NULL, NULL, 'paused merton ada firms.csv equity-implied asset correlation', '2026-12-26 01:44:08.08083+09', '2026-12-26 01:44:08.08083+09', '2026-12-26 01:44:08.515429+09', '2026-12-26 01:44:09.570167+09', NULL, NULL, NULL, NULL, NULL, '4b458a1a0e879804483c3b380a68a601', '{"study":"merton","name":"Paused","inputs":{"fundamentals":{"files":[{"name":"firms.csv","sha256":"b1b70b81af5ba59c7222c817e6ebfab53ffc7a8803f2656c0e78084ed697b863","size":7637,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"method":"two_equation","default_point":"liabilities","horizon":1.0,"drift":"capm","equity_premium":0.06,"risk_free":null,"min_returns":100,"trading_days":252.0,"exclude_industries":["Financials","Financial","Finance","Financial Services","Banks","Banking","Insurance","Real Estate","REITs"],"min_consecutive_years":5,"trim":0.0,"winsorise":0.0,"models":[],"lgd":0.45,"amounts_in":"","maturity":2.5,"regime":"basel2"},"partitions":4,"sweep":{},"salt":""}', '{"book_to_market_slope": {"value": null, "lower": null, "upper": null, "status": "no_model_5", "label": "Slope of correlation on ln(book-to-market)", "style": "number"}, "top_quintile_ratio": {"value": null, "lower": null, "upper": null, "status": "no_model_5", "label": "Adjusted over Basel risk weight, top book-to-market fifth", "style": "number"}, "mean_asset_correlation": {"value": 0.11543457854033917, "lower": null, "upper": null, "status": "ok", "label": "Mean asset correlation", "style": "percent"}, "median_distance_to_default": {"value": 2.5075330997949026, "lower": null, "upper": null, "status": "ok", "label": "Median distance to default", "style": "number"}, "mean_pd": {"value": 0.010599694689608734, "lower": null, "upper": null, "status": "ok", "label": "Mean PD", "style": "probability"}, "share_at_floor": {"value": 0.11666666666666667, "lower": null, "upper": null, "status": "ok", "label": "PDs at Basel''s floor", "style": "percent"}}', '[]', NULL, NULL, NULL, NULL, '{"study":"merton","name":"Paused","inputs":{"fundamentals":{"files":[{"name":"firms.csv","sha256":"b1b70b81af5ba59c7222c817e6ebfab53ffc7a8803f2656c0e78084ed697b863","size":7637,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{},"sweep":{},"partitions":null,"deliver":[],"by_admin":true}', NULL, false, false);
INSERT INTO public.jobs VALUES (9, 'Drill', 'drill', 'queued', 0, 'ada', NULL, NULL, NULL, '1797a42f84291715a44834fe83fa15ef', 'drill drill ada numbers.csv drill tasks: 2 factor: 3', '2026-12-26 01:44:17.165782+09', '2026-12-26 01:44:17.165782+09', NULL, NULL, 'No worker has joined. Start one with `obligor worker --engine redis://:***@127.0.0.1:51471`.', NULL, NULL, NULL, NULL, NULL, '{"study":"drill","name":"Drill","inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"stand":"","tasks":2,"seconds":0.0,"factor":3.0},"partitions":4,"sweep":{},"salt":""}', '{}', '[]', NULL, NULL, NULL, NULL, '{"study":"drill","name":null,"inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"tasks":2,"factor":3},"sweep":{},"partitions":null,"deliver":[],"by_admin":true}', NULL, false, false);
INSERT INTO public.obligor_version VALUES ('3');
INSERT INTO public.schedule_runs VALUES (1, 1, '2026-12-26 01:43:58.779694+09', '2026-12-26 01:43:58.779694+09', true, 'submitted', NULL, 4, 'hand', '4779c960cd850ec63e9dc0869efc6b1d', '2026-12-26 01:44:07.830342+09', NULL, NULL, '{"headline": {}, "data_date": null, "behind": {}, "dropped_out": [], "defaulted": [], "earlier_coverage": null}');
INSERT INTO public.schedule_runs VALUES (2, 2, '2026-12-26 01:44:08.103913+09', '2026-12-26 01:44:08.103913+09', true, 'submitted', NULL, 5, 'hand', '6984406a9bbe2d0f55fb70a947af0dc7', '2026-12-26 01:44:09.570167+09', '2020-12-31', NULL, '{"headline": {"book_to_market_slope": {"value": null, "lower": null, "upper": null, "status": "no_model_5", "label": "Slope of correlation on ln(book-to-market)", "style": "number"}, "top_quintile_ratio": {"value": null, "lower": null, "upper": null, "status": "no_model_5", "label": "Adjusted over Basel risk weight, top book-to-market fifth", "style": "number"}, "mean_asset_correlation": {"value": 0.11543457854033917, "lower": null, "upper": null, "status": "ok", "label": "Mean asset correlation", "style": "percent"}, "median_distance_to_default": {"value": 2.5075330997949026, "lower": null, "upper": null, "status": "ok", "label": "Median distance to default", "style": "number"}, "mean_pd": {"value": 0.010599694689608734, "lower": null, "upper": null, "status": "ok", "label": "Mean PD", "style": "probability"}, "share_at_floor": {"value": 0.11666666666666667, "lower": null, "upper": null, "status": "ok", "label": "PDs at Basel''s floor", "style": "percent"}}, "data_date": "2020-12-31", "behind": {}, "dropped_out": [], "defaulted": [], "earlier_coverage": null}');
INSERT INTO public.schedule_runs VALUES (3, 3, '2026-12-26 01:44:10.941457+09', '2026-12-26 01:44:10.941457+09', true, 'submitted', NULL, 7, 'hand', '4779c960cd850ec63e9dc0869efc6b1d', '2026-12-26 01:44:11.261011+09', NULL, '{"stale": "Its data have no date, so they cannot be shown to be under 3d old."}', '{"headline": {}, "data_date": null, "behind": {}, "dropped_out": [], "defaulted": [], "earlier_coverage": null}');
INSERT INTO public.schedules VALUES (1, 'Drill', '30 6 29 2 *', 'Europe/Helsinki', 0, 'ada', '2026-12-26 01:43:58.354585+09', '2028-02-29 13:30:00+09', '{"study":"drill","name":null,"inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"tasks":2},"sweep":{},"partitions":null,"deliver":[],"by_admin":true}', '{"alert_above": {}, "alert_below": {}}', '{}', NULL, NULL, 0.9, false, false, '15s', NULL, NULL, NULL, NULL, NULL, '2026-12-26 01:43:58.346812+09', NULL, '[]', NULL);
INSERT INTO public.schedules VALUES (2, 'Paused', '@daily', 'UTC', 0, 'ada', '2026-12-26 01:43:58.491015+09', NULL, '{"study":"merton","name":"Paused","inputs":{"fundamentals":{"files":[{"name":"firms.csv","sha256":"b1b70b81af5ba59c7222c817e6ebfab53ffc7a8803f2656c0e78084ed697b863","size":7637,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{},"sweep":{},"partitions":null,"deliver":[],"by_admin":true}', '{"alert_above": {"mean_pd": 0.0}, "alert_below": {}}', '{"mean_pd": {"side": "above", "value": 0.010599694689608734, "run_id": 2, "firms": [], "is_held": false}}', NULL, NULL, 0.9, true, false, '15s', NULL, NULL, NULL, NULL, NULL, '2026-12-26 01:43:58.488178+09', NULL, '[]', NULL);
INSERT INTO public.schedules VALUES (3, 'Drill', '', 'UTC', 0, 'ada', '2026-12-26 01:44:10.782338+09', NULL, '{"study":"drill","name":null,"inputs":{"numbers":{"files":[{"name":"numbers.csv","sha256":"398691f9ae1cc7dd7f4b7807369311a057ce75d7ef55442350ab7fe46d69edbb","size":12,"path":null,"modified_ns":null}],"settings":{"columns":{},"percent":[],"scale":{},"units":{},"sheet":null,"block":null,"encoding":null,"date_format":null,"time_zone":null,"decimal":null,"values":null,"series":[],"periods":null,"where":{},"totals":{},"missing":[],"true_values":{}}}},"options":{"tasks":2},"sweep":{},"partitions":null,"deliver":[{"table":"totals","connection":"out","into":"totals","mode":null,"folder":null,"formats":null,"notify":null,"attach":null}],"by_admin":true}', '{"alert_above": {}, "alert_below": {}}', '{}', '2026-12-26 01:44:11.261011+09', '3d', 0.9, false, false, '15s', NULL, 2, 2, '0 9 29 2 *', '2028-02-29 18:00:00+09', '2026-12-26 01:44:10.780171+09', NULL, '[{"kind": "stale", "text": "Its data have no date, so they cannot be shown to be under 3d old.", "at": "2026-12-25T16:44:11.261011Z", "job_id": 7}]', NULL);
INSERT INTO public.stages VALUES (3, 0, 'inspect', 0, 1, 0, 0);
INSERT INTO public.stages VALUES (3, 1, 'partition', 0, NULL, 0, 0);
INSERT INTO public.stages VALUES (3, 2, 'measure', 0, NULL, 0, 0);
INSERT INTO public.stages VALUES (3, 3, 'screen', 0, NULL, 0, 0);
INSERT INTO public.stages VALUES (3, 4, 'estimate', 0, NULL, 0, 0);
INSERT INTO public.stages VALUES (3, 5, 'sample', 0, NULL, 0, 0);
INSERT INTO public.stages VALUES (3, 6, 'regress', 0, NULL, 0, 0);
INSERT INTO public.stages VALUES (3, 7, 'describe', 0, NULL, 0, 0);
INSERT INTO public.stages VALUES (3, 8, 'capital', 0, NULL, 0, 0);
INSERT INTO public.stages VALUES (3, 9, 'report', 0, NULL, 0, 0);
INSERT INTO public.stages VALUES (2, 0, 'inspect', 1, 1, 0, 0);
INSERT INTO public.stages VALUES (2, 1, 'partition', 1, 1, 0, 0);
INSERT INTO public.stages VALUES (2, 2, 'measure', 4, 4, 0, 0);
INSERT INTO public.stages VALUES (2, 3, 'screen', 1, 1, 0, 0);
INSERT INTO public.stages VALUES (2, 4, 'estimate', 4, 4, 0, 0);
INSERT INTO public.stages VALUES (2, 5, 'sample', 1, 1, 0, 0);
INSERT INTO public.stages VALUES (2, 6, 'regress', 2, 2, 0, 0);
INSERT INTO public.stages VALUES (2, 7, 'describe', 3, 3, 0, 0);
INSERT INTO public.stages VALUES (2, 8, 'capital', 1, 1, 0, 0);
INSERT INTO public.stages VALUES (2, 9, 'report', 1, 1, 0, 0);
INSERT INTO public.stages VALUES (4, 0, 'inspect', 1, 1, 0, 0);
INSERT INTO public.stages VALUES (4, 1, 'partition', 1, 1, 0, 0);
INSERT INTO public.stages VALUES (4, 2, 'square', 2, 2, 0, 0);
INSERT INTO public.stages VALUES (4, 3, 'total', 1, 1, 0, 0);
INSERT INTO public.stages VALUES (4, 4, 'report', 1, 1, 0, 0);
INSERT INTO public.stages VALUES (1, 0, 'inspect', 1, 1, 0, 0);
INSERT INTO public.stages VALUES (1, 1, 'partition', 1, 1, 0, 0);
INSERT INTO public.stages VALUES (1, 2, 'square', 2, 2, 0, 0);
INSERT INTO public.stages VALUES (1, 3, 'total', 1, 1, 0, 0);
INSERT INTO public.stages VALUES (1, 4, 'report', 1, 1, 0, 0);
INSERT INTO public.stages VALUES (6, 0, 'inspect', 1, 1, 0, 0);
INSERT INTO public.stages VALUES (6, 1, 'partition', 1, 1, 0, 0);
INSERT INTO public.stages VALUES (6, 2, 'square', 2, 2, 0, 0);
INSERT INTO public.stages VALUES (6, 3, 'total', 1, 1, 0, 0);
INSERT INTO public.stages VALUES (6, 4, 'report', 1, 1, 0, 0);
INSERT INTO public.stages VALUES (7, 0, 'inspect', 1, 1, 0, 1);
INSERT INTO public.stages VALUES (7, 1, 'partition', 1, 1, 0, 1);
INSERT INTO public.stages VALUES (7, 2, 'square', 2, 2, 0, 2);
INSERT INTO public.stages VALUES (7, 3, 'total', 1, 1, 0, 1);
INSERT INTO public.stages VALUES (7, 4, 'report', 1, 1, 0, 1);
INSERT INTO public.stages VALUES (5, 0, 'inspect', 1, 1, 0, 1);
INSERT INTO public.stages VALUES (5, 1, 'partition', 1, 1, 0, 1);
INSERT INTO public.stages VALUES (5, 2, 'measure', 4, 4, 0, 4);
INSERT INTO public.stages VALUES (5, 3, 'screen', 1, 1, 0, 1);
INSERT INTO public.stages VALUES (5, 4, 'estimate', 4, 4, 0, 4);
INSERT INTO public.stages VALUES (5, 5, 'sample', 1, 1, 0, 1);
INSERT INTO public.stages VALUES (5, 6, 'regress', 2, 2, 0, 2);
INSERT INTO public.stages VALUES (5, 7, 'describe', 3, 3, 0, 3);
INSERT INTO public.stages VALUES (5, 8, 'capital', 1, 1, 0, 1);
INSERT INTO public.stages VALUES (5, 9, 'report', 1, 1, 0, 0);
INSERT INTO public.stages VALUES (8, 0, 'inspect', 0, NULL, 0, 0);
INSERT INTO public.stages VALUES (8, 1, 'partition', 0, NULL, 0, 0);
INSERT INTO public.stages VALUES (8, 2, 'square', 0, NULL, 0, 0);
INSERT INTO public.stages VALUES (8, 3, 'total', 0, NULL, 0, 0);
INSERT INTO public.stages VALUES (8, 4, 'report', 0, NULL, 0, 0);
INSERT INTO public.stages VALUES (9, 0, 'inspect', 1, 1, 0, 1);
INSERT INTO public.stages VALUES (9, 1, 'partition', 1, 1, 0, 1);
INSERT INTO public.stages VALUES (9, 2, 'square', 2, 2, 0, 2);
INSERT INTO public.stages VALUES (9, 3, 'total', 0, 1, 1, 0);
INSERT INTO public.stages VALUES (9, 4, 'report', 0, NULL, 0, 0);
INSERT INTO public.stall VALUES ('2026-12-26 01:44:18.262481+09', false);
INSERT INTO public.tokens VALUES (1, 'ada', 'd9e8ae0a7200465d77aebb76357662e39839b9d33099200a090593bfd4d1d209', '2026-12-26 01:43:45.16551+09', NULL, 'admin', NULL);
INSERT INTO public.tokens VALUES (2, 'gone', '6b8de9bb8e25e0c48b3e24511061e8887990c8ff61830d98af5ba716dbc90c23', '2026-12-26 01:43:47.508714+09', '2026-12-26 01:43:50.043259+09', 'admin', NULL);
INSERT INTO public.tokens VALUES (3, 'bo', 'f407cc40f65c9c638b823e1afc541a4520c133ce098ac3e970b8330f514b83c3', '2026-12-26 01:43:52.565059+09', NULL, 'analyst', '2999-01-01 09:00:00+09');
SELECT pg_catalog.setval('public.alerts_id_seq', 2, true);
SELECT pg_catalog.setval('public.attempts_id_seq', 34, true);
SELECT pg_catalog.setval('public.audit_log_id_seq', 24, true);
SELECT pg_catalog.setval('public.datasets_id_seq', 3, true);
SELECT pg_catalog.setval('public.deliveries_id_seq', 1, true);
SELECT pg_catalog.setval('public.events_id_seq', 27, true);
SELECT pg_catalog.setval('public.jobs_id_seq', 9, true);
SELECT pg_catalog.setval('public.removals_id_seq', 1, false);
SELECT pg_catalog.setval('public.schedule_runs_id_seq', 3, true);
SELECT pg_catalog.setval('public.schedules_id_seq', 3, true);
SELECT pg_catalog.setval('public.tokens_id_seq', 3, true);
ALTER TABLE ONLY public.obligor_version
    ADD CONSTRAINT obligor_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.alerts
    ADD CONSTRAINT pk_alerts PRIMARY KEY (id);
ALTER TABLE ONLY public.attempts
    ADD CONSTRAINT pk_attempts PRIMARY KEY (id);
ALTER TABLE ONLY public.audit_log
    ADD CONSTRAINT pk_audit_log PRIMARY KEY (id);
ALTER TABLE ONLY public.coordinators
    ADD CONSTRAINT pk_coordinators PRIMARY KEY (name);
ALTER TABLE ONLY public.datasets
    ADD CONSTRAINT pk_datasets PRIMARY KEY (id);
ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT pk_deliveries PRIMARY KEY (id);
ALTER TABLE ONLY public.dependencies
    ADD CONSTRAINT pk_dependencies PRIMARY KEY (job_id, needed_id);
ALTER TABLE ONLY public.destinations
    ADD CONSTRAINT pk_destinations PRIMARY KEY (key);
ALTER TABLE ONLY public.events
    ADD CONSTRAINT pk_events PRIMARY KEY (id);
ALTER TABLE ONLY public.holdings
    ADD CONSTRAINT pk_holdings PRIMARY KEY (job_id, key);
ALTER TABLE ONLY public.identity
    ADD CONSTRAINT pk_identity PRIMARY KEY (name);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT pk_jobs PRIMARY KEY (id);
ALTER TABLE ONLY public.removals
    ADD CONSTRAINT pk_removals PRIMARY KEY (id);
ALTER TABLE ONLY public.schedule_runs
    ADD CONSTRAINT pk_schedule_runs PRIMARY KEY (id);
ALTER TABLE ONLY public.schedules
    ADD CONSTRAINT pk_schedules PRIMARY KEY (id);
ALTER TABLE ONLY public.stages
    ADD CONSTRAINT pk_stages PRIMARY KEY (job_id, "position");
ALTER TABLE ONLY public.stall
    ADD CONSTRAINT pk_stall PRIMARY KEY (since);
ALTER TABLE ONLY public.tasks
    ADD CONSTRAINT pk_tasks PRIMARY KEY (job_id, step, part);
ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT pk_tokens PRIMARY KEY (id);
ALTER TABLE ONLY public.datasets
    ADD CONSTRAINT uq_datasets_sha256_name UNIQUE (sha256, name);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT uq_jobs_idempotency_key UNIQUE (idempotency_key);
ALTER TABLE ONLY public.schedule_runs
    ADD CONSTRAINT uq_schedule_runs_schedule_id_due_at_manual UNIQUE (schedule_id, due_at, manual);
ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT uq_tokens_sha256 UNIQUE (sha256);
CREATE INDEX ix_attempts_fault ON public.attempts USING btree (fault);
CREATE INDEX ix_attempts_job_id ON public.attempts USING btree (job_id);
CREATE INDEX ix_audit_log_subject_subject_id ON public.audit_log USING btree (subject, subject_id);
CREATE INDEX ix_deliveries_job_id ON public.deliveries USING btree (job_id);
CREATE INDEX ix_deliveries_next_attempt_at ON public.deliveries USING btree (next_attempt_at);
CREATE INDEX ix_dependencies_needed_id ON public.dependencies USING btree (needed_id);
CREATE INDEX ix_events_job_id ON public.events USING btree (job_id);
CREATE INDEX ix_holdings_key ON public.holdings USING btree (key);
CREATE INDEX ix_jobs_coordinator ON public.jobs USING btree (coordinator);
CREATE INDEX ix_jobs_rerun_of ON public.jobs USING btree (rerun_of);
CREATE INDEX ix_jobs_schedule_id ON public.jobs USING btree (schedule_id);
CREATE INDEX ix_jobs_state_id ON public.jobs USING btree (state, id);
CREATE INDEX ix_jobs_study_id ON public.jobs USING btree (study, id);
CREATE INDEX ix_schedule_runs_job_id ON public.schedule_runs USING btree (job_id);
CREATE INDEX ix_schedule_runs_schedule_id_id ON public.schedule_runs USING btree (schedule_id, id);
CREATE TRIGGER audit_log_refuses_change BEFORE DELETE OR UPDATE OR TRUNCATE ON public.audit_log FOR EACH STATEMENT EXECUTE FUNCTION public.obligor_refuse_change();
ALTER TABLE ONLY public.attempts
    ADD CONSTRAINT fk_attempts_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT fk_deliveries_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.dependencies
    ADD CONSTRAINT fk_dependencies_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.dependencies
    ADD CONSTRAINT fk_dependencies_needed_id FOREIGN KEY (needed_id) REFERENCES public.jobs(id);
ALTER TABLE ONLY public.events
    ADD CONSTRAINT fk_events_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.holdings
    ADD CONSTRAINT fk_holdings_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT fk_jobs_coordinator FOREIGN KEY (coordinator) REFERENCES public.coordinators(name) ON DELETE SET NULL;
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT fk_jobs_schedule_id FOREIGN KEY (schedule_id) REFERENCES public.schedules(id) ON DELETE SET NULL;
ALTER TABLE ONLY public.schedule_runs
    ADD CONSTRAINT fk_schedule_runs_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE SET NULL;
ALTER TABLE ONLY public.schedule_runs
    ADD CONSTRAINT fk_schedule_runs_schedule_id FOREIGN KEY (schedule_id) REFERENCES public.schedules(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.stages
    ADD CONSTRAINT fk_stages_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.tasks
    ADD CONSTRAINT fk_tasks_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;
