{{ config(materialized='table') }}

with coverage as (
    select
        spans.src_file,
        spans.meter_id,
        any_value(files.precedence) as precedence,
        date_trunc('hour', min(spans.first_start)) as first_hour,
        date_trunc('hour', max(spans.last_end) - interval 1 second) + interval 1 hour as end_hour
    from {{ source('raw', 'meter_spans') }} as spans
    inner join {{ source('raw', 'files') }} as files on spans.src_file = files.file_id
    group by all
),

-- Readings are compared only where two files cover one meter at one time, which is rare. This finds those files in
-- one pass, since a meter with years of monthly files has very many pairs of them.
overlapping as materialized (
    from coverage
    window in_time as (partition by meter_id order by first_hour, src_file)
    qualify end_hour > lead(first_hour) over in_time
        or first_hour < max(end_hour) over (in_time rows between unbounded preceding and 1 preceding)
),

contested as (
    select
        own.src_file,
        own.meter_id,
        own.precedence,
        min(greatest(own.first_hour, other.first_hour)) as first_hour,
        max(least(own.end_hour, other.end_hour)) as end_hour
    from overlapping as own
    inner join overlapping as other
        on own.meter_id = other.meter_id
        and own.src_file != other.src_file
        and own.first_hour < other.end_hour
        and other.first_hour < own.end_hour
    group by all
),

readings as materialized (
    select
        raw.src_file,
        raw.meter_id,
        raw.interval_start,
        raw.interval_start + to_minutes(raw.interval_minutes) as interval_end,
        date_trunc('hour', raw.interval_start) as hour,
        contested.precedence
    from {{ source('raw', 'meter_data') }} as raw
    inner join contested
        on raw.src_file = contested.src_file
        and raw.meter_id = contested.meter_id
        and raw.interval_start >= contested.first_hour
        and raw.interval_start < contested.end_hour
)

select older.src_file, older.meter_id, older.interval_start
from readings as older
semi join readings as newer
    on older.meter_id = newer.meter_id
    and older.hour = newer.hour
    and older.precedence < newer.precedence
    and older.interval_start < newer.interval_end
    and newer.interval_start < older.interval_end
