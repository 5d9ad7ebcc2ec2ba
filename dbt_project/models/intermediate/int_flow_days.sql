select prices.*, days.day
from {{ ref('stg_fuel_indices') }} as prices, {{ each_day('prices.flow_start', 'coalesce(prices.flow_end, prices.flow_start)') }} as days
where prices.flow_start is not null
qualify row_number() over (partition by prices."index", days.day order by prices.date desc) = 1
