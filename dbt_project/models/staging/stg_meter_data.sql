select
    meter_id,
    interval_start,
    date_trunc('hour', interval_start) as hour,
    interval_minutes,
    coalesce(mwh, kwh, mw, kw) as quantity,
    case when mwh is not null then 'MWh' when kwh is not null then 'kWh' when mw is not null then 'MW' else 'kW' end as unit,
    (case when kwh is not null or kw is not null then 1000 else 1 end)
    * (case when mw is not null or kw is not null then 60 // interval_minutes else 1 end) as per_mwh,
    src_file,
    src_part,
    src_row,
    src_row2
from {{ source('raw', 'meter_data') }} as raw
semi join {{ source('raw', 'files') }} as files on raw.src_file = files.file_id
anti join {{ ref('stg_replaced_readings') }} using (src_file, meter_id, interval_start)
