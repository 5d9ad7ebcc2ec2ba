with ranked as not materialized (
    select
        raw.* exclude (src_row2),
        files.precedence,
        files.is_correction,
        -- No other file covers its times, and it is in no dated report, so nothing can replace it.
        list_contains(files.alone_in, 'outages') is true and raw.reported_on is null as stands
    from {{ source('raw', 'outages') }} as raw
    inner join {{ source('raw', 'files') }} as files on raw.src_file = files.file_id
),

-- Of CAISO's dated reports the latest wins, in whatever order they arrived.
latest_reports as (
    select *
    from ranked
    where not stands
    qualify is_correction
        or reported_on is null
        or reported_on = max(reported_on) filter (where not is_correction) over (partition by outage_id, start)
)

select * exclude (precedence, is_correction, stands) from ranked where stands
union all
select * exclude (precedence, is_correction, stands)
from latest_reports
qualify precedence = max(precedence) over (partition by outage_id, start)
