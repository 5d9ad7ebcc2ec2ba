with meters as (
    select meter_id, load_id, count(*) over (partition by load_id) as meters
    from {{ ref('stg_drp_meters') }}
)

select meters.load_id, days.day, bit_and(days.complete_hours) as complete_hours
from meters
inner join {{ ref('int_meter_days') }} as days using (meter_id)
group by meters.load_id, days.day, meters.meters
having count(*) = meters.meters
