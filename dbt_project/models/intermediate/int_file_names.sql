select file_id, name from {{ source('raw', 'files') }}
