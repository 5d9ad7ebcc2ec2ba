with years as (
    select facility_id, min(month) as first_month, max(month) as last_month
    from {{ ref('stg_rmr_months') }}
    group by facility_id, left(month, 4)
)

select
    facility_id,
    first_month,
    strftime(unnest(generate_series((first_month || '-01')::date, (last_month || '-01')::date, interval 1 month)), '%Y-%m') as month
from years
