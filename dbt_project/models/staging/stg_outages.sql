with ranked as (
    select raw.* exclude (src_row2), files.precedence, files.is_correction
    from {{ source('raw', 'outages') }} as raw
    inner join {{ source('raw', 'files') }} as files on raw.src_file = files.file_id
),

-- Of CAISO's dated reports the latest wins, in whatever order they arrived.
latest_reports as (
    select *
    from ranked
    qualify is_correction
        or reported_on is null
        or reported_on = max(reported_on) filter (where not is_correction) over (partition by outage_id, start)
)

select * exclude (precedence, is_correction)
from latest_reports
qualify precedence = max(precedence) over (partition by outage_id, start)
