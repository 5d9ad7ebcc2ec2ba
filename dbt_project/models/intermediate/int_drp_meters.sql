select meter_id from {{ ref('stg_drp_meters') }}
union
select replaces from {{ ref('stg_drp_meters') }} where replaces is not null
