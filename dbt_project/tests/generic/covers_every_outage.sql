{# Outages in force of which some time is in no span, or in two, or in one that curtails less than they do. #}
{% test covers_every_outage(model) %}
with given as not materialized (
    select
        resource_id,
        outage_id,
        curtailed_mw,
        greatest(start, timestamp '1990-02-01') as start,
        least("end", timestamp '2069-12-01') as "end"
    from {{ ref('stg_outages') }}
    semi join {{ ref('stg_resources') }} using (resource_id)
),

-- Where an outage's spans follow on from its start to its end, these hashes cancel out. Only a resource for which they
-- do not is gone through row by row, which over years of outages takes long.
doubtful as (
    select resource_id
    from (
        select resource_id, hash(outage_id, curtailed_mw) as outage, start as opens, "end" as closes
        from given
        where start < "end"
        union all
        select resource_id, hash(outage_id, curtailed_mw), span_end, span_start from {{ model }}
    )
    group by resource_id
    having sum(hash(hash(outage, closes)) >> 24) != sum(hash(hash(outage, opens)) >> 24)
),

outages as (
    select distinct * from given semi join doubtful using (resource_id)
)

select outages.*
from outages
left join {{ model }} as spans
    on outages.resource_id = spans.resource_id
    and outages.outage_id = spans.outage_id
    and spans.span_start < outages."end"
    and spans.span_end > outages.start
    and spans.curtailed_mw >= outages.curtailed_mw
where outages.start < outages."end"
group by all
having sum(epoch_us(least(span_end, outages."end")) - epoch_us(greatest(span_start, outages.start)))
    filter (where span_start is not null) is distinct from epoch_us(outages."end") - epoch_us(outages.start)
{% endtest %}
