select raw.* exclude (src_row2) replace (coalesce(raw.is_holiday, true) as is_holiday)
from {{ source('raw', 'holidays') }} as raw
inner join {{ source('raw', 'files') }} as files on raw.src_file = files.file_id
qualify row_number() over (partition by raw."date" order by files.is_built_in, files.precedence desc) = 1
