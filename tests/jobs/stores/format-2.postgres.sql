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

CREATE SCHEMA dbos;

CREATE FUNCTION dbos.enqueue_workflow(workflow_name text, queue_name text, positional_args json[] DEFAULT ARRAY[]::json[], named_args json DEFAULT '{}'::json, class_name text DEFAULT NULL::text, config_name text DEFAULT NULL::text, workflow_id text DEFAULT NULL::text, app_version text DEFAULT NULL::text, timeout_ms bigint DEFAULT NULL::bigint, deadline_epoch_ms bigint DEFAULT NULL::bigint, deduplication_id text DEFAULT NULL::text, priority integer DEFAULT NULL::integer, queue_partition_key text DEFAULT NULL::text, authenticated_user text DEFAULT NULL::text, authenticated_roles text DEFAULT NULL::text, delay_until_epoch_ms bigint DEFAULT NULL::bigint, application_name text DEFAULT NULL::text, object_name text DEFAULT NULL::text, object_id text DEFAULT NULL::text) RETURNS text
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    v_workflow_id TEXT;
    v_serialized_inputs TEXT;
    v_owner_xid TEXT;
    v_recovery_attempts INT4 := 0;
    v_priority INT4;
    v_status TEXT;
BEGIN

    -- Validate required parameters
    IF workflow_name IS NULL OR workflow_name = '' THEN
        RAISE EXCEPTION 'Workflow name cannot be null or empty';
    END IF;
    IF queue_name IS NULL OR queue_name = '' THEN
        RAISE EXCEPTION 'Queue name cannot be null or empty';
    END IF;
    IF named_args IS NOT NULL AND jsonb_typeof(named_args::jsonb) != 'object' THEN
        RAISE EXCEPTION 'Named args must be a JSON object';
    END IF;
    IF workflow_id IS NOT NULL AND workflow_id = '' THEN
        RAISE EXCEPTION 'Workflow ID cannot be an empty string if provided.';
    END IF;
    IF delay_until_epoch_ms IS NOT NULL AND delay_until_epoch_ms < 0 THEN
        RAISE EXCEPTION 'delay_until_epoch_ms must be >= 0';
    END IF;
    IF (object_name IS NULL) != (object_id IS NULL) THEN
        RAISE EXCEPTION 'object_name and object_id must be given together';
    END IF;
    IF object_name = '' OR object_id = '' THEN
        RAISE EXCEPTION 'object_name and object_id cannot be empty strings';
    END IF;
    IF object_name IS NOT NULL AND (class_name IS NOT NULL OR config_name IS NOT NULL) THEN
        RAISE EXCEPTION 'object_name and object_id cannot be combined with class_name or config_name';
    END IF;

    v_workflow_id := COALESCE(workflow_id, gen_random_uuid()::TEXT);
    v_owner_xid := gen_random_uuid()::TEXT;
    v_priority := COALESCE(priority, 0);
    v_serialized_inputs := json_build_object(
        'positionalArgs', positional_args,
        'namedArgs', named_args
    )::TEXT;
    v_status := CASE WHEN delay_until_epoch_ms IS NULL THEN 'ENQUEUED' ELSE 'DELAYED' END;

    INSERT INTO "dbos".workflow_status (
        workflow_uuid, status,
        name, class_name, config_name,
        queue_name, deduplication_id, priority, queue_partition_key,
        application_version,
        recovery_attempts,
        workflow_timeout_ms, workflow_deadline_epoch_ms,
        parent_workflow_id, owner_xid, serialization,
        authenticated_user, authenticated_roles,
        delay_until_epoch_ms, application_name,
        object_name, object_id
    ) VALUES (
        v_workflow_id, v_status,
        workflow_name, class_name, config_name,
        queue_name, deduplication_id, v_priority, queue_partition_key,
        app_version,
        v_recovery_attempts,
        timeout_ms, deadline_epoch_ms,
        NULL, v_owner_xid, 'portable_json',
        authenticated_user, authenticated_roles,
        delay_until_epoch_ms, application_name,
        object_name, object_id
    )
    ON CONFLICT (workflow_uuid)
    DO UPDATE SET
        updated_at = EXCLUDED.updated_at;

    INSERT INTO "dbos".workflow_input (
        workflow_uuid, inputs
    ) VALUES (
        v_workflow_id, v_serialized_inputs
    )
    ON CONFLICT (workflow_uuid) DO NOTHING;

    RETURN v_workflow_id;

EXCEPTION
    WHEN unique_violation THEN
        RAISE EXCEPTION 'DBOS queue duplicated'
            USING DETAIL = format('Workflow %s with queue %s and deduplication ID %s already exists', v_workflow_id, queue_name, deduplication_id),
                ERRCODE = 'unique_violation';
END;
$$;

CREATE FUNCTION dbos.notifications_function() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    payload text := NEW.destination_uuid || '::' || NEW.topic;
BEGIN
    PERFORM pg_notify('dbos_notifications_channel', payload);
    RETURN NEW;
END;
$$;

CREATE FUNCTION dbos.send_message(destination_id text, message json, topic text DEFAULT NULL::text, message_id text DEFAULT NULL::text) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    v_topic TEXT := COALESCE(topic, '__null__topic__');
    v_message_id TEXT := COALESCE(message_id, gen_random_uuid()::TEXT);
BEGIN
    INSERT INTO "dbos".notifications (
        destination_uuid, topic, message, message_uuid, serialization
    ) VALUES (
        destination_id, v_topic, message, v_message_id, 'portable_json'
    )
    ON CONFLICT (message_uuid) DO NOTHING;
    UPDATE "dbos".workflow_status
    -- Status is tested in SET, not WHERE, so the planner cannot scan idx_workflow_status_suspended.
    SET delay_until_epoch_ms = CASE WHEN status = 'SUSPENDED' THEN 0 ELSE delay_until_epoch_ms END
    WHERE workflow_uuid = destination_id
        AND suspend_key = v_topic;
EXCEPTION
    WHEN foreign_key_violation THEN
        RAISE EXCEPTION 'DBOS non-existent workflow'
            USING DETAIL = format('Destination workflow %s does not exist', destination_id),
                ERRCODE = 'foreign_key_violation';
END;
$$;

SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE TABLE dbos.application_versions (
    version_id text NOT NULL,
    version_name text NOT NULL,
    version_timestamp bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL,
    created_at bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL,
    application_name text
);

CREATE TABLE dbos.dbos_migrations (
    version bigint NOT NULL
);

CREATE TABLE dbos.durable_object_state (
    application_name text NOT NULL,
    object_name text NOT NULL,
    object_id text NOT NULL,
    key text NOT NULL,
    value text NOT NULL,
    serialization text,
    updated_at bigint DEFAULT ((EXTRACT(epoch FROM clock_timestamp()) * 1000.0))::bigint NOT NULL
);

CREATE TABLE dbos.event_dispatch_kv (
    service_name text NOT NULL,
    workflow_fn_name text NOT NULL,
    key text NOT NULL,
    value text,
    update_seq numeric(38,0),
    update_time numeric(38,15)
);

CREATE TABLE dbos.external_objects (
    object_key text NOT NULL,
    store_id text NOT NULL,
    workflow_uuid text NOT NULL,
    created_at bigint NOT NULL
);

CREATE TABLE dbos.notifications (
    message_uuid text DEFAULT gen_random_uuid() NOT NULL,
    destination_uuid text NOT NULL,
    topic text,
    message text NOT NULL,
    created_at_epoch_ms bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL,
    serialization text,
    consumed boolean DEFAULT false NOT NULL,
    consumed_by_function_id integer
);

CREATE TABLE dbos.operation_outputs (
    workflow_uuid text NOT NULL,
    function_id integer NOT NULL,
    function_name text DEFAULT ''::text NOT NULL,
    output text,
    error text,
    child_workflow_id text,
    started_at_epoch_ms bigint,
    completed_at_epoch_ms bigint,
    serialization text,
    application_name text,
    retention_timestamp bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL
);

CREATE TABLE dbos.queues (
    queue_id text DEFAULT (gen_random_uuid())::text NOT NULL,
    name text NOT NULL,
    concurrency integer,
    worker_concurrency integer,
    rate_limit_max integer,
    rate_limit_period_sec double precision,
    priority_enabled boolean DEFAULT false NOT NULL,
    partition_queue boolean DEFAULT false NOT NULL,
    polling_interval_sec double precision DEFAULT 1.0 NOT NULL,
    created_at bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL,
    updated_at bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL,
    application_name text,
    partition_concurrency integer,
    partition_worker_concurrency integer,
    partition_rate_limit_max integer,
    partition_rate_limit_period_sec double precision
);

CREATE TABLE dbos.streams (
    workflow_uuid text NOT NULL,
    key text NOT NULL,
    value text NOT NULL,
    "offset" integer NOT NULL,
    function_id integer DEFAULT 0 NOT NULL,
    serialization text
);

CREATE TABLE dbos.workflow_events (
    workflow_uuid text NOT NULL,
    key text NOT NULL,
    value text NOT NULL,
    serialization text
);

CREATE TABLE dbos.workflow_events_history (
    workflow_uuid text NOT NULL,
    function_id integer NOT NULL,
    key text NOT NULL,
    value text NOT NULL,
    serialization text
);

CREATE TABLE dbos.workflow_input (
    workflow_uuid text NOT NULL,
    inputs text,
    retention_timestamp bigint DEFAULT ((EXTRACT(epoch FROM clock_timestamp()) * 1000.0))::bigint NOT NULL
);

CREATE TABLE dbos.workflow_output (
    workflow_uuid text NOT NULL,
    output text,
    error text,
    retention_timestamp bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL
);

CREATE TABLE dbos.workflow_schedules (
    schedule_id text NOT NULL,
    schedule_name text NOT NULL,
    workflow_name text NOT NULL,
    workflow_class_name text,
    schedule text NOT NULL,
    status text DEFAULT 'ACTIVE'::text NOT NULL,
    context text NOT NULL,
    last_fired_at text,
    automatic_backfill boolean DEFAULT false NOT NULL,
    cron_timezone text,
    queue_name text,
    application_name text,
    object_name text,
    object_id text,
    queue_partition_key text
);

CREATE TABLE dbos.workflow_status (
    workflow_uuid text NOT NULL,
    status text,
    name text,
    authenticated_user text,
    assumed_role text,
    authenticated_roles text,
    request text,
    output text,
    error text,
    executor_id text,
    created_at bigint DEFAULT ((EXTRACT(epoch FROM clock_timestamp()) * 1000.0))::bigint NOT NULL,
    updated_at bigint DEFAULT ((EXTRACT(epoch FROM clock_timestamp()) * 1000.0))::bigint NOT NULL,
    application_version text,
    application_id text,
    class_name character varying(255) DEFAULT NULL::character varying,
    config_name character varying(255) DEFAULT NULL::character varying,
    recovery_attempts bigint DEFAULT 0,
    queue_name text,
    workflow_timeout_ms bigint,
    workflow_deadline_epoch_ms bigint,
    inputs text,
    started_at_epoch_ms bigint,
    deduplication_id text,
    priority integer DEFAULT 0 NOT NULL,
    queue_partition_key text,
    forked_from text,
    owner_xid text,
    parent_workflow_id text,
    serialization text,
    delay_until_epoch_ms bigint,
    was_forked_from boolean DEFAULT false NOT NULL,
    rate_limited boolean DEFAULT false NOT NULL,
    completed_at bigint,
    attributes jsonb,
    schedule_name text,
    debounce_deadline_epoch_ms bigint,
    is_debounced boolean DEFAULT false NOT NULL,
    application_name text,
    creator_xid text,
    suspend_key text,
    archive_pending boolean,
    result_waiter_ids text[],
    object_name text,
    object_id text
);

