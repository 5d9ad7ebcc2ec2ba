{# One statement in place of dbt's create, rename and drop, which takes several times as long over sixty views. #}
{% materialization view, adapter='duckdb' %}
  {% call statement('main', auto_begin=False) %}
    create or replace view {{ this }} as (
      {{ sql }}
    )
  {% endcall %}
  {{ return({'relations': [this.incorporate(type='view')]}) }}
{% endmaterialization %}
