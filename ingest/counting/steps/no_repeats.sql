-- In place of repeats.sql, where no two files cover the same time and no event has an event_id.
CREATE TABLE shared_ids (day DATE, shared_id VARCHAR, source BIGINT, first_source BIGINT);
CREATE TABLE repeats (id BIGINT);
