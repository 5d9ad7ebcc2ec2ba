select *
from {{ ref('int_meter_days') }}
semi join {{ ref('int_drp_meters') }} using (meter_id)
