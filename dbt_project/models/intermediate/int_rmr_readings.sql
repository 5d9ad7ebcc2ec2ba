select *
from {{ ref('stg_meter_data') }} as readings
semi join {{ ref('stg_rmr_units') }} as units on readings.meter_id = units.resource_id
