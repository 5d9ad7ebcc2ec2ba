select *
from {{ ref('stg_meter_data') }}
semi join {{ ref('stg_drp_meters') }} using (meter_id)
