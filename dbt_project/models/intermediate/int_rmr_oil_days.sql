with wanted as (
    select
        burns.resource_id,
        days.day,
        age.value::double as max_age_days,
        unnest(['diesel', 'jet']) as product,
        unnest([burns.diesel_index, burns.jet_index]) as "index"
    from {{ ref('stg_rmr_oil_burns') }} as burns
    cross join {{ each_day('burns.start_date', 'burns.end_date') }} as days
    {{ join_parameter('rmr.oil_max_age_days', 'age', 'days.day') }}
)

select
    wanted.resource_id,
    wanted.day,
    wanted.product,
    prices."index",
    prices.date as published,
    prices.price,
    prices.unit,
    prices.src_file,
    prices.src_part,
    prices.src_row
from wanted
asof join {{ ref('stg_fuel_indices') }} as prices on wanted."index" = prices."index" and wanted.day > prices.date
where wanted.day - prices.date <= wanted.max_age_days
