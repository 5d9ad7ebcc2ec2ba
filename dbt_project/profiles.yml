capsettle:
  target: workspace
  outputs:
    workspace:
      type: duckdb
      # The warehouse is attached, since dbt reads `path` as a URL and would cut it short at a `#`.
      path: ":memory:"
      database: warehouse
      attach:
        - alias: warehouse
          path: "{{ env_var('CAPSETTLE_WAREHOUSE', env_var('CAPSETTLE_HOME', '../demo') ~ '/store/warehouse.duckdb') }}"
      threads: 2
      config_options:
        autoinstall_known_extensions: false
        autoload_known_extensions: false
        memory_limit: "{{ env_var('CAPSETTLE_MEMORY_LIMIT', '4GB') }}"
        temp_directory: "{{ env_var('CAPSETTLE_WAREHOUSE', env_var('CAPSETTLE_HOME', '../demo') ~ '/store/warehouse.duckdb') }}.tmp"
