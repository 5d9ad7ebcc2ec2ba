{{ config(materialized='by_month', meta={'months': 'int_meter_months'}) }}

with hours as (
    select
        meter_id,
        hour,
        sum(interval_minutes) as minutes,
        minutes = 60 as complete,
        sum(quantity / per_mwh) as mwh,
        -- Hashed twice, or a value that is the same in two rows would cancel out.
        bit_xor(hash(hash(interval_start, interval_minutes, quantity, unit, name_hash))) as readings_hash
    from {{ ref('stg_meter_data') }}
    inner join (select file_id as src_file, hash(name) as name_hash from {{ source('raw', 'files') }}) using (src_file)
    where {{ in_the_month_being_built('interval_start') }}
    group by meter_id, hour
),

spine as (
    -- DuckDB is slow to shift, so that is done once for each hour, and not for each meter's.
    select hour, day, 1 << hour_of_day as hour_bit, built_from
    from {{ ref('int_hour_spine') }}
    inner join {{ ref('int_meter_months') }} on strftime(day, '%Y-%m') = month
    -- Compared bare, `day` leaves out the calendar's other days before they are cut into hours.
    where time_zone = {{ pacific() }} and day >= {{ start_of_months_due() }}::date and day < {{ end_of_months_due() }}::date
)

select
    hours.meter_id,
    spine.day,
    bit_or(if(hours.complete, spine.hour_bit, 0)) as complete_hours,
    count(*) filter (where hours.complete) as hours,
    max(hours.minutes)::integer as most_minutes,
    sum(hours.mwh) as mwh,
    min(hours.mwh) filter (where hours.complete) as min_mwh,
    max(hours.mwh) filter (where hours.complete) as max_mwh,
    hash(hash(hours.meter_id, bit_xor(hours.readings_hash))) as readings_hash,
    spine.built_from
from hours
inner join spine using (hour)
group by hours.meter_id, spine.day, spine.built_from
