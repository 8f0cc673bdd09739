package settingscmd

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/pxedge/pxedge/internal/cli/command"
	"github.com/pxedge/pxedge/internal/config"
)

const hidden = "[hidden]"

// The actions of a change.
const (
	add    = "add"
	update = "change"
	remove = "remove"
)

// change is one difference between a stack and what is wanted. It never holds a secret.
type change struct {
	Option string `json:"option"`
	Action string `json:"action"`
	From   string `json:"from,omitempty"`
	To     string `json:"to,omitempty"`
}

func (c change) String() string {
	switch c.Action {
	case add:
		return fmt.Sprintf("+ %s: %s", c.Option, c.To)
	case remove:
		return fmt.Sprintf("- %s: %s", c.Option, printable(c.From))
	}
	return fmt.Sprintf("~ %s: %s -> %s", c.Option, printable(c.From), c.To)
}

// printable keeps a value that was stored by other means on one line.
func printable(text string) string {
	if strings.ContainsFunc(text, unicode.IsControl) {
		return strconv.Quote(text)
	}
	return text
}

// plan is what a command is about to write.
type plan struct {
	parameters []change
	secrets    []change
	secret     config.Values // the whole secret, once changed
}

// differences compares clean values with stored ones, however those are spelled.
func differences(wanted, stored config.Values) (changes []change) {
	for _, name := range slices.Sorted(maps.Keys(wanted)) {
		option, _ := config.Lookup(name)
		c := change{Option: name, Action: add, To: wanted[name]}
		if text, exists := stored[name]; exists {
			if clean, err := option.Clean(text); err == nil && clean == wanted[name] {
				continue
			}
			c.Action, c.From = update, text
		} else if option.Secret && wanted[name] == `""` {
			continue
		}
		if option.Secret {
			c.From, c.To = "", hidden
			if c.Action == update {
				c.From = hidden
			}
		}
		changes = append(changes, c)
	}
	return changes
}

// setParameters plans to store the values, and to remove the same options
// under other names.
func (p *plan) setParameters(wanted, stored config.Values) {
	p.parameters = append(p.parameters, differences(wanted, stored)...)
	p.removeParameters(stored, func(name string) bool {
		option, _ := config.Lookup(name)
		return name != option.Name && wanted[option.Name] != ""
	})
}

func (p *plan) removeParameters(stored config.Values, unwanted func(name string) bool) {
	for _, name := range slices.Sorted(maps.Keys(stored)) {
		if !unwanted(name) || slices.ContainsFunc(p.parameters, func(c change) bool { return c.Option == name }) {
			continue
		}
		c := change{Option: name, Action: remove, From: stored[name]}
		// An unknown name could be a secret's, mistyped.
		if option, known := config.Lookup(name); option.Secret || !known {
			c.From = hidden
		}
		p.parameters = append(p.parameters, c)
	}
}

// setSecrets plans to store the clean secrets beside those already there. It
// returns what would be wrong with the result.
func (p *plan) setSecrets(wanted, stored config.Values) []config.Problem {
	p.secrets = differences(wanted, stored)
	p.secret = maps.Clone(stored)
	maps.Copy(p.secret, wanted)
	_, problems := config.Check(p.secret)
	for _, name := range []string{config.AuthToken, config.CookieSecret} {
		if _, present := p.secret[name]; !present {
			problems = append(problems, config.Problem{Option: name, Message: "is not stored yet; give " + config.AuthToken + " and " + config.CookieSecret + " together"})
		}
	}
	if before := cookieSecretsOf(stored); len(before) > 0 && !slices.Contains(cookieSecretsOf(p.secret), before[0]) {
		problems = append(problems, config.Problem{Option: config.CookieSecret, Warning: true,
			Message: "replaces the one in use, so tokens made with that stop verifying; `pxedge secret rotate` keeps both for a while"})
	}
	return problems
}

func cookieSecretsOf(secrets config.Values) []string {
	option, _ := config.Lookup(config.CookieSecret)
	value, _ := option.Native(secrets[config.CookieSecret])
	list, _ := value.([]string)
	return list
}

func (p *plan) changes() []change { return append(append([]change{}, p.secrets...), p.parameters...) }

// apply writes the plan, and prints each change as it is made.
func (p *plan) apply(cmd *cobra.Command, globals *command.Globals, s stack) error {
	// SSM has no transactions. The switches go last, so that blocking never
	// starts before the filters that were pushed with it.
	rank := map[string]int{config.ModuleMode: 1, config.ModuleEnabled: 2}
	slices.SortStableFunc(p.parameters, func(a, b change) int { return cmp.Compare(rank[a.Option], rank[b.Option]) })

	changes := p.changes()
	for i, c := range changes {
		var err error
		switch {
		case i == 0 && len(p.secrets) > 0:
			err = s.writeSecret(cmd, p.secret)
		case i < len(p.secrets): // written with the first
		case c.Action == remove:
			err = s.remove(cmd, c.Option)
		default:
			err = s.put(cmd, c.Option, c.To)
		}
		if err != nil {
			return fmt.Errorf("write %s: %w. %d of %s were made, and it is safe to run the command again", c.Option, err, i, count(len(changes), "change"))
		}
		if !globals.JSON {
			fmt.Fprintln(cmd.OutOrStdout(), c)
		}
		if c.Action != remove && (c.Option == config.AppID || isFirstPartyPath(c.Option)) {
			cmd.PrintErrf("note: %s decides a first-party path, which needs a CloudFront behaviour; `pxedge doctor` checks that it has one\n", c.Option)
		}
	}
	switch {
	case globals.JSON:
		return p.printJSON(cmd, s, true)
	case len(changes) == 0:
		fmt.Fprintf(cmd.OutOrStdout(), "Stack %s needs no change.\n", s.name)
	default:
		fmt.Fprintf(cmd.OutOrStdout(), "Made %s to stack %s. Functions follow within pxedge_refresh_seconds (a minute by default).\n",
			count(len(changes), "change"), s.name)
	}
	return nil
}

// print shows the plan without applying it.
func (p *plan) print(cmd *cobra.Command, globals *command.Globals, s stack) error {
	if globals.JSON {
		return p.printJSON(cmd, s, false)
	}
	for _, c := range p.changes() {
		fmt.Fprintln(cmd.OutOrStdout(), c)
	}
	if len(p.changes()) == 0 {
		fmt.Fprintf(cmd.OutOrStdout(), "Stack %s needs no change.\n", s.name)
	}
	return nil
}

func (p *plan) printJSON(cmd *cobra.Command, s stack, applied bool) error {
	return command.PrintJSON(cmd.OutOrStdout(), map[string]any{"stack": s.name, "applied": applied, "changes": p.changes()})
}
