capsettle:
  target: workspace
  outputs:
    workspace:
      type: duckdb
      path: "{{ env_var('CAPSETTLE_WAREHOUSE') }}"
      threads: 1
      config_options:
        autoinstall_known_extensions: false
        autoload_known_extensions: false