CREATE TABLE public.roundsman_format (
    version integer NOT NULL
);

CREATE TABLE public.roundsman_jobs (
    number bigint NOT NULL,
    id text NOT NULL,
    format integer NOT NULL,
    owner text NOT NULL,
    operation text NOT NULL,
    status text NOT NULL,
    progress double precision NOT NULL,
    created_at double precision NOT NULL,
    started_at double precision,
    finished_at double precision,
    error text,
    request_id text,
    key_digest text,
    request_digest text,
    worker text,
    run text,
    deaths integer NOT NULL,
    label text
);

COMMENT ON COLUMN public.roundsman_jobs.key_digest IS 'Of the owner and the idempotency key';

COMMENT ON COLUMN public.roundsman_jobs.request_digest IS 'Of the operation and the request, before a seed was drawn';

COMMENT ON COLUMN public.roundsman_jobs.run IS 'Names the one run that may report on the job';

COMMENT ON COLUMN public.roundsman_jobs.deaths IS 'Workers that died while running it';

CREATE SEQUENCE public.roundsman_jobs_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

ALTER SEQUENCE public.roundsman_jobs_number_seq OWNED BY public.roundsman_jobs.number;

CREATE TABLE public.roundsman_last_ending (
    milliseconds bigint NOT NULL
);

CREATE TABLE public.roundsman_requests (
    job_id text NOT NULL,
    json text NOT NULL,
    form text
);

CREATE TABLE public.roundsman_results (
    job_id text NOT NULL,
    json text NOT NULL
);

CREATE TABLE public.roundsman_totals (
    operation text NOT NULL,
    status text NOT NULL,
    bucket integer NOT NULL,
    jobs bigint NOT NULL,
    seconds double precision NOT NULL
);

COMMENT ON COLUMN public.roundsman_totals.bucket IS 'Index into the bounds of run times';

CREATE TABLE public.roundsman_turns (
    owner text NOT NULL,
    turn bigint NOT NULL
);

CREATE TABLE public.roundsman_workers (
    id text NOT NULL,
    machine text NOT NULL,
    pid bigint NOT NULL,
    slots integer NOT NULL,
    alive_until double precision NOT NULL
);

ALTER TABLE ONLY public.roundsman_jobs ALTER COLUMN number SET DEFAULT nextval('public.roundsman_jobs_number_seq'::regclass);

INSERT INTO dbos.application_versions VALUES ('15fea38e-4098-45e0-b274-7113821869f9', '1', 1798129911763, 1798129911763, 'roundsman');

INSERT INTO dbos.dbos_migrations VALUES (142);

INSERT INTO dbos.operation_outputs VALUES ('44519f31-c83f-420b-9229-4e6d3f4e588b', 1, 'handle_ticket', 'null', NULL, NULL, 1798129911880, 1798129911940, 'portable_json', 'roundsman', 1798129911943);
INSERT INTO dbos.operation_outputs VALUES ('23a9400f-326f-482a-914c-ec5d95a38c22', 1, 'handle_ticket', 'null', NULL, NULL, 1798129911985, 1798129912262, 'portable_json', 'roundsman', 1798129912263);
INSERT INTO dbos.operation_outputs VALUES ('4c67b60e-1c05-40b4-8462-099b5f4b35d1', 1, 'handle_ticket', 'null', NULL, NULL, 1798129912294, 1798129915335, 'portable_json', 'roundsman', 1798129915336);
INSERT INTO dbos.operation_outputs VALUES ('f204be86-6de6-4386-8f11-dd76c7bf8aa7', 1, 'handle_ticket', 'null', NULL, NULL, 1798129915372, 1798129915375, 'portable_json', 'roundsman', 1798129915376);

INSERT INTO dbos.queues VALUES ('0efbd26a-06a4-436d-bb23-c25877dc2bae', 'jobs', NULL, 1, NULL, NULL, true, false, 0.05, 1798129911746, 1798129911745, 'roundsman', NULL, NULL, NULL, NULL);

INSERT INTO dbos.workflow_input VALUES ('44519f31-c83f-420b-9229-4e6d3f4e588b', '{"namedArgs":{},"positionalArgs":["19fe9223-3d92-48af-a7be-30d6f5436ca4"]}', 1798129911860);
INSERT INTO dbos.workflow_input VALUES ('23a9400f-326f-482a-914c-ec5d95a38c22', '{"namedArgs":{},"positionalArgs":["561d71d5-6843-4d01-9966-e7b04e9259ae"]}', 1798129911968);
INSERT INTO dbos.workflow_input VALUES ('4c67b60e-1c05-40b4-8462-099b5f4b35d1', '{"namedArgs":{},"positionalArgs":["1a6e8f09-c53c-42d4-a54d-b9d11ffa7063"]}', 1798129912277);
INSERT INTO dbos.workflow_input VALUES ('f204be86-6de6-4386-8f11-dd76c7bf8aa7', '{"namedArgs":{},"positionalArgs":["21f57752-9944-409c-abd2-2bc9e2ab8fb9"]}', 1798129915348);
INSERT INTO dbos.workflow_input VALUES ('560b9c9d-c0ec-4030-aabc-d3af2ed5c6b0', '{"namedArgs":{},"positionalArgs":["9931e842-39e9-43fa-808a-361f69c75b50"]}', 1798129915384);
INSERT INTO dbos.workflow_input VALUES ('85c8cab1-b3c2-445a-88a7-273fb1d56f9d', '{"namedArgs":{},"positionalArgs":["44f2f452-c100-46fa-8e6b-8b3c32eaafad"]}', 1798129915434);
INSERT INTO dbos.workflow_input VALUES ('9a858843-24ef-4167-81ee-baf40666d006', '{"namedArgs":{},"positionalArgs":["f1b0c4d8-cbf6-4104-b8e9-b9f961f9eb35"]}', 1798129915444);

INSERT INTO dbos.workflow_output VALUES ('44519f31-c83f-420b-9229-4e6d3f4e588b', 'null', NULL, 1798129911948);
INSERT INTO dbos.workflow_output VALUES ('23a9400f-326f-482a-914c-ec5d95a38c22', 'null', NULL, 1798129912265);
INSERT INTO dbos.workflow_output VALUES ('4c67b60e-1c05-40b4-8462-099b5f4b35d1', 'null', NULL, 1798129915339);
INSERT INTO dbos.workflow_output VALUES ('f204be86-6de6-4386-8f11-dd76c7bf8aa7', 'null', NULL, 1798129915379);

