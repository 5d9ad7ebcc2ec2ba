select *
from {{ ref('stg_meter_data') }}
semi join {{ ref('int_drp_meters') }} using (meter_id)
