select meter_id, day, complete_hours, hours
from {{ ref('int_drp_meter_days') }}
