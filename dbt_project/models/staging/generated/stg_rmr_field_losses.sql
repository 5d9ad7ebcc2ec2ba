-- Generated from validations/datasets by `make generate`.
-- Only files that cover the same times have their rows compared.
select raw.* exclude (src_row2)
from {{ source('raw', 'rmr_field_losses') }} as raw
inner join {{ source('raw', 'files') }} as files on raw.src_file = files.file_id
where list_contains(files.alone_in, 'rmr_field_losses')
union all
select raw.* exclude (src_row2)
from {{ source('raw', 'rmr_field_losses') }} as raw
inner join {{ source('raw', 'files') }} as files on raw.src_file = files.file_id
where list_contains(files.alone_in, 'rmr_field_losses') is not true
qualify files.precedence = max(files.precedence) over (partition by raw."resource_id", raw."start")
