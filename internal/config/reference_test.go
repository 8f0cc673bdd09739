package config

import (
	"flag"
	"os"
	"strings"
	"testing"
	"text/template"

	"github.com/google/go-cmp/cmp"
)

var update = flag.Bool("update", false, "write docs/options.md")

func TestReferencePage(t *testing.T) {
	const path = "../../docs/options.md"
	type section struct {
		Heading string
		Rows    []string
	}
	var groups []*section
	for _, option := range Options() {
		if len(groups) == 0 || groups[len(groups)-1].Heading != option.Group {
			groups = append(groups, &section{Heading: option.Group})
		}
		last := groups[len(groups)-1]
		last.Rows = append(last.Rows, referenceRow(option))
	}
	var page strings.Builder
	layout := template.Must(template.ParseFiles("testdata/options.md.tmpl"))
	if err := layout.Execute(&page, map[string]any{"Groups": groups}); err != nil {
		t.Fatal(err)
	}
	if *update {
		if err := os.WriteFile(path, []byte(page.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	stored, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(string(stored), page.String()); diff != "" {
		t.Errorf("docs/options.md is stale; run `make docs`:\n%s", diff)
	}
}

func referenceRow(option Option) string {
	code := func(words ...string) string { return "`" + strings.Join(words, "`, `") + "`" }
	kind, fallback, help := option.Type, "", option.Help
	if kind == "choice" {
		kind = code(option.Choices...)
	}
	if option.Secret {
		kind = "secret " + kind
	}
	if option.Required {
		fallback = "required"
	} else if option.Default != "" {
		fallback = code(strings.ReplaceAll(option.Default, ",", ", "))
	}
	if len(option.Aliases) > 0 {
		help += " Also named " + code(option.Aliases...) + "."
	}
	return strings.Join([]string{code(option.Name), kind, fallback, help}, " | ")
}
