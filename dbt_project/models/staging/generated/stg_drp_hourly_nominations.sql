-- Generated from validations/datasets by `make generate`.
-- Only files that cover the same times have their rows compared.
select raw.* exclude (src_row2) rename (interval_start as hour)
from {{ source('raw', 'drp_hourly_nominations') }} as raw
inner join {{ source('raw', 'files') }} as files on raw.src_file = files.file_id
where list_contains(files.alone_in, 'drp_hourly_nominations')
union all
select raw.* exclude (src_row2) rename (interval_start as hour)
from {{ source('raw', 'drp_hourly_nominations') }} as raw
inner join {{ source('raw', 'files') }} as files on raw.src_file = files.file_id
where list_contains(files.alone_in, 'drp_hourly_nominations') is not true
qualify files.precedence = max(files.precedence) over (partition by raw."load_id", raw."interval_start")
