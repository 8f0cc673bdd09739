package explaincmd

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pxedge/pxedge/internal/cli/command"
	"github.com/pxedge/pxedge/internal/config"
)

// shortestSecret is the length below which a secret turns up in text by chance.
const shortestSecret = 8

// printer writes results. All that a visitor wrote goes through clean.
type printer struct {
	cmd     *cobra.Command
	asJSON  bool
	secrets *strings.Replacer
	text    strings.Builder
}

func newPrinter(cmd *cobra.Command, asJSON bool, sites ...*site) *printer {
	var replacements []string
	for _, s := range sites {
		if s == nil {
			continue
		}
		for _, secret := range append([]config.Secret{s.settings.AuthToken, s.settings.LoggerAuthToken}, s.settings.CookieSecrets...) {
			if len(secret) >= shortestSecret {
				replacements = append(replacements, string(secret), secret.String())
			}
		}
	}
	return &printer{cmd: cmd, asJSON: asJSON, secrets: strings.NewReplacer(replacements...)}
}

func (p *printer) clean(text string) string { return command.Printable(p.secrets.Replace(text)) }

func (p *printer) warn(text string) { p.cmd.PrintErrln("warning:", p.clean(text)) }

func (p *printer) line(format string, args ...any) {
	p.text.WriteString(p.clean(fmt.Sprintf(format, args...)) + "\n")
}

func (p *printer) verdict(label string, v verdict) {
	lines := v.lines()
	p.line("  %s %s", label, lines[0])
	for _, line := range lines[1:] {
		p.line("  %s", line)
	}
}

func (p *printer) notes(indent string, notes []string) {
	for _, note := range notes {
		p.line("%sNote: %s", indent, note)
	}
}

// finish writes the lines so far, or else result as JSON.
func (p *printer) finish(result any) error {
	if p.asJSON {
		var encoded strings.Builder
		if err := command.PrintJSON(&encoded, result); err != nil {
			return err
		}
		p.text.Reset()
		// JSON escapes only the first 32 control characters.
		for line := range strings.Lines(encoded.String()) {
			p.line("%s", strings.TrimSuffix(line, "\n"))
		}
	}
	_, err := io.WriteString(p.cmd.OutOrStdout(), p.text.String())
	return err
}

func (p *printer) explanations(settings string, all []explanation, brief bool) error {
	when := map[string]string{"capture": "when it was captured", "flag": "as --at says", "now": "which is now"}
	for i, e := range all {
		if brief {
			p.line("%s: %s", e.title(), e.Verdict.headline())
			continue
		}
		if i > 0 {
			p.line("")
		}
		p.line("%s", e.title())
		p.line("  Judged by %s at %s, %s.", settings, e.Time, when[e.TimeSource])
		for n, step := range e.Steps {
			p.line("  %d. %s", n+1, step)
		}
		p.verdict("Verdict:", e.Verdict)
		if e.Verdict.RestsOn == onRiskAPI {
			p.line("  HUMAN was not called, so its score is unknown.")
		}
		p.notes("  ", e.Notes)
	}
	if brief {
		p.notes("", distinctNotes(all))
	}
	return p.finish(map[string]any{"settings": settings, "requests": all})
}

func (p *printer) comparison(c comparison) error {
	for _, changed := range c.Changes {
		p.line("%s", changed.title())
		p.verdict("Before:", changed.Before)
		p.verdict("After: ", changed.After)
		p.line("")
	}
	p.line("From %s to %s: %d changed, %d unchanged.", c.Before, c.After, len(c.Changes), c.Requests-len(c.Changes))
	p.notes("", c.Notes)
	return p.finish(c)
}
