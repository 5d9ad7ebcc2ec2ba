with hours as (
    select time_zone, day, day_start, date_diff('hour', day_start, day_end) as length, unnest(range(length)) as elapsed
    from {{ ref('int_days') }}
)

select
    time_zone,
    day,
    day_start + to_hours(elapsed) as hour,
    -- Clocks change two hours after midnight.
    (case when elapsed < 2 then elapsed else elapsed + 24 - length end)::integer as hour_of_day
from hours