INSERT INTO dbos.workflow_status VALUES ('44519f31-c83f-420b-9229-4e6d3f4e588b', 'SUCCESS', 'run_job', NULL, NULL, NULL, NULL, NULL, NULL, '6c1e1478-9321-43e7-a6e8-856b9ddfb340', 1798129911859, 1798129911948, '1', NULL, NULL, NULL, 1, 'jobs', NULL, NULL, NULL, 1798129911868, NULL, 2, NULL, NULL, NULL, NULL, 'portable_json', NULL, false, false, 1798129911948, 'null', NULL, NULL, false, 'roundsman', '415d9bba-1fad-4691-a8c3-d5f5ad811064', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('23a9400f-326f-482a-914c-ec5d95a38c22', 'SUCCESS', 'run_job', NULL, NULL, NULL, NULL, NULL, NULL, '6c1e1478-9321-43e7-a6e8-856b9ddfb340', 1798129911967, 1798129912265, '1', NULL, NULL, NULL, 1, 'jobs', NULL, NULL, NULL, 1798129911977, NULL, 2, NULL, NULL, NULL, NULL, 'portable_json', NULL, false, false, 1798129912265, 'null', NULL, NULL, false, 'roundsman', '5b914c01-c97a-4d36-ba9e-69b84b029438', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('4c67b60e-1c05-40b4-8462-099b5f4b35d1', 'SUCCESS', 'run_job', NULL, NULL, NULL, NULL, NULL, NULL, '6c1e1478-9321-43e7-a6e8-856b9ddfb340', 1798129912277, 1798129915339, '1', NULL, NULL, NULL, 1, 'jobs', NULL, NULL, NULL, 1798129912282, NULL, 2, NULL, NULL, NULL, NULL, 'portable_json', NULL, false, false, 1798129915339, 'null', NULL, NULL, false, 'roundsman', '85283849-6369-4318-b6eb-94a65fb84637', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('f204be86-6de6-4386-8f11-dd76c7bf8aa7', 'SUCCESS', 'run_job', NULL, NULL, NULL, NULL, NULL, NULL, '6c1e1478-9321-43e7-a6e8-856b9ddfb340', 1798129915348, 1798129915379, '1', NULL, NULL, NULL, 1, 'jobs', NULL, NULL, NULL, 1798129915360, NULL, 2, NULL, NULL, NULL, NULL, 'portable_json', NULL, false, false, 1798129915379, 'null', NULL, NULL, false, 'roundsman', '2436431a-df98-4562-b258-f693a4a25eee', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('560b9c9d-c0ec-4030-aabc-d3af2ed5c6b0', 'PENDING', 'run_job', NULL, NULL, NULL, NULL, NULL, NULL, '6c1e1478-9321-43e7-a6e8-856b9ddfb340', 1798129915384, 1798129915392, '1', NULL, NULL, NULL, 1, 'jobs', NULL, NULL, NULL, 1798129915392, NULL, 2, NULL, NULL, '4afa919c-f7a6-4165-a3bd-025091a218c3', NULL, 'portable_json', NULL, false, false, NULL, 'null', NULL, NULL, false, 'roundsman', 'd72e72fc-6625-4754-a10d-682c694f2fbd', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('85c8cab1-b3c2-445a-88a7-273fb1d56f9d', 'ENQUEUED', 'run_job', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1798129915434, 1798129915434, '1', NULL, NULL, NULL, 0, 'jobs', NULL, NULL, NULL, NULL, NULL, 2, NULL, NULL, NULL, NULL, 'portable_json', NULL, false, false, NULL, 'null', NULL, NULL, false, 'roundsman', '4c7f7af7-7603-4bbb-9875-a22aa5594b78', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('9a858843-24ef-4167-81ee-baf40666d006', 'ENQUEUED', 'run_job', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1798129915444, 1798129915444, '1', NULL, NULL, NULL, 0, 'jobs', NULL, NULL, NULL, NULL, NULL, 2, NULL, NULL, NULL, NULL, 'portable_json', NULL, false, false, NULL, 'null', NULL, NULL, false, 'roundsman', 'f7a54245-608e-42f5-832f-7fe10485faa0', NULL, NULL, NULL, NULL, NULL);

INSERT INTO public.roundsman_format VALUES (2);

INSERT INTO public.roundsman_jobs VALUES (1, '19fe9223-3d92-48af-a7be-30d6f5436ca4', 1, 'erp', 'repairman/evaluate', 'succeeded', 1, 1798129911.854854, 1798129911.903846, 1798129911.932, NULL, 'f56315380c9d5a603e8b1be4', NULL, NULL, '6c1e1478-9321-43e7-a6e8-856b9ddfb340', 'b0eb936b-5cc8-47e4-a9ec-dad3178d2fbc', 0, 'Größe 1');
INSERT INTO public.roundsman_jobs VALUES (2, '561d71d5-6843-4d01-9966-e7b04e9259ae', 1, 'lab', 'logs/fit', 'succeeded', 1, 1798129911.965567, 1798129911.993347, 1798129912.254, NULL, '501afe48aa18321c70072666', NULL, NULL, '6c1e1478-9321-43e7-a6e8-856b9ddfb340', '8f52ac7c-6e08-407b-b125-6aaf2a0a919b', 0, NULL);
INSERT INTO public.roundsman_jobs VALUES (3, '1a6e8f09-c53c-42d4-a54d-b9d11ffa7063', 1, 'erp', 'repairman/evaluate', 'failed', 0.0020041758, 1798129912.275378, 1798129912.300722, 1798129915.331, '{"type":"/problems/time-limit","title":"The job passed its time limit","status":422,"detail":"The job ran for more than its limit of 3 seconds. Ask for less precision or a smaller model, or have ROUNDSMAN_MAX_JOB_SECONDS raised.","errors":[]}', '9522a4d27b0a9c0e67fcd56d', NULL, NULL, '6c1e1478-9321-43e7-a6e8-856b9ddfb340', 'edddb07e-3902-4575-b885-60cad098b3bf', 0, NULL);
INSERT INTO public.roundsman_jobs VALUES (4, '21f57752-9944-409c-abd2-2bc9e2ab8fb9', 1, 'erp', 'repairman/evaluate', 'canceled', 0, 1798129915.346356, NULL, 1798129915.36, NULL, 'd4a74f63496af1c3b0b45544', NULL, NULL, NULL, NULL, 0, NULL);
INSERT INTO public.roundsman_jobs VALUES (5, '9931e842-39e9-43fa-808a-361f69c75b50', 1, 'erp', 'repairman/evaluate', 'running', 0, 1798129915.382825, 1798129915.403639, NULL, NULL, '825ddcdbb26684c59db7c267', NULL, NULL, '6c1e1478-9321-43e7-a6e8-856b9ddfb340', 'ae151568-cc09-4160-9540-01c22c023cc9', 0, NULL);
INSERT INTO public.roundsman_jobs VALUES (6, '44f2f452-c100-46fa-8e6b-8b3c32eaafad', 1, 'erp', 'repairman/evaluate', 'queued', 0, 1798129915.432035, NULL, NULL, NULL, '2d0d27748b0e88e2ba35777e', '0d90697ea8cf414846c1ca5d74c3e8ed1609b2e244b923dbba98c623c402bac3', 'd0fedd264c6faf8bea978ba9b1e43aab432ba96d5ca4e4f40813a1dc01e68061', NULL, NULL, 0, NULL);
INSERT INTO public.roundsman_jobs VALUES (7, 'f1b0c4d8-cbf6-4104-b8e9-b9f961f9eb35', 1, 'erp', 'repairman/evaluate', 'queued', 0, 1798129915.442394, NULL, NULL, NULL, '4c5b6c120e41e1e7a5f137b4', NULL, NULL, NULL, NULL, 0, NULL);

INSERT INTO public.roundsman_last_ending VALUES (1798129915360);

INSERT INTO public.roundsman_requests VALUES ('19fe9223-3d92-48af-a7be-30d6f5436ca4', '{"time_unit":"hour","method":"auto","simulation":{"seed":295809922,"confidence":0.95,"precision":0.01,"max_breakdowns":200000000},"repairman_cost":0.0,"downtime_cost":0.0,"preemptive":false,"machines":[{"uptime":{"type":"exponential","mean":3.0},"repair_time":{"type":"exponential","mean":1.0},"output_rate":1.0,"count":1,"spares":0,"priority":1}],"repairmen":1}', NULL);
INSERT INTO public.roundsman_requests VALUES ('561d71d5-6843-4d01-9966-e7b04e9259ae', '', '{"time_unit": "minute", "file": "march.csv"}');
INSERT INTO public.roundsman_requests VALUES ('1a6e8f09-c53c-42d4-a54d-b9d11ffa7063', '{"time_unit":"day","method":"simulation","simulation":{"seed":1,"confidence":0.95,"precision":1e-6,"max_breakdowns":5000000000},"repairman_cost":0.0,"downtime_cost":0.0,"preemptive":false,"machines":[{"name":"looms","uptime":{"type":"exponential","mean":2.0},"repair_time":{"type":"exponential","mean":0.5},"output_rate":1.0,"count":60,"spares":0,"priority":1}],"repairmen":10}', NULL);
INSERT INTO public.roundsman_requests VALUES ('21f57752-9944-409c-abd2-2bc9e2ab8fb9', '{"time_unit":"day","method":"simulation","simulation":{"seed":1,"confidence":0.95,"precision":1e-6,"max_breakdowns":5000000000},"repairman_cost":0.0,"downtime_cost":0.0,"preemptive":false,"machines":[{"name":"looms","uptime":{"type":"exponential","mean":2.0},"repair_time":{"type":"exponential","mean":0.5},"output_rate":1.0,"count":60,"spares":0,"priority":1}],"repairmen":10}', NULL);
INSERT INTO public.roundsman_requests VALUES ('9931e842-39e9-43fa-808a-361f69c75b50', '{"time_unit":"hour","method":"simulation","simulation":{"seed":20835779,"confidence":0.95,"precision":0.002,"max_breakdowns":200000000},"repairman_cost":0.0,"downtime_cost":0.0,"preemptive":false,"machines":[{"name":"press","uptime":{"type":"exponential","mean":3.0},"repair_time":{"type":"exponential","mean":1.0},"output_rate":1.0,"count":1,"spares":0,"priority":1}],"repairmen":1}', NULL);
INSERT INTO public.roundsman_requests VALUES ('44f2f452-c100-46fa-8e6b-8b3c32eaafad', '{"time_unit":"hour","method":"auto","simulation":{"seed":53665317,"confidence":0.95,"precision":0.01,"max_breakdowns":200000000},"repairman_cost":0.0,"downtime_cost":0.0,"preemptive":false,"machines":[{"uptime":{"type":"exponential","mean":3.0},"repair_time":{"type":"exponential","mean":1.0},"output_rate":1.0,"count":1,"spares":0,"priority":1}],"repairmen":1}', NULL);
INSERT INTO public.roundsman_requests VALUES ('f1b0c4d8-cbf6-4104-b8e9-b9f961f9eb35', '{"time_unit":"hour","method":"simulation","simulation":{"seed":7,"confidence":0.95,"precision":0.002,"max_breakdowns":200000000},"repairman_cost":0.0,"downtime_cost":0.0,"preemptive":false,"machines":[{"uptime":{"type":"exponential","mean":3.0},"repair_time":{"type":"exponential","mean":1.0},"output_rate":1.0,"count":1,"spares":0,"priority":1}],"repairmen":1}', NULL);

INSERT INTO public.roundsman_results VALUES ('19fe9223-3d92-48af-a7be-30d6f5436ca4', '{"time_unit":"hour","warnings":[],"method":"analytic","algorithm":"birth-death chain","measures":{"availability":0.75,"throughput":0.75,"breakdown_rate":0.25,"machines_down":0.25,"machines_waiting":0.0,"mean_downtime":1.0,"mean_wait":0.0,"utilization":0.25,"cost":{"downtime":0.0,"labor":0.0,"total":0.0,"spares":0.0,"materials":0.0},"mean_wait_to_start":0.0,"wait_probability":0.0,"machines_waiting_to_start":0.0,"wait_to_start_quantiles":{"p50":0.0,"p90":0.0,"p95":0.0,"p99":0.0},"response_share":null,"mean_lost_time":null,"throughput_bounds":{"crew":3.0,"no_waiting":0.75},"groups":[{"name":null,"cost":{"downtime":0.0,"spares":null,"materials":null},"availability":0.75,"throughput":0.75,"breakdown_rate":0.25,"machines_down":0.25,"machines_waiting":0.0,"mean_downtime":1.0,"mean_wait":0.0,"utilization":0.25,"mean_wait_to_start":0.0,"wait_probability":0.0,"machines_waiting_to_start":0.0,"wait_to_start_quantiles":{"p50":0.0,"p90":0.0,"p95":0.0,"p99":0.0},"response_share":null,"mean_lost_time":null,"lost_share":null,"failure_modes":null,"planned_work":null}],"down_distribution":[0.75,0.25],"lost_share":null,"crews":null},"margins":null,"simulation":null}');
INSERT INTO public.roundsman_results VALUES ('561d71d5-6843-4d01-9966-e7b04e9259ae', '{"time_unit":"minute","warnings":[{"code":"planned_work","detail":"Planned work is not a breakdown, so 1 of 24 rows were left out. The requests assume that it takes none of this crew''s time.","pointer":"/type_column"},{"code":"little_data","detail":"The time between breakdowns has only 22 observations. Below 50, a fit is little more than a guess.","pointer":null},{"code":"little_data","detail":"The uptime has only 11 observations. Below 50, a fit is little more than a guess.","pointer":null},{"code":"little_data","detail":"The repair time has only 23 observations. Below 50, a fit is little more than a guess.","pointer":null}],"rows":{"read":24,"used":23,"skipped":[{"row":21,"code":"planned_work","detail":"\"Inspection\" in \"Work type\" is not a breakdown."}]},"columns":{"shape":"timestamps","kind":null,"machine":"Machine","failed":"Failed at","started":"Repair started","finished":"Repair finished","duration":null,"priority":"Priority","event":null,"time":null,"type":"Work type","order":"Work order","unit":null,"status":null,"group":null,"mode":null,"skill":null,"sheet":null,"day_first":null,"duration_unit":null},"breakdowns":23,"machines":12,"observed":{"mean_wait":66.56521739130434,"mean_downtime":313.8695652173913,"max_concurrent_repairs":2,"span":3958.0,"availability":null,"breakdown_rate":null,"utilization":null,"mean_wait_to_start":null},"interarrival_time":{"count":22,"censored":0,"mean":162.0909090909091,"cv":0.9335086753609093,"resolution":1.0,"best":{"type":"exponential","mean":161.806233940843},"candidates":[{"name":"exponential","distribution":{"type":"exponential","mean":161.806233940843},"log_likelihood":-121.50130147701142,"bic":246.09364540738116,"goodness_of_fit":{"p_value":0.39784221334549497,"statistic":0.714838494680119,"degrees_of_freedom":1,"distance":0.09837638878026486,"verdict":"fits"},"quantiles":[{"probability":0.022727272727272728,"observed":1.0,"fitted":3.719847425227372},{"probability":0.06818181818181818,"observed":12.0,"fitted":11.426362618814082},{"probability":0.11363636363636363,"observed":14.0,"fitted":19.518359487413775},{"probability":0.1590909090909091,"observed":27.0,"fitted":28.036444418578697},{"probability":0.20454545454545456,"observed":32.0,"fitted":37.0279919916247},{"probability":0.25,"observed":44.0,"fitted":46.54875290463727},{"probability":0.29545454545454547,"observed":55.0,"fitted":56.66494268832233},{"probability":0.3409090909090909,"observed":61.0,"fitted":67.45601172533446},{"probability":0.38636363636363635,"observed":66.0,"fitted":79.01851326672465},{"probability":0.4318181818181818,"observed":95.0,"fitted":91.47129095039406},{"probability":0.4772727272727273,"observed":101.0,"fitted":104.9629535992911},{"probability":0.5227272727272727,"observed":101.0,"fitted":119.68275037854941},{"probability":0.5681818181818182,"observed":130.0,"fitted":135.87688536748115},{"probability":0.6136363636363636,"observed":166.0,"fitted":153.87389231945815},{"probability":0.6590909090909091,"observed":166.0,"fitted":174.12608186162888},{"probability":0.7045454545454546,"observed":233.0,"fitted":197.28068944415872},{"probability":0.75,"observed":277.0,"fitted":224.31107595462007},{"probability":0.7954545454545454,"observed":335.0,"fitted":256.7808190351353},{"probability":0.8409090909090909,"observed":346.0,"fitted":297.4450871387335},{"probability":0.8863636363636364,"observed":364.0,"fitted":351.88837538156497},{"probability":0.9318181818181818,"observed":420.0,"fitted":434.5432063193439},{"probability":0.9772727272727273,"observed":520.0,"fitted":612.3054011221896}]},{"name":"gamma","distribution":{"type":"gamma","mean":161.80867586421016,"cv":1.0536859310070619},"log_likelihood":-121.42135361619873,"bic":249.02479213911408,"goodness_of_fit":{"p_value":null,"statistic":null,"degrees_of_freedom":null,"distance":0.09324085581791236,"verdict":"untested"},"quantiles":[{"probability":0.022727272727272728,"observed":1.0,"fitted":2.5965366543107535},{"probability":0.06818181818181818,"observed":12.0,"fitted":8.95700501293747},{"probability":0.11363636363636363,"observed":14.0,"fitted":16.123954609507525},{"probability":0.1590909090909091,"observed":27.0,"fitted":23.959361060137766},{"probability":0.20454545454545456,"observed":32.0,"fitted":32.44432344265352},{"probability":0.25,"observed":44.0,"fitted":41.60167878625796},{"probability":0.29545454545454547,"observed":55.0,"fitted":51.47978562134907},{"probability":0.3409090909090909,"observed":61.0,"fitted":62.14878776827029},{"probability":0.38636363636363635,"observed":66.0,"fitted":73.70166513954712},{"probability":0.4318181818181818,"observed":95.0,"fitted":86.25828681060972},{"probability":0.4772727272727273,"observed":101.0,"fitted":99.97258494878069},{"probability":0.5227272727272727,"observed":101.0,"fitted":115.04371001259285},{"probability":0.5681818181818182,"observed":130.0,"fitted":131.73342693800063},{"probability":0.6136363636363636,"observed":166.0,"fitted":150.39333493863558},{"probability":0.6590909090909091,"observed":166.0,"fitted":171.50954902714676},{"probability":0.7045454545454546,"observed":233.0,"fitted":195.7798512045987},{"probability":0.75,"observed":277.0,"fitted":224.25585395119847},{"probability":0.7954545454545454,"observed":335.0,"fitted":258.62979552047307},{"probability":0.8409090909090909,"observed":346.0,"fitted":301.8878283256673},{"probability":0.8863636363636364,"observed":364.0,"fitted":360.09099374474727},{"probability":0.9318181818181818,"observed":420.0,"fitted":448.9274449910829},{"probability":0.9772727272727273,"observed":520.0,"fitted":641.2753604797285}]},{"name":"Weibull","distribution":{"type":"weibull","shape":0.9632829673943827,"scale":159.37413081756952},"log_likelihood":-121.47788903395205,"bic":249.13786297462073,"goodness_of_fit":{"p_value":null,"statistic":null,"degrees_of_freedom":null,"distance":0.09525564795480074,"verdict":"untested"},"quantiles":[{"probability":0.022727272727272728,"observed":1.0,"fitted":3.1731808164342885},{"probability":0.06818181818181818,"observed":12.0,"fitted":10.173142385092664},{"probability":0.11363636363636363,"observed":14.0,"fitted":17.735926985932633},{"probability":0.1590909090909091,"observed":27.0,"fitted":25.830237233625947},{"probability":0.20454545454545456,"observed":32.0,"fitted":34.47786966537577},{"probability":0.25,"observed":44.0,"fitted":43.722628035753914},{"probability":0.29545454545454547,"observed":55.0,"fitted":53.62508303437651},{"probability":0.3409090909090909,"observed":61.0,"fitted":64.26284551598496},{"probability":0.38636363636363635,"observed":66.0,"fitted":75.73333483317654},{"probability":0.4318181818181818,"observed":95.0,"fitted":88.15877515206546},{"probability":0.4772727272727273,"observed":101.0,"fitted":101.69376658587966},{"probability":0.5227272727272727,"observed":101.0,"fitted":116.53658980098103},{"probability":0.5681818181818182,"observed":130.0,"fitted":132.94653586157324},{"probability":0.6136363636363636,"observed":166.0,"fitted":151.2709225229986},{"probability":0.6590909090909091,"observed":166.0,"fitted":171.9891678881245},{"probability":0.7045454545454546,"observed":233.0,"fitted":195.7891316638556},{"probability":0.75,"observed":277.0,"fitted":223.70741219300123},{"probability":0.7954545454545454,"observed":335.0,"fitted":257.41279424484696},{"probability":0.8409090909090909,"observed":346.0,"fitted":299.8526127711538},{"probability":0.8863636363636364,"observed":364.0,"fitted":357.0165824851091},{"probability":0.9318181818181818,"observed":420.0,"fitted":444.4357312697907},{"probability":0.9772727272727273,"observed":520.0,"fitted":634.4846115089979}]},{"name":"hyperexponential with 2 branches","distribution":{"type":"hyperexponential","probabilities":[0.031297093587593035,0.968702906412407],"means":[0.7959617537020698,167.00961156576918]},"log_likelihood":-121.04522227742166,"bic":251.36357191491825,"goodness_of_fit":{"p_value":null,"statistic":null,"degrees_of_freedom":null,"distance":0.09418050785362467,"verdict":"untested"},"quantiles":[{"probability":0.022727272727272728,"observed":1.0,"fitted":0.7167517790892136},{"probability":0.06818181818181818,"observed":12.0,"fitted":6.484979897764716},{"probability":0.11363636363636363,"observed":14.0,"fitted":14.835577214161978},{"probability":0.1590909090909091,"observed":27.0,"fitted":23.62758840397991},{"probability":0.20454545454545456,"observed":32.0,"fitted":32.9082816504883},{"probability":0.25,"observed":44.0,"fitted":42.73521308827739},{"probability":0.29545454545454547,"observed":55.0,"fitted":53.17671725582364},{"probability":0.3409090909090909,"observed":61.0,"fitted":64.31481373544653},{"probability":0.38636363636363635,"observed":66.0,"fitted":76.24915331363644},{"probability":0.4318181818181818,"observed":95.0,"fitted":89.1023892866394},{"probability":0.4772727272727273,"observed":101.0,"fitted":103.02791720154272},{"probability":0.5227272727272727,"observed":101.0,"fitted":118.22106532879042},{"probability":0.5681818181818182,"observed":130.0,"fitted":134.93597637493295},{"probability":0.6136363636363636,"observed":166.0,"fitted":153.51173296389655},{"probability":0.6590909090909091,"observed":166.0,"fitted":174.41516569449095},{"probability":0.7045454545454546,"observed":233.0,"fitted":198.31438503574202},{"probability":0.75,"observed":277.0,"fitted":226.21403557893618},{"probability":0.7954545454545454,"observed":335.0,"fitted":259.7279370889524},{"probability":0.8409090909090909,"observed":346.0,"fitted":301.6999082878634},{"probability":0.8863636363636364,"observed":364.0,"fitted":357.89400456350404},{"probability":0.9318181818181818,"observed":420.0,"fitted":443.20673984397786},{"probability":0.9772727272727273,"observed":520.0,"fitted":626.6855803576385}]},{"name":"lognormal","distribution":{"type":"lognormal","mean":233.87969209035933,"cv":2.5425075960785035},"log_likelihood":-124.52261432112184,"bic":255.2273135489603,"goodness_of_fit":{"p_value":null,"statistic":null,"degrees_of_freedom":null,"distance":0.11870318224355281,"verdict":"untested"},"quantiles":[{"probability":0.022727272727272728,"observed":1.0,"fitted":5.020608104609269},{"probability":0.06818181818181818,"observed":12.0,"fitted":10.360262462135516},{"probability":0.11363636363636363,"observed":14.0,"fitted":15.454101398735263},{"probability":0.1590909090909091,"observed":27.0,"fitted":20.790476851608265},{"probability":0.20454545454545456,"observed":32.0,"fitted":26.558705763835544},{"probability":0.25,"observed":44.0,"fitted":32.899288828453436},{"probability":0.29545454545454547,"observed":55.0,"fitted":39.95073328750343},{"probability":0.3409090909090909,"observed":61.0,"fitted":47.868924621360534},{"probability":0.38636363636363635,"observed":66.0,"fitted":56.841458343855265},{"probability":0.4318181818181818,"observed":95.0,"fitted":67.10348949022516},{"probability":0.4772727272727273,"observed":101.0,"fitted":78.95865035895797},{"probability":0.5227272727272727,"observed":101.0,"fitted":92.8097624721456},{"probability":0.5681818181818182,"observed":130.0,"fitted":109.20641971742124},{"probability":0.6136363636363636,"observed":166.0,"fitted":128.92230514992207},{"probability":0.6590909090909091,"observed":166.0,"fitted":153.08749137151185},{"probability":0.7045454545454546,"observed":233.0,"fitted":183.42921981022383},{"probability":0.75,"observed":277.0,"fitted":222.74443752103957},{"probability":0.7954545454545454,"observed":335.0,"fitted":275.92208935552327},{"probability":0.8409090909090909,"observed":346.0,"fitted":352.4754092980902},{"probability":0.8863636363636364,"observed":364.0,"fitted":474.1868613837887},{"probability":0.9318181818181818,"observed":420.0,"fitted":707.3308819847759},{"probability":0.9772727272727273,"observed":520.0,"fitted":1459.6107547626239}]},{"name":"hyperexponential with 3 branches","distribution":{"type":"hyperexponential","probabilities":[0.031159920612889337,0.2957664988534532,0.6730735805336575],"means":[0.7959587233052371,166.9261720826365,167.03085980734704]},"log_likelihood":-121.04522713999407,"bic":257.5456665467797,"goodness_of_fit":{"p_value":null,"statistic":null,"degrees_of_freedom":null,"distance":0.09417860620897106,"verdict":"untested"},"quantiles":[{"probability":0.022727272727272728,"observed":1.0,"fitted":0.7204718696592893},{"probability":0.06818181818181818,"observed":12.0,"fitted":6.508156116712635},{"probability":0.11363636363636363,"observed":14.0,"fitted":14.858270790294286},{"probability":0.1590909090909091,"observed":27.0,"fitted":23.649714976601977},{"probability":0.20454545454545456,"observed":32.0,"fitted":32.92981804676655},{"probability":0.25,"observed":44.0,"fitted":42.75611566852695},{"probability":0.29545454545454547,"observed":55.0,"fitted":53.19694314212263},{"probability":0.3409090909090909,"observed":61.0,"fitted":64.33433683530332},{"probability":0.38636363636363635,"observed":66.0,"fitted":76.26789856653997},{"probability":0.4318181818181818,"observed":95.0,"fitted":89.12029970487481},{"probability":0.4772727272727273,"observed":101.0,"fitted":103.0449415416769},{"probability":0.5227272727272727,"observed":101.0,"fitted":118.23713277363528},{"probability":0.5681818181818182,"observed":130.0,"fitted":134.95096932355108},{"probability":0.6136363636363636,"observed":166.0,"fitted":153.5255321622979},{"probability":0.6590909090909091,"observed":166.0,"fitted":174.42764169411032},{"probability":0.7045454545454546,"observed":233.0,"fitted":198.32530790480254},{"probability":0.75,"observed":277.0,"fitted":226.2231510758802},{"probability":0.7954545454545454,"observed":335.0,"fitted":259.73493519987545},{"probability":0.8409090909090909,"observed":346.0,"fitted":301.7041529455233},{"probability":0.8863636363636364,"observed":364.0,"fitted":357.8946880313122},{"probability":0.9318181818181818,"observed":420.0,"fitted":443.2019858154185},{"probability":0.9772727272727273,"observed":520.0,"fitted":626.6691465579707}]},{"name":"Erlang","distribution":{"type":"erlang","mean":161.82447826430146,"phases":2},"log_likelihood":-127.13749206731738,"bic":260.4570690413514,"goodness_of_fit":{"p_value":0.005497587769385287,"statistic":7.708024658369716,"degrees_of_freedom":1,"distance":0.2099975876716048,"verdict":"rejected"},"quantiles":[{"probability":0.022727272727272728,"observed":1.0,"fitted":18.61140922027067},{"probability":0.06818181818181818,"observed":12.0,"fitted":34.33052481915976},{"probability":0.11363636363636363,"observed":14.0,"fitted":46.49865978792812},{"probability":0.1590909090909091,"observed":27.0,"fitted":57.40190613623059},{"probability":0.20454545454545456,"observed":32.0,"fitted":67.71916973427777},{"probability":0.25,"observed":44.0,"fitted":77.77921832918432},{"probability":0.29545454545454547,"observed":55.0,"fitted":87.78530513506296},{"probability":0.3409090909090909,"observed":61.0,"fitted":97.88699877697631},{"probability":0.38636363636363635,"observed":66.0,"fitted":108.21090031466424},{"probability":0.4318181818181818,"observed":95.0,"fitted":118.87734155412173},{"probability":0.4772727272727273,"observed":101.0,"fitted":130.01224609363766},{"probability":0.5227272727272727,"observed":101.0,"fitted":141.75763463347502},{"probability":0.5681818181818182,"observed":130.0,"fitted":154.28389070160023},{"probability":0.6136363636363636,"observed":166.0,"fitted":167.80671654590404},{"probability":0.6590909090909091,"observed":166.0,"fitted":182.6126085209193},{"probability":0.7045454545454546,"observed":233.0,"fitted":199.1020194856825},{"probability":0.75,"observed":277.0,"fitted":217.867094269117},{"probability":0.7954545454545454,"observed":335.0,"fitted":239.84752988234342},{"probability":0.8409090909090909,"observed":346.0,"fitted":266.6829122111842},{"probability":0.8863636363636364,"observed":364.0,"fitted":301.6669151060389},{"probability":0.9318181818181818,"observed":420.0,"fitted":353.2290671966705},{"probability":0.9772727272727273,"observed":520.0,"fitted":459.89620815827675}]}],"mean_margin":null,"dropped":[]},"uptime":{"count":11,"censored":9,"mean":802.5454545454545,"cv":0.921403725483774,"resolution":1.0,"best":{"type":"exponential","mean":1979.818181818181},"candidates":[{"name":"exponential","distribution":{"type":"exponential","mean":1979.818181818181},"log_likelihood":-80.5666664469115,"bic":163.53122816662136,"goodness_of_fit":{"p_value":null,"statistic":null,"degrees_of_freedom":null,"distance":0.07226290365416821,"verdict":"untested"},"quantiles":[{"probability":0.045454545454545456,"observed":149.0,"fitted":92.1011701725274},{"probability":0.13636363636363635,"observed":294.0,"fitted":290.24822152384536},{"probability":0.22727272727272727,"observed":461.0,"fitted":510.45470825978805},{"probability":0.3181818181818182,"observed":672.0,"fitted":758.2550241927648},{"probability":0.4090909090909091,"observed":736.0,"fitted":1041.5686473842725},{"probability":0.5,"observed":741.0,"fitted":1372.3054263616057},{"probability":0.5909090909090909,"observed":2102.0,"fitted":1769.5967660296083},{"probability":0.6818181818181818,"observed":2353.0,"fitted":2267.1535767548035}]},{"name":"lognormal","distribution":{"type":"lognormal","mean":2736.547915328699,"cv":1.9497408490701944},"log_likelihood":-79.68310364455193,"bic":164.1619978347006,"goodness_of_fit":{"p_value":null,"statistic":null,"degrees_of_freedom":null,"distance":0.05487188786131225,"verdict":"untested"},"quantiles":[{"probability":0.045454545454545456,"observed":149.0,"fitted":150.26060447445087},{"probability":0.13636363636363635,"observed":294.0,"fitted":316.13479543162344},{"probability":0.22727272727272727,"observed":461.0,"fitted":489.43209829598356},{"probability":0.3181818181818182,"observed":672.0,"fitted":690.7575918706015},{"probability":0.4090909090909091,"observed":736.0,"fitted":936.4011495144977},{"probability":0.5,"observed":741.0,"fitted":1248.8638190081756},{"probability":0.5909090909090909,"observed":2102.0,"fitted":1665.5904782222162},{"probability":0.6818181818181818,"observed":2353.0,"fitted":2257.8989457127154}]},{"name":"gamma","distribution":{"type":"gamma","mean":1912.4158878923795,"cv":0.9553572177015416},"log_likelihood":-80.5334590208387,"bic":165.86270858727414,"goodness_of_fit":{"p_value":null,"statistic":null,"degrees_of_freedom":null,"distance":0.07117777128660197,"verdict":"untested"},"quantiles":[{"probability":0.045454545454545456,"observed":149.0,"fitted":111.43317494277936},{"probability":0.13636363636363635,"observed":294.0,"fitted":321.31317710885065},{"probability":0.22727272727272727,"observed":461.0,"fitted":542.8920234278833},{"probability":0.3181818181818182,"observed":672.0,"fitted":785.6152067378599},{"probability":0.4090909090909091,"observed":736.0,"fitted":1058.1470260258425},{"probability":0.5,"observed":741.0,"fitted":1371.9959213860711},{"probability":0.5909090909090909,"observed":2102.0,"fitted":1744.8827734819763},{"probability":0.6818181818181818,"observed":2353.0,"fitted":2207.5267244478086}]},{"name":"Weibull","distribution":{"type":"weibull","shape":1.0208960579241915,"scale":1968.4563263736425},"log_likelihood":-80.56318533223977,"bic":165.92216121007627,"goodness_of_fit":{"p_value":null,"statistic":null,"degrees_of_freedom":null,"distance":0.06897934163163533,"verdict":"untested"},"quantiles":[{"probability":0.045454545454545456,"observed":149.0,"fitted":97.5072456893918},{"probability":0.13636363636363635,"observed":294.0,"fitted":300.1495390830957},{"probability":0.22727272727272727,"observed":461.0,"fitted":521.8032298638313},{"probability":0.3181818181818182,"observed":672.0,"fitted":768.8597917148782},{"probability":0.4090909090909091,"observed":736.0,"fitted":1049.2953949210396},{"probability":0.5,"observed":741.0,"fitted":1374.70416261823},{"probability":0.5909090909090909,"observed":2102.0,"fitted":1763.4884815709881},{"probability":0.6818181818181818,"observed":2353.0,"fitted":2247.898874560128}]},{"name":"hyperexponential with 2 branches","distribution":{"type":"hyperexponential","probabilities":[0.3084791799659193,0.6915208200340807],"means":[772.8879910705243,2991.1468268452527]},"log_likelihood":-80.45170167143391,"bic":168.09708916126294,"goodness_of_fit":{"p_value":null,"statistic":null,"degrees_of_freedom":null,"distance":0.08741724839275344,"verdict":"untested"},"quantiles":[{"probability":0.045454545454545456,"observed":149.0,"fitted":74.66494058231602},{"probability":0.13636363636363635,"observed":294.0,"fitted":241.38707115527382},{"probability":0.22727272727272727,"observed":461.0,"fitted":437.12292723067003},{"probability":0.3181818181818182,"observed":672.0,"fitted":671.6175427937742},{"probability":0.4090909090909091,"observed":736.0,"fitted":959.452227099724},{"probability":0.5,"observed":741.0,"fitted":1323.1550763194664},{"probability":0.5909090909090909,"observed":2102.0,"fitted":1798.7697141268536},{"probability":0.6818181818181818,"observed":2353.0,"fitted":2446.827112132286}]},{"name":"Erlang","distribution":{"type":"erlang","mean":1609.1579915309183,"phases":2},"log_likelihood":-82.25646351406031,"bic":169.30871757371736,"goodness_of_fit":{"p_value":null,"statistic":null,"degrees_of_freedom":null,"distance":0.1525978800133898,"verdict":"untested"},"quantiles":[{"probability":0.045454545454545456,"observed":149.0,"fitted":270.9781300386103},{"probability":0.13636363636363635,"observed":294.0,"fitted":517.6060244790416},{"probability":0.22727272727272727,"observed":461.0,"fitted":723.582565371685},{"probability":0.3181818181818182,"observed":672.0,"fitted":922.9481270854266},{"probability":0.4090909090909091,"observed":736.0,"fitted":1128.563966011159},{"probability":0.5,"observed":741.0,"fitted":1350.3625945092206},{"probability":0.5909090909090909,"observed":2102.0,"fitted":1600.0134205572715},{"probability":0.6818181818181818,"observed":2353.0,"fitted":1895.452829519169}]},{"name":"hyperexponential with 3 branches","distribution":{"type":"hyperexponential","probabilities":[0.26733350387149174,0.4111827014014852,0.3214837947270231],"means":[734.2117904226192,2204.4117310608726,3988.45644438819]},"log_likelihood":-80.45715574653205,"bic":172.90378785705596,"goodness_of_fit":{"p_value":null,"statistic":null,"degrees_of_freedom":null,"distance":0.0874893888283308,"verdict":"untested"},"quantiles":[{"probability":0.045454545454545456,"observed":149.0,"fitted":74.5780499722393},{"probability":0.13636363636363635,"observed":294.0,"fitted":241.25204076101915},{"probability":0.22727272727272727,"observed":461.0,"fitted":437.1348162426698},{"probability":0.3181818181818182,"observed":672.0,"fitted":672.0002052684736},{"probability":0.4090909090909091,"observed":736.0,"fitted":960.4521794710198},{"probability":0.5,"observed":741.0,"fitted":1325.0824151120187},{"probability":0.5909090909090909,"observed":2102.0,"fitted":1802.3405450434605},{"probability":0.6818181818181818,"observed":2353.0,"fitted":2454.8645700308266}]}],"mean_margin":null,"dropped":[]},"repair_time":{"count":23,"censored":0,"mean":247.30434782608697,"cv":0.786739840227062,"resolution":1.0,"best":{"type":"exponential","mean":247.2801981900701},"candidates":[{"name":"exponential","distribution":{"type":"exponential","mean":247.2801981900701},"log_likelihood":-138.9394867621352,"bic":281.01446774019956,"goodness_of_fit":{"p_value":0.17849626786263173,"statistic":1.8100997211038257,"degrees_of_freedom":1,"distance":0.12643385333340518,"verdict":"fits"},"quantiles":[{"probability":0.021739130434782608,"observed":31.0,"fitted":5.43494807037214},{"probability":0.06521739130434782,"observed":39.0,"fitted":16.676892238242093},{"probability":0.10869565217391304,"observed":50.0,"fitted":28.45436968321091},{"probability":0.15217391304347827,"observed":54.0,"fitted":40.82095150171724},{"probability":0.1956521739130435,"observed":67.0,"fitted":53.8387119517949},{"probability":0.2391304347826087,"observed":68.0,"fitted":67.58002686589464},{"probability":0.2826086956521739,"observed":70.0,"fitted":82.13011702911805},{"probability":0.32608695652173914,"observed":118.0,"fitted":97.5901711383778},{"probability":0.3695652173913043,"observed":121.0,"fitted":114.08163050725881},{"probability":0.41304347826086957,"observed":144.0,"fitted":131.75201154416163},{"probability":0.45652173913043476,"observed":197.0,"fitted":150.78294268578637},{"probability":0.5,"observed":231.0,"fitted":171.40157663183365},{"probability":0.5434782608695652,"observed":236.0,"fitted":193.8971062941521},{"probability":0.5869565217391305,"observed":265.0,"fitted":218.6457701053269},{"probability":0.6304347826086957,"observed":291.0,"fitted":246.1496230954321},{"probability":0.6739130434782609,"observed":331.0,"fitted":277.10002279343684},{"probability":0.717391304347826,"observed":332.0,"fitted":312.4859842608},{"probability":0.7608695652173914,"observed":341.0,"fitted":353.7952084885747},{"probability":0.8043478260869565,"observed":385.0,"fitted":403.4170959600714},{"probability":0.8478260869565217,"observed":421.0,"fitted":465.5621266321244},{"probability":0.8913043478260869,"observed":594.0,"fitted":548.7650808534714},{"probability":0.9347826086956522,"observed":609.0,"fitted":675.0820620799451},{"probability":0.9782608695652174,"observed":693.0,"fitted":946.7472891759361}]},{"name":"gamma","distribution":{"type":"gamma","mean":247.27112438534257,"cv":0.8091145811748198},"log_likelihood":-137.83105308667538,"bic":281.9330946052091,"goodness_of_fit":{"p_value":null,"statistic":null,"degrees_of_freedom":null,"distance":0.14403245558947586,"verdict":"untested"},"quantiles":[{"probability":0.021739130434782608,"observed":31.0,"fitted":16.78189209089665},{"probability":0.06521739130434782,"observed":39.0,"fitted":36.08324591143733},{"probability":0.10869565217391304,"observed":50.0,"fitted":52.3990970187244},{"probability":0.15217391304347827,"observed":54.0,"fitted":67.69169838579006},{"probability":0.1956521739130435,"observed":67.0,"fitted":82.59844450839954},{"probability":0.2391304347826087,"observed":68.0,"fitted":97.45099444267947},{"probability":0.2826086956521739,"observed":70.0,"fitted":112.4698260695587},{"probability":0.32608695652173914,"observed":118.0,"fitted":127.82926218940243},{"probability":0.3695652173913043,"observed":121.0,"fitted":143.68673893872574},{"probability":0.41304347826086957,"observed":144.0,"fitted":160.1996575066729},{"probability":0.45652173913043476,"observed":197.0,"fitted":177.5381055052943},{"probability":0.5,"observed":231.0,"fitted":195.8971762683105},{"probability":0.5434782608695652,"observed":236.0,"fitted":215.51161396837},{"probability":0.5869565217391305,"observed":265.0,"fitted":236.6753713268833},{"probability":0.6304347826086957,"observed":291.0,"fitted":259.7710685515659},{"probability":0.6739130434782609,"observed":331.0,"fitted":285.3164451389605},{"probability":0.717391304347826,"observed":332.0,"fitted":314.0437588119219},{"probability":0.7608695652173914,"observed":341.0,"fitted":347.04477298283217},{"probability":0.8043478260869565,"observed":385.0,"fitted":386.0616620415304},{"probability":0.8478260869565217,"observed":421.0,"fitted":434.1471118339646},{"probability":0.8913043478260869,"observed":594.0,"fitted":497.45658842434716},{"probability":0.9347826086956522,"observed":609.0,"fitted":591.8038511020234},{"probability":0.9782608695652174,"observed":693.0,"fitted":789.8613863499864}]},{"name":"Weibull","distribution":{"type":"weibull","shape":1.2965797075759788,"scale":268.09265989315355},"log_likelihood":-137.84343204653067,"bic":281.95785252491964,"goodness_of_fit":{"p_value":null,"statistic":null,"degrees_of_freedom":null,"distance":0.1421663263780646,"verdict":"untested"},"quantiles":[{"probability":0.021739130434782608,"observed":31.0,"fitted":14.110441257771905},{"probability":0.06521739130434782,"observed":39.0,"fitted":33.50289343645604},{"probability":0.10869565217391304,"observed":50.0,"fitted":50.587196183065885},{"probability":0.15217391304347827,"observed":54.0,"fitted":66.82262395050816},{"probability":0.1956521739130435,"observed":67.0,"fitted":82.72518457641806},{"probability":0.2391304347826087,"observed":68.0,"fitted":98.57787609757217},{"probability":0.2826086956521739,"observed":70.0,"fitted":114.57579022797607},{"probability":0.32608695652173914,"observed":118.0,"fitted":130.87692859547397},{"probability":0.3695652173913043,"observed":121.0,"fitted":147.62566342970638},{"probability":0.41304347826086957,"observed":144.0,"fitted":164.9672262169978},{"probability":0.45652173913043476,"observed":197.0,"fitted":183.05841861214188},{"probability":0.5,"observed":231.0,"fitted":202.07841556735465},{"probability":0.5434782608695652,"observed":236.0,"fitted":222.24190988888955},{"probability":0.5869565217391305,"observed":265.0,"fitted":243.8161027033826},{"probability":0.6304347826086957,"observed":291.0,"fitted":267.14683101235363},{"probability":0.6739130434782609,"observed":331.0,"fitted":292.69925654059324},{"probability":0.717391304347826,"observed":332.0,"fitted":321.126972654902},{"probability":0.7608695652173914,"observed":341.0,"fitted":353.39804803095194},{"probability":0.8043478260869565,"observed":385.0,"fitted":391.0458992781489},{"probability":0.8478260869565217,"observed":421.0,"fitted":436.7351499502396},{"probability":0.8913043478260869,"observed":594.0,"fitted":495.78447821414113},{"probability":0.9347826086956522,"observed":609.0,"fitted":581.6788416911519},{"probability":0.9782608695652174,"observed":693.0,"fitted":755.0296240484294}]},{"name":"lognormal","distribution":{"type":"lognormal","mean":262.49526218811985,"cv":1.1502745282400022},"log_likelihood":-138.28911234523713,"bic":282.84921312233257,"goodness_of_fit":{"p_value":null,"statistic":null,"degrees_of_freedom":null,"distance":0.14450002546974816,"verdict":"untested"},"quantiles":[{"probability":0.021739130434782608,"observed":31.0,"fitted":26.978562265453267},{"probability":0.06521739130434782,"observed":39.0,"fitted":42.958873297317396},{"probability":0.10869565217391304,"observed":50.0,"fitted":55.49527393975923},{"probability":0.15217391304347827,"observed":54.0,"fitted":67.07021264722778},{"probability":0.1956521739130435,"observed":67.0,"fitted":78.39231133555845},{"probability":0.2391304347826087,"observed":68.0,"fitted":89.81435738470782},{"probability":0.2826086956521739,"observed":70.0,"fitted":101.57165800652213},{"probability":0.32608695652173914,"observed":118.0,"fitted":113.85715400470677},{"probability":0.3695652173913043,"observed":121.0,"fitted":126.85458946469633},{"probability":0.41304347826086957,"observed":144.0,"fitted":140.75859425260919},{"probability":0.45652173913043476,"observed":197.0,"fitted":155.79133430419947},{"probability":0.5,"observed":231.0,"fitted":172.22037521253597},{"probability":0.5434782608695652,"observed":236.0,"fitted":190.38199295407875},{"probability":0.5869565217391305,"observed":265.0,"fitted":210.7144140455128},{"probability":0.6304347826086957,"observed":291.0,"fitted":233.80994597805216},{"probability":0.6739130434782609,"observed":331.0,"fitted":260.50066830743475},{"probability":0.717391304347826,"observed":332.0,"fitted":292.00926018067076},{"probability":0.7608695652173914,"observed":341.0,"fitted":330.235227122592},{"probability":0.8043478260869565,"observed":385.0,"fitted":378.3517057285059},{"probability":0.8478260869565217,"observed":421.0,"fitted":442.22112230077397},{"probability":0.8913043478260869,"observed":594.0,"fitted":534.4573606491753},{"probability":0.9347826086956522,"observed":609.0,"fitted":690.4246418320466},{"probability":0.9782608695652174,"observed":693.0,"fitted":1099.386147657204}]},{"name":"Erlang","distribution":{"type":"erlang","mean":247.27112438534257,"phases":2},"log_likelihood":-138.37534616435588,"bic":283.02168076057006,"goodness_of_fit":{"p_value":0.8632272649167152,"statistic":0.029676077831603496,"degrees_of_freedom":1,"distance":0.1921497983396101,"verdict":"fits"},"quantiles":[{"probability":0.021739130434782608,"observed":31.0,"fitted":27.763937669143132},{"probability":0.06521739130434782,"observed":39.0,"fitted":51.127607508285685},{"probability":0.10869565217391304,"observed":50.0,"fitted":69.15155748703785},{"probability":0.15217391304347827,"observed":54.0,"fitted":85.25047672492707},{"probability":0.1956521739130435,"observed":67.0,"fitted":100.43473868907046},{"probability":0.2391304347826087,"observed":68.0,"fitted":115.18966125767793},{"probability":0.2826086956521739,"observed":70.0,"fitted":129.81098659400845},{"probability":0.32608695652173914,"observed":118.0,"fitted":144.5117257338271},{"probability":0.3695652173913043,"observed":121.0,"fitted":159.46735124548545},{"probability":0.41304347826086957,"observed":144.0,"fitted":174.83960605849867},{"probability":0.45652173913043476,"observed":197.0,"fitted":190.79209699732368},{"probability":0.5,"observed":231.0,"fitted":207.50335195771095},{"probability":0.5434782608695652,"observed":236.0,"fitted":225.1806329553745},{"probability":0.5869565217391305,"observed":265.0,"fitted":244.07713926965383},{"probability":0.6304347826086957,"observed":291.0,"fitted":264.5167497919307},{"probability":0.6739130434782609,"observed":331.0,"fitted":286.93285289751975},{"probability":0.717391304347826,"observed":332.0,"fitted":311.9333738449636},{"probability":0.7608695652173914,"observed":341.0,"fitted":340.4195577896144},{"probability":0.8043478260869565,"observed":385.0,"fitted":373.8234598368033},{"probability":0.8478260869565217,"observed":421.0,"fitted":414.6458102837823},{"probability":0.8913043478260869,"observed":594.0,"fitted":467.91211736726586},{"probability":0.9347826086956522,"observed":609.0,"fitted":546.4881838960611},{"probability":0.9782608695652174,"observed":693.0,"fitted":709.1891766527754}]},{"name":"hyperexponential with 2 branches","distribution":{"type":"hyperexponential","probabilities":[0.9696329251647202,0.030367074835279687],"means":[247.2730468794687,247.5362939872791]},"log_likelihood":-138.93948691831284,"bic":287.28545648441315,"goodness_of_fit":{"p_value":0.17849522215270924,"statistic":1.810108439007049,"degrees_of_freedom":1,"distance":0.12643260955744423,"verdict":"fits"},"quantiles":[{"probability":0.021739130434782608,"observed":31.0,"fitted":5.4349665927434385},{"probability":0.06521739130434782,"observed":39.0,"fitted":16.67694907330034},{"probability":0.10869565217391304,"observed":50.0,"fitted":28.45445987198754},{"probability":0.15217391304347827,"observed":54.0,"fitted":40.82109062003276},{"probability":0.1956521739130435,"observed":67.0,"fitted":53.83888259861015},{"probability":0.2391304347826087,"observed":68.0,"fitted":67.58025717947515},{"probability":0.2826086956521739,"observed":70.0,"fitted":82.13039692958864},{"probability":0.32608695652173914,"observed":118.0,"fitted":97.59050372690699},{"probability":0.3695652173913043,"observed":121.0,"fitted":114.0820192988887},{"probability":0.41304347826086957,"observed":144.0,"fitted":131.75246055667208},{"probability":0.45652173913043476,"observed":197.0,"fitted":150.78345655594921},{"probability":0.5,"observed":231.0,"fitted":171.40216077056002},{"probability":0.5434782608695652,"observed":236.0,"fitted":193.89776709792613},{"probability":0.5869565217391305,"observed":265.0,"fitted":218.6465152528581},{"probability":0.6304347826086957,"observed":291.0,"fitted":246.1504619764398},{"probability":0.6739130434782609,"observed":331.0,"fitted":277.1009671537955},{"probability":0.717391304347826,"observed":332.0,"fitted":312.4870492169599},{"probability":0.7608695652173914,"observed":341.0,"fitted":353.7964142270897},{"probability":0.8043478260869565,"observed":385.0,"fitted":403.41847081060223},{"probability":0.8478260869565217,"observed":421.0,"fitted":465.56371327370044},{"probability":0.8913043478260869,"observed":594.0,"fitted":548.7669510517607},{"probability":0.9347826086956522,"observed":609.0,"fitted":675.084523720767},{"probability":0.9782608695652174,"observed":693.0,"fitted":946.7505157025909}]},{"name":"hyperexponential with 3 branches","distribution":{"type":"hyperexponential","probabilities":[0.4856865715879259,0.5050386481327133,0.009274780279360888],"means":[246.99633055181374,247.54651566742106,247.66719864571206]},"log_likelihood":-138.93949261471946,"bic":293.55645630908464,"goodness_of_fit":{"p_value":null,"statistic":null,"degrees_of_freedom":null,"distance":0.12643377352970947,"verdict":"untested"},"quantiles":[{"probability":0.021739130434782608,"observed":31.0,"fitted":5.434946410566243},{"probability":0.06521739130434782,"observed":39.0,"fitted":16.6768871452028},{"probability":0.10869565217391304,"observed":50.0,"fitted":28.454360993389045},{"probability":0.15217391304347827,"observed":54.0,"fitted":40.82093903520328},{"probability":0.1956521739130435,"observed":67.0,"fitted":53.838695509722164},{"probability":0.2391304347826087,"observed":68.0,"fitted":67.58002233962418},{"probability":0.2826086956521739,"observed":70.0,"fitted":82.13011152833418},{"probability":0.32608695652173914,"observed":118.0,"fitted":97.59016460213435},{"probability":0.3695652173913043,"observed":121.0,"fitted":114.08162286647591},{"probability":0.41304347826086957,"observed":144.0,"fitted":131.7520027198793},{"probability":0.45652173913043476,"observed":197.0,"fitted":150.78296853633663},{"probability":0.5,"observed":231.0,"fitted":171.40156515196412},{"probability":0.5434782608695652,"observed":236.0,"fitted":193.89709330761178},{"probability":0.5869565217391305,"observed":265.0,"fitted":218.64580759042548},{"probability":0.6304347826086957,"observed":291.0,"fitted":246.14972398251047},{"probability":0.6739130434782609,"observed":331.0,"fitted":277.1001363658704},{"probability":0.717391304347826,"observed":332.0,"fitted":312.4861868390554},{"probability":0.7608695652173914,"observed":341.0,"fitted":353.7953534953575},{"probability":0.8043478260869565,"observed":385.0,"fitted":403.41735748710175},{"probability":0.8478260869565217,"observed":421.0,"fitted":465.5625394452496},{"probability":0.8913043478260869,"observed":594.0,"fitted":548.7656982784334},{"probability":0.9347826086956522,"observed":609.0,"fitted":675.0829825786058},{"probability":0.9782608695652174,"observed":693.0,"fitted":946.7490315449102}]}],"mean_margin":null,"dropped":[]},"batches":null,"priorities":[{"name":"1-High","priority":1,"count":3,"share":0.13043478260869565,"mean_wait":82.0,"mean_repair_time":350.6666666666667},{"name":"2-Medium","priority":2,"count":15,"share":0.6521739130434783,"mean_wait":61.8,"mean_repair_time":213.73333333333332},{"name":"3-Low","priority":3,"count":5,"share":0.21739130434782608,"mean_wait":71.6,"mean_repair_time":286.0}],"requests":{"queue":{"time_unit":"minute","method":"auto","simulation":{"confidence":0.95,"precision":0.01,"max_breakdowns":200000000},"repairman_cost":0.0,"downtime_cost":0.0,"preemptive":false,"interarrival_time":{"type":"exponential","mean":161.806233940843},"repair_time":{"type":"exponential","mean":247.2801981900701},"classes":[{"name":"1-High","share":0.13043478260869565,"priority":1},{"name":"2-Medium","share":0.6521739130434783,"priority":2},{"name":"3-Low","share":0.21739130434782608,"priority":3}],"repairmen":2},"repairman":{"time_unit":"minute","method":"auto","simulation":{"confidence":0.95,"precision":0.01,"max_breakdowns":200000000},"repairman_cost":0.0,"downtime_cost":0.0,"preemptive":false,"machines":[{"uptime":{"type":"exponential","mean":1979.818181818181},"repair_time":{"type":"exponential","mean":247.2801981900701},"output_rate":1.0,"count":12,"spares":0,"priority":1}],"repairmen":2},"replay":{"time_unit":"minute","method":"auto","simulation":{"confidence":0.95,"precision":0.01,"max_breakdowns":200000000},"repairman_cost":0.0,"downtime_cost":0.0,"preemptive":false,"repairmen":2,"breakdowns":[{"time":0.0,"repair_time":197.0,"priority":2,"machine":"LATHE-04"},{"time":130.0,"repair_time":332.0,"priority":3,"machine":"LATHE-02"},{"time":157.0,"repair_time":331.0,"priority":2,"machine":"PRESS-01"},{"time":677.0,"repair_time":121.0,"priority":2,"machine":"PRESS-01"},{"time":689.0,"repair_time":421.0,"priority":2,"machine":"PRESS-06"},{"time":721.0,"repair_time":31.0,"priority":2,"machine":"MILL-01"},{"time":998.0,"repair_time":70.0,"priority":2,"machine":"PRESS-05"},{"time":1164.0,"repair_time":231.0,"priority":2,"machine":"PRESS-02"},{"time":1259.0,"repair_time":609.0,"priority":3,"machine":"PRESS-01"},{"time":1325.0,"repair_time":118.0,"priority":2,"machine":"LATHE-01"},{"time":1386.0,"repair_time":341.0,"priority":2,"machine":"LATHE-05"},{"time":1619.0,"repair_time":39.0,"priority":2,"machine":"MILL-03"},{"time":1965.0,"repair_time":236.0,"priority":2,"machine":"LATHE-01"},{"time":2131.0,"repair_time":54.0,"priority":3,"machine":"PRESS-02"},{"time":2495.0,"repair_time":50.0,"priority":3,"machine":"LATHE-01"},{"time":2550.0,"repair_time":693.0,"priority":1,"machine":"LATHE-04"},{"time":2564.0,"repair_time":291.0,"priority":1,"machine":"LATHE-02"},{"time":2565.0,"repair_time":385.0,"priority":3,"machine":"MILL-03"},{"time":2609.0,"repair_time":68.0,"priority":1,"machine":"PRESS-01"},{"time":3029.0,"repair_time":144.0,"priority":2,"machine":"MILL-05"},{"time":3364.0,"repair_time":594.0,"priority":2,"machine":"LATHE-03"},{"time":3465.0,"repair_time":265.0,"priority":2,"machine":"MILL-03"},{"time":3566.0,"repair_time":67.0,"priority":2,"machine":"LATHE-02"}]},"plant":null},"machines_listed":null,"calendar":null,"counted":[],"check":null}');

INSERT INTO public.roundsman_totals VALUES ('repairman/evaluate', 'succeeded', 0, 1, 0.02716994285583496);
INSERT INTO public.roundsman_totals VALUES ('logs/fit', 'succeeded', 2, 1, 0.2601749897003174);
INSERT INTO public.roundsman_totals VALUES ('repairman/evaluate', 'failed', 5, 1, 3.029658079147339);
INSERT INTO public.roundsman_totals VALUES ('repairman/evaluate', 'canceled', 0, 1, 0);

INSERT INTO public.roundsman_turns VALUES ('lab', 2);
INSERT INTO public.roundsman_turns VALUES ('erp', 4);

INSERT INTO public.roundsman_workers VALUES ('6c1e1478-9321-43e7-a6e8-856b9ddfb340', 'plant-server', 20092, 1, 1798129924.822105);

SELECT pg_catalog.setval('public.roundsman_jobs_number_seq', 7, true);

ALTER TABLE ONLY dbos.application_versions
    ADD CONSTRAINT application_versions_pkey PRIMARY KEY (version_id);

ALTER TABLE ONLY dbos.application_versions
    ADD CONSTRAINT application_versions_version_name_key UNIQUE (version_name);

ALTER TABLE ONLY dbos.dbos_migrations
    ADD CONSTRAINT dbos_migrations_pkey PRIMARY KEY (version);

ALTER TABLE ONLY dbos.durable_object_state
    ADD CONSTRAINT durable_object_state_pkey PRIMARY KEY (application_name, object_name, object_id, key);

ALTER TABLE ONLY dbos.event_dispatch_kv
    ADD CONSTRAINT event_dispatch_kv_pkey PRIMARY KEY (service_name, workflow_fn_name, key);

ALTER TABLE ONLY dbos.external_objects
    ADD CONSTRAINT external_objects_pkey PRIMARY KEY (store_id, object_key);

ALTER TABLE ONLY dbos.notifications
    ADD CONSTRAINT notifications_pkey PRIMARY KEY (message_uuid);

ALTER TABLE ONLY dbos.operation_outputs
    ADD CONSTRAINT operation_outputs_pkey PRIMARY KEY (workflow_uuid, function_id);

ALTER TABLE ONLY dbos.queues
    ADD CONSTRAINT queues_name_key UNIQUE (name);

ALTER TABLE ONLY dbos.queues
    ADD CONSTRAINT queues_pkey PRIMARY KEY (queue_id);

ALTER TABLE ONLY dbos.streams
    ADD CONSTRAINT streams_pkey PRIMARY KEY (workflow_uuid, key, "offset");

ALTER TABLE ONLY dbos.workflow_events_history
    ADD CONSTRAINT workflow_events_history_pkey PRIMARY KEY (workflow_uuid, function_id, key);

ALTER TABLE ONLY dbos.workflow_events
    ADD CONSTRAINT workflow_events_pkey PRIMARY KEY (workflow_uuid, key);

ALTER TABLE ONLY dbos.workflow_input
    ADD CONSTRAINT workflow_input_pkey PRIMARY KEY (workflow_uuid);

ALTER TABLE ONLY dbos.workflow_output
    ADD CONSTRAINT workflow_output_pkey PRIMARY KEY (workflow_uuid);

ALTER TABLE ONLY dbos.workflow_schedules
    ADD CONSTRAINT workflow_schedules_pkey PRIMARY KEY (schedule_id);

ALTER TABLE ONLY dbos.workflow_schedules
    ADD CONSTRAINT workflow_schedules_schedule_name_key UNIQUE (schedule_name);

ALTER TABLE ONLY dbos.workflow_status
    ADD CONSTRAINT workflow_status_pkey PRIMARY KEY (workflow_uuid);

ALTER TABLE ONLY public.roundsman_format
    ADD CONSTRAINT roundsman_format_pkey PRIMARY KEY (version);

ALTER TABLE ONLY public.roundsman_jobs
    ADD CONSTRAINT roundsman_jobs_id_key UNIQUE (id);

ALTER TABLE ONLY public.roundsman_jobs
    ADD CONSTRAINT roundsman_jobs_key_digest_key UNIQUE (key_digest);

ALTER TABLE ONLY public.roundsman_jobs
    ADD CONSTRAINT roundsman_jobs_pkey PRIMARY KEY (number);

ALTER TABLE ONLY public.roundsman_last_ending
    ADD CONSTRAINT roundsman_last_ending_pkey PRIMARY KEY (milliseconds);

ALTER TABLE ONLY public.roundsman_requests
    ADD CONSTRAINT roundsman_requests_pkey PRIMARY KEY (job_id);

ALTER TABLE ONLY public.roundsman_results
    ADD CONSTRAINT roundsman_results_pkey PRIMARY KEY (job_id);

ALTER TABLE ONLY public.roundsman_totals
    ADD CONSTRAINT roundsman_totals_pkey PRIMARY KEY (operation, status, bucket);

ALTER TABLE ONLY public.roundsman_turns
    ADD CONSTRAINT roundsman_turns_pkey PRIMARY KEY (owner);

ALTER TABLE ONLY public.roundsman_workers
    ADD CONSTRAINT roundsman_workers_pkey PRIMARY KEY (id);

CREATE INDEX idx_application_versions_owner_timestamp ON dbos.application_versions USING btree (application_name, version_timestamp DESC);

CREATE INDEX idx_application_versions_timestamp ON dbos.application_versions USING btree (version_timestamp DESC);

CREATE INDEX idx_external_objects_store_created_at ON dbos.external_objects USING btree (store_id, created_at);

CREATE INDEX idx_operation_outputs_completed_at_function_name_v2 ON dbos.operation_outputs USING btree (completed_at_epoch_ms, function_name) INCLUDE (application_name);

CREATE INDEX idx_operation_outputs_retention ON dbos.operation_outputs USING btree (retention_timestamp);

CREATE INDEX idx_workflow_input_retention ON dbos.workflow_input USING btree (retention_timestamp);

CREATE INDEX idx_workflow_output_retention ON dbos.workflow_output USING btree (retention_timestamp);

CREATE INDEX idx_workflow_status_archive_pending ON dbos.workflow_status USING btree (application_name, completed_at, workflow_uuid) WHERE (archive_pending IS TRUE);

CREATE INDEX idx_workflow_status_attributes ON dbos.workflow_status USING gin (attributes) WHERE (attributes IS NOT NULL);

CREATE INDEX idx_workflow_status_completed_at ON dbos.workflow_status USING btree (completed_at) WHERE (completed_at IS NOT NULL);

CREATE INDEX idx_workflow_status_deadline_v2 ON dbos.workflow_status USING btree (workflow_deadline_epoch_ms) WHERE ((status = ANY (ARRAY['ENQUEUED'::text, 'PENDING'::text, 'DELAYED'::text, 'SUSPENDED'::text])) AND (workflow_deadline_epoch_ms IS NOT NULL));

CREATE INDEX idx_workflow_status_delayed ON dbos.workflow_status USING btree (delay_until_epoch_ms) WHERE (status = 'DELAYED'::text);

CREATE INDEX idx_workflow_status_failed ON dbos.workflow_status USING btree (status, created_at) WHERE (status = ANY (ARRAY['ERROR'::text, 'CANCELLED'::text, 'MAX_RECOVERY_ATTEMPTS_EXCEEDED'::text]));

CREATE INDEX idx_workflow_status_forked_from ON dbos.workflow_status USING btree (forked_from) WHERE (forked_from IS NOT NULL);

CREATE INDEX idx_workflow_status_in_flight_v2 ON dbos.workflow_status USING btree (queue_name, status, priority, created_at) INCLUDE (application_name) WHERE (status = ANY (ARRAY['ENQUEUED'::text, 'PENDING'::text]));

CREATE INDEX idx_workflow_status_object ON dbos.workflow_status USING btree (object_name, created_at) INCLUDE (application_name) WHERE (object_name IS NOT NULL);

CREATE INDEX idx_workflow_status_object_id ON dbos.workflow_status USING btree (object_id, created_at) INCLUDE (application_name) WHERE (object_id IS NOT NULL);

CREATE INDEX idx_workflow_status_parent_workflow_id ON dbos.workflow_status USING btree (parent_workflow_id) WHERE (parent_workflow_id IS NOT NULL);

CREATE INDEX idx_workflow_status_partition_dequeue_v3 ON dbos.workflow_status USING btree (queue_name, status, queue_partition_key, priority, created_at, workflow_uuid) INCLUDE (application_name) WHERE ((status = ANY (ARRAY['ENQUEUED'::text, 'PENDING'::text])) AND (queue_partition_key IS NOT NULL));

CREATE INDEX idx_workflow_status_pending ON dbos.workflow_status USING btree (created_at) WHERE (status = 'PENDING'::text);

CREATE INDEX idx_workflow_status_rate_limited ON dbos.workflow_status USING btree (queue_name, started_at_epoch_ms) WHERE (rate_limited = true);

CREATE INDEX idx_workflow_status_schedule_name ON dbos.workflow_status USING btree (schedule_name) WHERE (schedule_name IS NOT NULL);

CREATE INDEX idx_workflow_status_started_at ON dbos.workflow_status USING btree (started_at_epoch_ms) WHERE (started_at_epoch_ms IS NOT NULL);

CREATE INDEX idx_workflow_status_suspended ON dbos.workflow_status USING btree (delay_until_epoch_ms) WHERE (status = 'SUSPENDED'::text);

CREATE INDEX idx_workflow_topic ON dbos.notifications USING btree (destination_uuid, topic);

CREATE UNIQUE INDEX uq_application_versions_owner_version ON dbos.application_versions USING btree (application_name, version_name) WHERE (application_name IS NOT NULL);

CREATE UNIQUE INDEX uq_application_versions_unclaimed_version ON dbos.application_versions USING btree (version_name) WHERE (application_name IS NULL);

CREATE UNIQUE INDEX uq_workflow_status_dedup_id ON dbos.workflow_status USING btree (queue_name, deduplication_id) WHERE (deduplication_id IS NOT NULL);

CREATE INDEX workflow_status_created_at_index ON dbos.workflow_status USING btree (created_at);

CREATE INDEX roundsman_jobs_by_end ON public.roundsman_jobs USING btree (finished_at);

CREATE INDEX roundsman_jobs_by_label ON public.roundsman_jobs USING btree (owner, label, number);

CREATE INDEX roundsman_jobs_by_owner ON public.roundsman_jobs USING btree (owner, number);

CREATE INDEX roundsman_jobs_by_owner_and_end ON public.roundsman_jobs USING btree (owner, finished_at);

CREATE INDEX roundsman_jobs_by_status ON public.roundsman_jobs USING btree (status, owner, number);

CREATE TRIGGER dbos_notifications_trigger AFTER INSERT ON dbos.notifications FOR EACH ROW EXECUTE FUNCTION dbos.notifications_function();

ALTER TABLE ONLY dbos.notifications
    ADD CONSTRAINT notifications_destination_uuid_fkey FOREIGN KEY (destination_uuid) REFERENCES dbos.workflow_status(workflow_uuid) ON UPDATE CASCADE ON DELETE CASCADE;

ALTER TABLE ONLY dbos.streams
    ADD CONSTRAINT streams_workflow_uuid_fkey FOREIGN KEY (workflow_uuid) REFERENCES dbos.workflow_status(workflow_uuid) ON UPDATE CASCADE ON DELETE CASCADE;

ALTER TABLE ONLY dbos.workflow_events_history
    ADD CONSTRAINT workflow_events_history_workflow_uuid_fkey FOREIGN KEY (workflow_uuid) REFERENCES dbos.workflow_status(workflow_uuid) ON UPDATE CASCADE ON DELETE CASCADE;

ALTER TABLE ONLY dbos.workflow_events
    ADD CONSTRAINT workflow_events_workflow_uuid_fkey FOREIGN KEY (workflow_uuid) REFERENCES dbos.workflow_status(workflow_uuid) ON UPDATE CASCADE ON DELETE CASCADE;

ALTER TABLE ONLY public.roundsman_requests
    ADD CONSTRAINT roundsman_requests_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.roundsman_jobs(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.roundsman_results
    ADD CONSTRAINT roundsman_results_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.roundsman_jobs(id) ON DELETE CASCADE;

