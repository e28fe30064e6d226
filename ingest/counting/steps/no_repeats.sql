-- In place of repeats.sql, where no two files cover the same time and no event has an event_id.
CREATE TABLE twins (id BIGINT, repeated BOOLEAN, source BIGINT);
CREATE TABLE repeats (id BIGINT);
