{{ config(materialized='table') }}

select
    time_zone,
    day,
    strftime(day, '%Y-%m') as month,
    timezone('UTC', timezone(time_zone, day::timestamp)) as day_start,
    timezone('UTC', timezone(time_zone, (day + 1)::timestamp)) as day_end
from (values ({{ pacific() }}), ({{ eastern() }})) as zones (time_zone), {{ each_day("date '1990-01-01'", "date '2069-12-31'") }}
order by time_zone, day
