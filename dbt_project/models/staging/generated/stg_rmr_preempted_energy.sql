-- Generated from validations/datasets by `make generate`.
-- Only files that cover the same times have their rows compared.
select raw.* exclude (src_row2) rename (interval_start as hour)
from {{ source('raw', 'rmr_preempted_energy') }} as raw
inner join {{ source('raw', 'files') }} as files on raw.src_file = files.file_id
where list_contains(files.alone_in, 'rmr_preempted_energy')
union all
select raw.* exclude (src_row2) rename (interval_start as hour)
from {{ source('raw', 'rmr_preempted_energy') }} as raw
inner join {{ source('raw', 'files') }} as files on raw.src_file = files.file_id
where list_contains(files.alone_in, 'rmr_preempted_energy') is not true
qualify files.precedence = max(files.precedence) over (partition by raw."resource_id", raw."interval_start")
