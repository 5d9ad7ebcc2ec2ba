-- Generated from validations/datasets by `make generate`.
select raw.* exclude (src_row2)
from {{ source('raw', 'drp_meters') }} as raw
inner join {{ source('raw', 'files') }} as files on raw.src_file = files.file_id
qualify files.precedence = max(files.precedence) over (partition by raw."meter_id", raw."start_date")
