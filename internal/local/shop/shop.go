// Package shop is a small site to protect in demos and tests: pages that may
// be cached, static assets and a login.
package shop

import (
	"embed"
	"html/template"
	"net/http"
	"slices"
	"sync/atomic"
)

//go:embed assets pages.html
var files embed.FS

// Config tells the shop how the enforcer in front of it is set up.
type Config struct {
	AppID      string
	SensorPath string
	// CompromisedHeader is the request header that flags breached credentials.
	CompromisedHeader string
}

// Shop is the site. It is safe for concurrent use.
type Shop struct {
	http.Handler
	config atomic.Pointer[Config]
	pages  *template.Template
}

type product struct{ Slug, Name, Price, About string }

var products = []product{
	{"kettle", "Stovetop kettle", "$48", "Enamelled steel, 1.5 litres, with a whistle that carries."},
	{"mug", "Stoneware mug", "$16", "Thick walls and a wide handle. Holds 350 ml."},
	{"tea", "Breakfast tea", "$9", "A malty loose-leaf blend, in a 125 g tin."},
}

// New returns the shop.
func New(config Config) *Shop {
	mux := http.NewServeMux()
	s := &Shop{Handler: mux, pages: template.Must(template.ParseFS(files, "pages.html"))}
	s.Configure(config)

	assets := http.FileServerFS(files)
	mux.HandleFunc("GET /assets/{name}", func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "public, max-age=3600")
		assets.ServeHTTP(w, r)
	})
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) {
		s.render(w, http.StatusOK, page{View: "home", Title: "Everything for tea", Products: products, public: true})
	})
	mux.HandleFunc("GET /products/{slug}", s.product)
	mux.HandleFunc("GET /login", func(w http.ResponseWriter, _ *http.Request) {
		s.render(w, http.StatusOK, page{View: "login", Title: "Sign in"})
	})
	mux.HandleFunc("POST /login", s.login)
	mux.HandleFunc("/", s.notFound)
	return s
}

// Configure replaces the configuration.
func (s *Shop) Configure(config Config) { s.config.Store(&config) }

func (s *Shop) product(w http.ResponseWriter, r *http.Request) {
	i := slices.IndexFunc(products, func(p product) bool { return p.Slug == r.PathValue("slug") })
	if i < 0 {
		s.notFound(w, r)
		return
	}
	s.render(w, http.StatusOK, page{View: "product", Title: products[i].Name, Products: products[i : i+1], public: true})
}

func (s *Shop) notFound(w http.ResponseWriter, _ *http.Request) {
	s.render(w, http.StatusNotFound, page{View: "missing", Title: "No such page"})
}

// page is what pages.html shows.
type page struct {
	Config
	View, Title string
	Products    []product
	Login       *outcome
	Accounts    []Account
	public      bool
}

func (s *Shop) render(w http.ResponseWriter, status int, p page) {
	p.Config, p.Accounts = *s.config.Load(), accounts
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store")
	if p.public {
		// CloudFront may keep it. The browser may not, so that each visit is judged.
		w.Header().Set("Cache-Control", "public, max-age=0, s-maxage=60")
	}
	w.WriteHeader(status)
	_ = s.pages.Execute(w, p) // fails only if the visitor has left
}
