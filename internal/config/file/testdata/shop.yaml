# The shop's settings
px_app_id: PXAb12Cd34
px_module_enabled: true
px_module_mode: active_blocking
px_blocking_score: 90
px_s2s_timeout: 1500
px_sensitive_routes:
  - /login
  - /café
px_sensitive_routes_regex: ['^/order/\d{1,2}$']
px_filter_by_extension: []
px_custom_logo: https://shop.example/logo.png#top
px_login_credentials_extraction_enabled: true
px_login_credentials_extraction:
  - path: /login
    method: POST
    sent_through: body
    user_field: user.name
    pass_field: user.password
    login_successful_statuses: [200, 302]
