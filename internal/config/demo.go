package config

// The demo account, which only the local stand-in for HUMAN knows.
const (
	DemoAppID        = "PXdemo1234"
	DemoAuthToken    = "demo-auth-token"
	DemoCookieSecret = "demo-cookie-secret"
)

// Demo returns the settings for local runs, with every call to HUMAN going to
// backendURL.
func Demo(backendURL string) Values {
	return Values{
		AppID:                 DemoAppID,
		AuthToken:             DemoAuthToken,
		CookieSecret:          DemoCookieSecret,
		ModuleEnabled:         "true",
		ModuleMode:            "active_blocking",
		"px_sensitive_routes": "/login",
		enrichmentHeader:      "x-px-data-enrichment",

		"px_login_credentials_extraction_enabled": "true",
		"px_login_successful_status":              "200,302,303",

		LoginEndpoints: `[{"path":"/login","method":"POST","sent_through":"body","user_field":"username","pass_field":"password"}]`,

		"px_backend_url":           backendURL,
		"px_backend_collector_url": backendURL,
		"px_backend_client_url":    backendURL,
		"px_backend_captcha_url":   backendURL,
	}
}
