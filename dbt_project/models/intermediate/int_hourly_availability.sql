with spans as (
    select
        month,
        resource_id,
        pmax_mw,
        span_start,
        span_end,
        least(pmax_mw, fsum(curtailed_mw)) as lost_mw,
        least(pmax_mw, fsum(if(kind in ('maintenance', 'ambient_other'), curtailed_mw, 0))) as maintenance_mw
    from {{ ref('int_outage_spans') }}
    inner join {{ ref('stg_resources') }} using (resource_id)
    group by month, resource_id, pmax_mw, span_start, span_end
),

hours as (
    select *, unnest(range(date_trunc('hour', span_start), span_end, interval 1 hour)) as hour
    from spans
),

shares as (
    select *, date_diff('second', greatest(span_start, hour), least(span_end, hour + interval 1 hour)) / 3600 as share
    from hours
)

select
    month,
    resource_id,
    hour,
    greatest(0, pmax_mw - fsum(lost_mw * share)) as available_mw,
    greatest(0, pmax_mw - fsum(maintenance_mw * share)) as available_but_forced_mw
from shares
group by month, resource_id, hour, pmax_mw
