-- Generated from validations/datasets by `make generate`.
-- Only files that cover the same times have their rows compared.
select raw.* exclude (src_row2)
from {{ source('raw', 'pfp_scarcity') }} as raw
inner join {{ source('raw', 'files') }} as files on raw.src_file = files.file_id
where list_contains(files.alone_in, 'pfp_scarcity')
union all
select raw.* exclude (src_row2)
from {{ source('raw', 'pfp_scarcity') }} as raw
inner join {{ source('raw', 'files') }} as files on raw.src_file = files.file_id
where list_contains(files.alone_in, 'pfp_scarcity') is not true
qualify files.precedence = max(files.precedence) over (partition by raw."capacity_zone", raw."interval_start")
